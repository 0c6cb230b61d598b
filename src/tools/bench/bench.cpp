#include "base/error.hpp"
#include "base/hash.hpp"
#include "checks/workbench.hpp"
#include "engine/kernel_files.hpp"
#include "models/models.hpp"
#include "tools/bench/timing.hpp"

namespace slipface {
namespace {

Cost substep_cost(Device& device, Sandbox const& box, Tuning tuning, int batch, double least_seconds) {
  Solver solver(device, box, tuning);
  std::uint32_t step = 0;
  return cost_each(
             device, least_seconds,
             [&] {
               solver.advance({std::exchange(step, step + batch), 0, batch});
             },
             solver.board().team()) /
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
  result.textbook = static_cast<double>(size.cells()) /
                    cost_each(device, settings[param::bench::seconds], [&] {
                      device.launch(tag.with(side, heights, tags, step, scramble(++count)), size);
                      device.launch(transfer.with(side, heights, tags, step / 4), size);
                    }).seconds;
  result.copy = static_cast<double>(size.cells()) / cost_each(device, settings[param::bench::seconds], [&] {
                                                      device.launch(copy.with(side, heights, tags), size);
                                                    }).seconds;
}

Sandbox ramp_sandbox(int side, Model const& model, BenchGround ground, Team const& team) {
  Settings scene{{"model", model.name}};
  Band const band{{side, side}, team};
  Maps maps{.share = band};
  // Too weak to hold the ramp, so that nothing sleeps.
  if (ground == BenchGround::cohesive) scene.set(control::cohesion, 600);
  if (ground == BenchGround::bedrock_and_mask) {
    scene.set(param::sand_depth, side);
    maps.set(control::mask, Field<float>(band.size(), 0.9F));
  }
  return plain_scene(steep_ramp(side, team), scene, maps).sandbox();
}

BenchRatio measure_halos(Device& device, Settings const& settings, Tuning tuning, Team const& team) {
  Model const& model = *settings.find(param::bench::model).value_or(&sand_model());
  Solver solver(device, ramp_sandbox(settings[param::bench::size], model, BenchGround::plain, team), tuning);
  auto const timed = [&](auto work) {
    return cost_each(device, settings[param::bench::seconds], work, team);
  };
  std::vector<Plane const*> const planes = solver.board().rule().with_role(Role::evolving);
  constexpr int trades = 100;
  Cost const trading = timed([&] {
    for (int i = 0; i < trades; ++i) solver.board().fill_ghosts(planes);
  });
  int const count = solver.steps_a_launch();
  std::uint32_t step = 0;
  return {"halos", fmt::format("trading the halos of {} among {} ranks", model.name, team.ranks()),
          trading / trades, fmt::format("a launch of {} substeps, with its trade", count),
          timed([&] {
            solver.advance({std::exchange(step, step + count), 0, count});
          }).seconds};
}

void measure_rates(Device& device, Settings const& settings, Tuning tuning, Team const& team,
                   Reporter const& reporter, BenchResult& result) {
  int const side = settings[param::bench::size];
  auto const measure = [&](Model const* model, ScheduleKind schedule, BenchGround ground) {
    if (settings.find(param::bench::model).value_or(model) != model) return;
    Sandbox const box = ramp_sandbox(side, *model, ground, team);
    try {
      Cost const step =
          substep_cost(device, box, {schedule, tuning.threads}, schedule == ScheduleKind::strips ? 32 : 4,
                       settings[param::bench::seconds]);
      result.rates.push_back(
          {model, schedule, ground, static_cast<double>(box.band().whole.cells()) / step.seconds, step});
    } catch (DeviceError const& error) {
      if (!team.alone()) throw;
      reporter.warn(fmt::format("{} on {} is left out: {}", model->name, name_of(schedule), error.what()));
    }
  };
  ScheduleKind const asked = tuning_of(settings).schedule;
  for (ScheduleKind const schedule : {ScheduleKind::two_pass, ScheduleKind::strips, ScheduleKind::tiles}) {
    // A handful of work-items would leave a GPU idle.
    bool const suits = schedule != ScheduleKind::strips || !team.any(device.info().kind != DeviceKind::cpu);
    if (asked == ScheduleKind::automatic ? !suits : schedule != asked) continue;
    for (Model const* model : all_models()) measure(model, schedule, BenchGround::plain);
    measure(&sand_model(), schedule, BenchGround::bedrock_and_mask);
    measure(&avalanche_model(), schedule, BenchGround::cohesive);
  }
}

}  // namespace

Field<float> steep_ramp(int side, Team const& team) {
  return generate_band({{side, side}, team}, [](int x, int y) {
    return static_cast<float>(0.9 * (x + y) + 2 * random_share(x, y));
  });
}

Scene plain_scene(Field<float> surface, Settings settings, Maps maps) {
  maps.surface = Map(std::move(surface));
  return {std::move(settings), std::move(maps)};
}

double dense_substep_seconds(Device& device, Tuning tuning, int side, double least_seconds) {
  return substep_cost(device, plain_scene(steep_ramp(side)).sandbox(), tuning, Settings()[param::substeps],
                      least_seconds)
      .seconds;
}

BenchResult run_bench(Settings const& settings, Reporter const& reporter, Team const& team) {
  std::vector<BenchCase> cases = settings[param::bench::cases];
  if (!team.alone() && !settings.has(param::bench::cases)) cases = {BenchCase::rates};
  if (cases != std::vector{BenchCase::rates}) require_one_rank(team, "any of the --cases but rates");
  if (settings[param::bench::size] < team.ranks())
    throw InputError("{} ranks cannot share --size {}.\nRaise it.", team.ranks(),
                     settings[param::bench::size]);
  auto const [opened, tuning] = open_workbench(settings, {&sand_model()}, reporter, team);
  Device& device = *opened;
  BenchResult result{device_names(device, team)};
  for (BenchCase const which : cases) {
    reporter.note(fmt::format("Measuring {}.", name_of(which)));
    if (which == BenchCase::rates) {
      measure_yardsticks(device, settings, result);
      measure_rates(device, settings, tuning, team, reporter, result);
      if (!team.alone()) result.ratios.push_back(measure_halos(device, settings, tuning, team));
    }
    for (BenchRatio& ratio : run_case(which, settings, device, tuning))
      result.ratios.push_back(std::move(ratio));
  }
  return result;
}

}  // namespace slipface
