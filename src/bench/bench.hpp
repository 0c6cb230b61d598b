#pragma once

#include "shot/job.hpp"

namespace slipface {

enum class BenchCase { rates, column, walk, crumble, frames, settle };
template <>
inline constexpr auto names_of<BenchCase> = name_list("rates", "column", "walk", "crumble", "frames",
                                                      "settle");

struct BenchJob {
  DeviceChoice device;
  /// Unset for all.
  std::optional<Model> model;
  int side = 2048;
  /// The least time for which each rate is measured.
  double seconds = 0.5;
  std::vector<BenchCase> cases{BenchCase::rates, BenchCase::column, BenchCase::walk, BenchCase::crumble};
};

struct BenchRate {
  Model model;
  ScheduleKind schedule;
  /// With bedrock and a mask.
  bool controls;
  double cell_steps_a_second;
};

/// A job timed beside another, in the same run.
struct BenchRatio {
  std::string name;
  std::string what;
  double seconds;
  std::string against;
  double against_seconds;
};

struct BenchResult {
  std::string device;
  /// In cells a second.
  double textbook = 0;
  double copy = 0;
  std::vector<BenchRate> rates;
  std::vector<BenchRatio> ratios;
};

[[nodiscard]] BenchResult run_bench(BenchJob const& job, Reporter const& reporter);

}  // namespace slipface
