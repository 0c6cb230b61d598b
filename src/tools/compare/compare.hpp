#pragma once

#include "io/raster/parameters.hpp"

namespace slipface {

namespace param {

inline constexpr Group compared_group{"", 0, "compare"};
inline constexpr Group difference_group{"What counts as different (exit code 1)", 10, "compare"};
inline constexpr Group report_group{"Reports", 20, "compare"};

inline Parameter<Path> const compared_a{
    {.name = "a", .group = &compared_group, .help = "a file, or a folder of frames", .required = true},
    takes::path("A")};

inline Parameter<Path> const compared_b{
    {.name = "b", .group = &compared_group, .help = "another", .required = true}, takes::path("B")};

inline Parameter<double> const tolerance{{.name = "tolerance",
                                          .group = &difference_group,
                                          .help = "ignore differences up to this, in the files' own units",
                                          .usual = "0"},
                                         takes::number("H", 0)};

inline Parameter<double> const fail_percent{
    {.name = "fail-percent",
     .group = &difference_group,
     .help = "pass a file if at most this percentage of its cells differ",
     .usual = "0"},
    takes::number("P", 0, 100)};

inline Parameter<Path> const diff{
    {.name = "diff",
     .group = &report_group,
     .help = "write pictures: red where B is higher, blue where lower, yellow for NaN"},
    takes::path("FOLDER")};

inline Parameter<Path> const junit{
    {.name = "junit", .group = &report_group, .help = "write JUnit XML, with a test for each file"},
    takes::path("FILE")};

}  // namespace param

struct FileComparison {
  std::string name;
  /// The last number in the name.
  std::optional<std::int64_t> frame;
  /// Why it fails; empty if it passes.
  std::string failure;
  bool missing = false;
  std::size_t cells = 0;
  std::size_t differing = 0;
  /// Over the values that are finite in both.
  double largest = 0;
  double rms = 0;
  /// The settings in which the headers differ. They alone fail nothing.
  std::vector<std::string> settings;
};

/// In the order of their frames.
[[nodiscard]] std::vector<FileComparison> run_compare(Settings const& settings);

[[nodiscard]] std::string junit_report(std::vector<FileComparison> const& files);

}  // namespace slipface
