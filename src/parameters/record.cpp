#include "parameters/record.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace slipface {

std::vector<std::string> record_differences(SettingsRecord const& a, SettingsRecord const& b) {
  SettingsRecord names = a;
  names.insert(b.begin(), b.end());
  std::vector<std::string> differences;
  for (auto const& setting : names) {
    std::string const& name = setting.first;
    auto const value_in = [&](SettingsRecord const& record) {
      return record.contains(name) ? record.at(name) : "unset";
    };
    if (value_in(a) == value_in(b)) continue;
    bool const is_checksum = name.ends_with(" file") || name.ends_with(" sequence");
    differences.push_back(is_checksum ? "the " + name
                                      : fmt::format("{} ({} against {})", name, value_in(a), value_in(b)));
  }
  return differences;
}

std::string to_lines(SettingsRecord const& record) {
  std::string lines;
  for (auto const& [name, value] : record) lines += fmt::format("{}={}\n", name, value);
  return lines;
}

SettingsRecord from_lines(std::string_view lines) {
  SettingsRecord record;
  for (auto const& line : split(lines, '\n')) {
    if (auto const sign = line.find('='); sign != std::string::npos)
      record[line.substr(0, sign)] = line.substr(sign + 1);
  }
  return record;
}

}  // namespace slipface
