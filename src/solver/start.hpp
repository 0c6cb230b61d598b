// From the fields of a sandbox to what planes hold on the device.
#pragma once

#include "engine/board.hpp"
#include "solver/sandbox.hpp"

namespace slipface {

/// The sandbox must outlive the making of the board, unless it has a `maker`.
[[nodiscard]] BoardStart start_of(Sandbox const& sandbox);

/// The words that a control's plane holds for some of its values. For `source_remainder` they are the
/// source's.
[[nodiscard]] Field<std::int32_t> stored_form(Sandbox const& sandbox, Plane const& plane,
                                              AnyField const& values);

/// Makes walls of the cells whose mobility is 0.
void freeze(Field<Quanta>& heights, Field<float> const& mobility);

}  // namespace slipface
