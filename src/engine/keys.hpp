// The tables from which kernels get random numbers and smooth noise; see kernels/common/site.cl. They depend
// only on the seed and on the place in the whole map, so every domain and every ghost cell agrees.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/domain.hpp"

namespace slipface {

/// A key for each of a plane's `count` columns, and then the curve from which the mottle is cut.
[[nodiscard]] std::vector<std::uint32_t> column_keys(Domain const& domain, std::uint32_t seed, int count);
/// For each of a plane's `count` rows, a key and then its cut of that curve.
[[nodiscard]] std::vector<std::uint32_t> row_keys(Domain const& domain, std::uint32_t seed, int count);

}  // namespace slipface
