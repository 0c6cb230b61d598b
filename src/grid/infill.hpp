#pragma once

#include <cstdint>

#include "grid/band.hpp"

namespace slipface {

/// With each cell that holds `hole` set to about the values around it. All are 0 if there are none.
[[nodiscard]] Field<std::int32_t> filled_in(Field<std::int32_t> const& own, Band const& band,
                                            std::int32_t hole);

}  // namespace slipface
