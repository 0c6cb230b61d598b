#pragma once

#include <chrono>

#include "tools/bench/bench.hpp"

namespace slipface {

template <typename Function>
[[nodiscard]] double seconds_for(Function work) {
  auto const start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Of one call, in which the host itself waits for the results.
template <typename Function>
[[nodiscard]] Cost cost_of(Device const& device, Function work) {
  Traffic const before = device.traffic();
  double const seconds = seconds_for(work);
  return Cost::of(seconds, device.traffic(), before);
}

/// Of a whole job over files.
[[nodiscard]] inline Cost cost_of_shot(Settings const& job) {
  Traffic traffic;
  double const seconds = seconds_for([&] { traffic = run_shot(job, {}).traffic; });
  return Cost::of(seconds, traffic);
}

/// The cost of one call, averaged over at least `least_seconds`, after a call that warms caches and compiles.
template <typename Function>
[[nodiscard]] Cost cost_each(Device& device, double least_seconds, Function work, Team const& team = {}) {
  auto const finished = [&] {
    work();
    device.finish();
  };
  finished();
  team.wait_for_all();
  Traffic before = device.traffic();
  double total = 0;
  int calls = 0;
  for (; total < least_seconds || calls == 0; ++calls) total += team.max(seconds_for(finished));
  // The measurement itself has waited once in each call.
  before.waits += calls;
  return Cost::of(total, device.traffic(), before) / calls;
}

/// A rough ramp that is too steep everywhere, so that no block can sleep.
[[nodiscard]] Field<float> steep_ramp(int side, Team const& team = {});
[[nodiscard]] Scene plain_scene(Field<float> surface, Settings settings = {}, Maps maps = {});
/// The time of one substep of `sand` on such a ramp, in frames of the default length.
[[nodiscard]] double dense_substep_seconds(Device& device, Tuning tuning, int side, double least_seconds);

/// Whole jobs in which a figure walks for 2 s under `avalanche`: on a map of that side, and in the middle of
/// one that is 16 times as wide. `job` has the options of the device.
[[nodiscard]] std::vector<BenchRatio> figure_case(Settings const& job, int side, double substep_seconds);
[[nodiscard]] std::vector<BenchRatio> beach_case(Settings const& job, int side);
/// A step of parcels in flight over a map of that side.
[[nodiscard]] std::vector<BenchRatio> spray_case(Device& device, Tuning tuning, int side,
                                                 double least_seconds);

/// The cases other than `rates`.
[[nodiscard]] std::vector<BenchRatio> run_case(BenchCase which, Settings const& settings, Device& device,
                                               Tuning tuning);

}  // namespace slipface
