#pragma once

#include <cstdint>

/// Before a function whose loops gain from vectors, this has it compiled a second time for AVX2, where the
/// loader can choose between the two. Nothing is fused, so both give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__)
#define SLIPFACE_WIDE_VECTORS [[gnu::target_clones("avx2", "default")]]
#else
#define SLIPFACE_WIDE_VECTORS
#endif
