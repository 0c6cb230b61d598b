#include "platform/vectors.hpp"

#ifdef SLIPFACE_MAY_HAVE_AVX2
#include <cpuid.h>

// The compilers' own test needs a runtime library that not every toolchain has.
bool slipface::platform::has_avx2() {
  static bool const answer = [] {
    unsigned eax = 0;
    unsigned ebx = 0;
    unsigned ecx = 0;
    unsigned edx = 0;
    if (__get_cpuid(1, &eax, &ebx, &ecx, &edx) == 0 || (ecx & bit_OSXSAVE) == 0) return false;
    // The system must save both halves of the wide registers.
    constexpr unsigned both_halves = 6;
    __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
    return (eax & both_halves) == both_halves && __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) != 0 &&
           (ebx & bit_AVX2) != 0;
  }();
  return answer;
}
#endif
