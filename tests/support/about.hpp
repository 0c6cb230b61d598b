#pragma once

#include <doctest/doctest.h>

namespace slipface::test {

/// Equals what is within that share of the value. doctest's own tolerance is a share of 1 more than the
/// value, which lets nearly anything pass for a small one.
inline doctest::Approx about(double value, double share) {
  return doctest::Approx(value).scale(1e-30).epsilon(share);
}

}  // namespace slipface::test
