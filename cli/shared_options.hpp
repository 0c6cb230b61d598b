#pragma once

#include "shot/job.hpp"
#include "values.hpp"

namespace slipface::cli {

// The options that several commands have.

[[nodiscard]] Option input_operand(Path& input);
[[nodiscard]] std::vector<Option> raw_options(RawLayout& raw);
[[nodiscard]] OptionGroup reading_options(ReadOptions& read);
/// `reading_options`, and those for side maps.
[[nodiscard]] OptionGroup reading_options(InputFiles& files);
[[nodiscard]] OptionGroup sand_options(Settings& settings);
[[nodiscard]] OptionGroup ground_options(Job& job);
[[nodiscard]] std::vector<Option> force_options(Job& job);
[[nodiscard]] OptionGroup pressure_options(PressureSettings& pressure);
[[nodiscard]] std::vector<Option> format_options(Job& job);
[[nodiscard]] std::vector<Option> preview_options(PreviewSettings& preview);
[[nodiscard]] OptionGroup device_options(DeviceChoice& device);
/// --json and --quiet, and --config if there is a place for it.
[[nodiscard]] OptionGroup general_options(Console& console, Path* scene_file = nullptr);

template <typename... Lists>
[[nodiscard]] std::vector<Option> together(std::vector<Option> first, Lists const&... others) {
  (first.insert(first.end(), others.begin(), others.end()), ...);
  return first;
}

/// Refuses an option that the model ignores, or that needs another.
void check_options_apply(Job const& job, Given const& given);

/// Prints what `run` and `settle` have to say at the end.
void report_result(Console& console, JobResult const& result, std::string const& headline);

}  // namespace slipface::cli
