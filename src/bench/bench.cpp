#include "base/error.hpp"
#include "base/hash.hpp"
#include "bench/timing.hpp"
#include "engine/kernel_files.hpp"
#include "sim/workbench.hpp"

namespace slipface {
namespace {

double substep_seconds_of(Device& device, Sandbox const& box, Tuning tuning, int batch,
                          double least_seconds) {
  Solver solver(device, box, tuning);
  std::uint32_t step = 0;
  return seconds_each(device, least_seconds,
                      [&] {
                        solver.advance({std::exchange(step, step + batch), 0, batch});
                      }) /
         batch;
}

void measure_yardsticks(Device& device, Settings const& settings, BenchResult& result) {
  std::string const program(kernel_file("bench/yardsticks.cl"));
  Kernel tag = device.kernel(program, "textbook_tag");
  Kernel transfer = device.kernel(program, "textbook_transfer");
  Kernel copy = device.kernel(program, "copy_cells");
  int const side = settings[param::bench::size];
  Size const size{side, side};
  Buffer const heights = device.upload(steep_ramp(side).values());
  Buffer const tags = device.allocate(heights.bytes());
  auto const step = static_cast<float>(repose_slope({}));
  std::uint32_t count = 0;
  result.textbook =
      static_cast<double>(size.cells()) / seconds_each(device, settings[param::bench::seconds], [&] {
        device.launch(tag.with(side, heights, tags, step, scramble(++count)), size);
        device.launch(transfer.with(side, heights, tags, step / 4), size);
      });
  result.copy = static_cast<double>(size.cells()) /
                seconds_each(device, settings[param::bench::seconds],
                             [&] { device.launch(copy.with(side, heights, tags), size); });
}

void measure_rates(Device& device, Settings const& settings, Reporter const& reporter, BenchResult& result) {
  int const side = settings[param::bench::size];
  auto const measure = [&](Model const* model, ScheduleKind schedule, bool controls) {
    if (settings.find(param::bench::model).value_or(model) != model) return;
    Settings scene{{"model", model->name}};
    Maps maps;
    if (controls) {
      scene.set(param::sand_depth, side);
      maps.set(control::mask, Field<float>({side, side}, 0.9F));
    }
    Sandbox const box = plain_scene(steep_ramp(side), scene, maps).sandbox();
    try {
      double const seconds =
          substep_seconds_of(device, box, {schedule, tuning_of(settings).threads},
                             schedule == ScheduleKind::strips ? 32 : 4, settings[param::bench::seconds]);
      result.rates.push_back({model, schedule, controls, static_cast<double>(box.heights.cells()) / seconds});
    } catch (DeviceError const& error) {
      reporter.warn(fmt::format("{} on {} is left out: {}", model->name, name_of(schedule), error.what()));
    }
  };
  ScheduleKind const asked = tuning_of(settings).schedule;
  for (ScheduleKind const schedule : {ScheduleKind::two_pass, ScheduleKind::strips, ScheduleKind::tiles}) {
    // A handful of work-items would leave a GPU idle.
    bool const suits = schedule != ScheduleKind::strips || device.info().kind == DeviceKind::cpu;
    if (asked == ScheduleKind::automatic ? !suits : schedule != asked) continue;
    for (Model const* model : all_models()) measure(model, schedule, false);
    measure(&sand_model(), schedule, true);
  }
}

}  // namespace

Field<float> steep_ramp(int side) {
  return generate({side, side},
                  [](int x, int y) { return static_cast<float>(0.9 * (x + y) + 2 * random_share(x, y)); });
}

Scene plain_scene(Field<float> surface, Settings settings, Maps maps) {
  maps.surface = Map(std::move(surface));
  return {std::move(settings), std::move(maps)};
}

double dense_substep_seconds(Device& device, Tuning tuning, int side, double least_seconds) {
  return substep_seconds_of(device, plain_scene(steep_ramp(side)).sandbox(), tuning,
                            Settings()[param::substeps], least_seconds);
}

BenchResult run_bench(Settings const& settings, Reporter const& reporter) {
  auto const [opened, tuning] = open_workbench(settings, &sand_model(), reporter);
  Device& device = *opened;
  BenchResult result{device.info().name};
  for (BenchCase const which : settings[param::bench::cases]) {
    reporter.note(fmt::format("Measuring {}.", name_of(which)));
    if (which == BenchCase::rates) {
      measure_yardsticks(device, settings, result);
      measure_rates(device, settings, reporter, result);
    }
    for (BenchRatio& ratio : run_case(which, settings, device, tuning))
      result.ratios.push_back(std::move(ratio));
  }
  return result;
}

}  // namespace slipface
