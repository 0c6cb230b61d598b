#pragma once

#include "io/raster/raster.hpp"

namespace slipface {

struct CompareJob {
  /// Two files, or two folders.
  Path a, b;
  /// Values that differ by no more than this are the same.
  double tolerance = 0;
  /// A file passes while no more than this share of its cells differ.
  double fail_percent = 0;
  /// Where to put pictures of the differences; empty for none.
  Path diff_folder;
  /// Empty for no report.
  Path junit;
  RawLayout raw;
};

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
[[nodiscard]] std::vector<FileComparison> run_compare(CompareJob const& job);

[[nodiscard]] std::string junit_report(std::vector<FileComparison> const& files);

}  // namespace slipface
