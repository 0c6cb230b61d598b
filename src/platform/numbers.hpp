#pragma once

#include <charconv>
#include <cstdint>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#endif

#ifdef __APPLE__
#include <xlocale.h>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <string>
#endif

namespace slipface::platform {

/// a × b / c, rounded towards 0, where only the result need fit 64 bits.
[[nodiscard]] inline std::int64_t times_over(std::int64_t a, std::int64_t b, std::int64_t c) {
#if defined(_MSC_VER) && !defined(__clang__)
  std::int64_t high = 0;
  std::int64_t const low = _mul128(a, b, &high);
  std::int64_t remainder = 0;
  return _div128(high, low, c, &remainder);
#else
  __extension__ using Wide = __int128;
  return static_cast<std::int64_t>(Wide{a} * b / c);
#endif
}

#ifdef __APPLE__
// Before macOS 26, Apple's library has this for whole numbers only.
inline std::from_chars_result from_chars(char const* first, char const* last, std::int64_t& value) {
  return std::from_chars(first, last, value);
}
inline std::from_chars_result from_chars(char const* first, char const* last, double& value) {
  std::string text(first, last);
  // Unlike from_chars, it would take spaces, a plus and hexadecimal.
  text.resize(text.starts_with('+') ? 0 : std::min(text.find_first_of("xX \t\n\v\f\r"), text.size()));
  char* end = nullptr;
  errno = 0;
  value = strtod_l(text.c_str(), &end, nullptr);
  if (end == text.c_str()) return {first, std::errc::invalid_argument};
  bool const is_lost = errno == ERANGE && (value == 0 || std::isinf(value));
  return {first + (end - text.c_str()), is_lost ? std::errc::result_out_of_range : std::errc()};
}
#else
using std::from_chars;
#endif

}  // namespace slipface::platform
