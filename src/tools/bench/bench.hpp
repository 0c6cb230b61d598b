#pragma once

#include <variant>

#include "job/jobs.hpp"

namespace slipface {

enum class BenchCase { rates, column, walk, crumble, frames, settle, collapse, dunes, figure, spray, beach };
template <>
inline constexpr auto names_of<BenchCase> = name_list("rates", "column", "walk", "crumble", "frames",
                                                      "settle", "collapse", "dunes", "figure", "spray",
                                                      "beach");

namespace param::bench {

inline constexpr Group what_group{"What to measure", 10, "bench"};

inline Parameter<std::vector<BenchCase>> const cases{
    {.name = "cases",
     .group = &what_group,
     .help = "frames and beach write gigabytes, and settle, collapse and dunes take minutes",
     .usual = "rates,column,walk,crumble"},
    takes::choice_list<BenchCase>()};

inline Parameter<Model const*> const model{
    {.name = "model", .group = &what_group, .help = "the model whose rates to measure", .usual_words = "all"},
    takes::model()};

inline Parameter<int> const size{{.name = "size",
                                  .group = &what_group,
                                  .help = "cells a side; column and walk take twice that, collapse, dunes, "
                                          "figure and spray half, crumble a quarter, and beach eight times",
                                  .usual = "2048"},
                                 takes::integer(64, 16384)};

inline Parameter<double> const seconds{
    {.name = "seconds", .group = &what_group, .help = "the least time for each measurement", .usual = "0.5"},
    takes::number("S", 0, 600)};

}  // namespace param::bench

enum class BenchGround { plain, bedrock_and_mask, cohesive };

/// What some work takes. The counts are those of Traffic, and may be shares, as for one step of several.
struct Cost {
  double seconds = 0;
  double launches = 0;
  double waits = 0;
  double bytes = 0;

  [[nodiscard]] static Cost of(double seconds, Traffic const& after, Traffic const& before = {}) {
    return {seconds, static_cast<double>(after.launches - before.launches),
            static_cast<double>(after.waits - before.waits), static_cast<double>(after.bytes - before.bytes)};
  }
  [[nodiscard]] Cost operator/(double count) const {
    return {seconds / count, launches / count, waits / count, bytes / count};
  }
};

struct BenchRate {
  Model const* model;
  ScheduleKind schedule;
  BenchGround ground;
  double cell_steps_a_second;
  Cost step;
};

/// A job measured beside another, in the same run.
struct BenchRatio {
  std::string name;
  std::string what;
  /// Its time and traffic, or a size in bytes.
  std::variant<Cost, double> amount;
  std::string against;
  /// Seconds, or bytes.
  double against_amount;
};

struct BenchResult {
  std::string device;
  /// In cells a second.
  double textbook = 0;
  double copy = 0;
  std::vector<BenchRate> rates;
  std::vector<BenchRatio> ratios;
};

/// Several ranks measure their rates together, and the cost of their halos.
[[nodiscard]] BenchResult run_bench(Settings const& settings, Reporter const& reporter,
                                    Team const& team = {});

}  // namespace slipface
