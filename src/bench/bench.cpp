#include "base/error.hpp"
#include "base/hash.hpp"
#include "bench/timing.hpp"
#include "engine/kernel_files.hpp"
#include "sim/self_check.hpp"

namespace slipface {
namespace {

double substep_seconds_of(Device& device, Scene const& scene, Tuning tuning, int batch,
                          double least_seconds) {
  Solver solver(device, scene, tuning);
  std::uint32_t step = 0;
  return seconds_each(device, least_seconds,
                      [&] {
                        solver.advance({std::exchange(step, step + batch), 0, batch});
                      }) /
         batch;
}

void measure_yardsticks(Device& device, BenchJob const& job, BenchResult& result) {
  std::string const program(kernel_file("bench/yardsticks.cl"));
  Kernel tag = device.kernel(program, "textbook_tag");
  Kernel transfer = device.kernel(program, "textbook_transfer");
  Kernel copy = device.kernel(program, "copy_cells");
  Size const size{job.side, job.side};
  Buffer const heights = device.upload(steep_ramp(job.side).values());
  Buffer const tags = device.allocate(heights.bytes());
  auto const step = static_cast<float>(Settings{}.slope);
  std::uint32_t count = 0;
  result.textbook = static_cast<double>(size.cells()) / seconds_each(device, job.seconds, [&] {
                      device.launch(tag.with(job.side, heights, tags, step, scramble(++count)), size);
                      device.launch(transfer.with(job.side, heights, tags, step / 4), size);
                    });
  result.copy = static_cast<double>(size.cells()) / seconds_each(device, job.seconds, [&] {
                  device.launch(copy.with(job.side, heights, tags), size);
                });
}

void measure_rates(Device& device, BenchJob const& job, Reporter const& reporter, BenchResult& result) {
  auto const measure = [&](Model model, ScheduleKind schedule, bool controls) {
    if (job.model.value_or(model) != model) return;
    Settings settings{.physics = {.model = model}};
    Maps maps;
    if (controls) {
      settings.sand_depth = job.side;
      maps.mask = std::make_shared<Field<float>>(Size{job.side, job.side}, 0.9F);
    }
    Scene const scene = plain_scene(steep_ramp(job.side), settings, maps).scene();
    try {
      double const seconds = substep_seconds_of(device, scene, {schedule, job.device.tuning.threads},
                                                schedule == ScheduleKind::strips ? 32 : 4, job.seconds);
      result.rates.push_back(
          {model, schedule, controls, static_cast<double>(scene.heights.cells()) / seconds});
    } catch (DeviceError const& error) {
      reporter.warn(fmt::format("{} on {} is left out: {}", name_of(model), name_of(schedule), error.what()));
    }
  };
  ScheduleKind const asked = job.device.tuning.schedule;
  for (ScheduleKind const schedule : {ScheduleKind::two_pass, ScheduleKind::strips, ScheduleKind::tiles}) {
    // A handful of long-lived work-items would hold a GPU until its watchdog fires.
    bool const suits = schedule != ScheduleKind::strips || device.info().kind == DeviceKind::cpu;
    if (asked == ScheduleKind::automatic ? !suits : schedule != asked) continue;
    for (Model const model : {Model::sand, Model::sandpile4, Model::sandpile8, Model::gradient})
      measure(model, schedule, false);
    measure(Model::sand, schedule, true);
  }
}

}  // namespace

Field<float> steep_ramp(int side) {
  return generate({side, side},
                  [](int x, int y) { return static_cast<float>(0.9 * (x + y) + 2 * random_share(x, y)); });
}

SceneEncoder plain_scene(Field<float> surface, Settings settings, Maps maps) {
  maps.surface = std::make_shared<Field<float>>(std::move(surface));
  return {std::move(settings), std::move(maps), "the benchmark's map"};
}

double dense_substep_seconds(Device& device, Tuning tuning, int side, double least_seconds) {
  return substep_seconds_of(device, plain_scene(steep_ramp(side)).scene(), tuning, Settings{}.substeps,
                            least_seconds);
}

BenchResult run_bench(BenchJob const& job, Reporter const& reporter) {
  Device device(job.device.find());
  Tuning const tuning = settled_tuning(device, Model::sand, job.device.tuning, reporter);
  BenchResult result{device.info().name};
  for (BenchCase const which : job.cases) {
    reporter.note(fmt::format("Measuring {}.", name_of(which)));
    if (which == BenchCase::rates) {
      measure_yardsticks(device, job, result);
      measure_rates(device, job, reporter, result);
    }
    for (BenchRatio& ratio : run_case(which, job, device, tuning)) result.ratios.push_back(std::move(ratio));
  }
  return result;
}

}  // namespace slipface
