#pragma once

#include "device/device.hpp"

namespace slipface {

/// How the device's floats differ from what the rules need, such as "it fuses multiply and add". Empty if
/// they do not.
[[nodiscard]] std::string arithmetic_flaw(Device& device);

[[nodiscard]] Program arithmetic_program();

}  // namespace slipface
