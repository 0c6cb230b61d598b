#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Contact, under every model. Colliders and balls are solids: they pack and heave the sand in their way, can
/// lie buried, and carry what lies on them. A model with momentum adds spray and forces.
/// kernels/contact/press.cl lists the work of one press. The host waits for the device once in several
/// presses.
[[nodiscard]] ProcessKind const& contact_process();

namespace contact {
/// Whether a state was saved with solids. In earlier releases some models had only undersides.
[[nodiscard]] bool holds_solids(StateParts const& state);
}  // namespace contact

}  // namespace slipface
