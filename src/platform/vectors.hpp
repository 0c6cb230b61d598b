#pragma once

#if defined(__x86_64__) && defined(__GNUC__)
#define SLIPFACE_MAY_HAVE_AVX2
#endif

namespace slipface::platform {

#ifdef SLIPFACE_MAY_HAVE_AVX2
[[nodiscard]] bool has_avx2();

template <auto Function, typename... Arguments>
[[gnu::target("avx2"), gnu::flatten]] auto call_with_avx2(Arguments... arguments) {
  return Function(arguments...);
}
#endif

/// Calls a function whose loops gain from vectors. It is compiled a second time for AVX2, for processors that
/// have that. Nothing is fused, so both give the same bits.
template <auto Function, typename... Arguments>
auto with_wide_vectors(Arguments... arguments) {
#ifdef SLIPFACE_MAY_HAVE_AVX2
  if (has_avx2()) return call_with_avx2<Function>(arguments...);
#endif
  return Function(arguments...);
}

}  // namespace slipface::platform
