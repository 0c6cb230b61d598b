#pragma once

#include <map>
#include <string>
#include <vector>

namespace slipface {

/// The settings that made a frame, by option name.
using SettingsRecord = std::map<std::string, std::string>;

/// Such as "model (sand against gradient)", for each name whose values differ.
[[nodiscard]] std::vector<std::string> record_differences(SettingsRecord const& a, SettingsRecord const& b);

/// A line for each setting, and back.
[[nodiscard]] std::string to_lines(SettingsRecord const& record);
[[nodiscard]] SettingsRecord from_lines(std::string_view lines);

}  // namespace slipface
