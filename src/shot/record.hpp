#pragma once

#include "shot/job.hpp"

namespace slipface {

/// What goes in the header of a file: how the sand behaves, and nothing of where or when it was made.
/// `timed` adds the settings of a run over frames.
[[nodiscard]] SettingsRecord header_record(Job const& job, Inputs const& inputs, bool timed);

/// What the header of a pressure map says besides.
[[nodiscard]] SettingsRecord pressure_record(Job const& job);

/// All that decides the state of a run, but for the later frames of its sequences.
[[nodiscard]] SettingsRecord scene_record(Job const& job, Inputs const& inputs);

}  // namespace slipface
