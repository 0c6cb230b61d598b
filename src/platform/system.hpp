#pragma once

namespace slipface::platform {

enum class System { gnu_linux, windows, macos };

#if defined(_WIN32)
inline constexpr System this_system = System::windows;
#elif defined(__APPLE__)
inline constexpr System this_system = System::macos;
#else
inline constexpr System this_system = System::gnu_linux;
#endif

struct TextBySystem {
  char const* on_linux;
  char const* on_windows;
  char const* on_macos;
};

[[nodiscard]] constexpr char const* for_system(TextBySystem texts) {
  if (this_system == System::windows) return texts.on_windows;
  return this_system == System::macos ? texts.on_macos : texts.on_linux;
}

}  // namespace slipface::platform
