#pragma once

#include "job/inputs/inputs.hpp"

namespace slipface {

/// What goes in the header of a file that `command` writes: how the sand behaves, and nothing of where or
/// when it was made.
[[nodiscard]] SettingsRecord header_record(Settings const& settings, Inputs const& inputs,
                                           std::string_view command);

/// What the header of a pressure map says besides.
[[nodiscard]] SettingsRecord pressure_record(Settings const& settings);

/// All that decides the state of a run, but for the later frames of its sequences.
[[nodiscard]] SettingsRecord scene_record(Settings const& settings, Inputs const& inputs);

}  // namespace slipface
