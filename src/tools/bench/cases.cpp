// Whole jobs, each timed beside what it should be compared with.

#include <fmt/core.h>

#include "base/hash.hpp"
#include "base/scratch_folder.hpp"
#include "grid/noise.hpp"
#include "job/jobs.hpp"
#include "sim/simulation.hpp"
#include "tools/bench/timing.hpp"
#include "tools/crumble/crumble.hpp"

namespace slipface {
namespace {

struct Bench {
  Settings const& settings;
  Device& device;
  Tuning tuning;
  int side = settings[param::bench::size];

  /// For a shot that opens the device by itself.
  [[nodiscard]] Settings job() const {
    return Settings{{"device", settings[param::device]}}
        .set(param::schedule, tuning.schedule)
        .set(param::threads, tuning.threads);
  }
  [[nodiscard]] double dense_substep(int cells) const {
    return dense_substep_seconds(device, tuning, cells, settings[param::bench::seconds]);
  }
};

std::vector<BenchRatio> column_case(Bench const& bench) {
  constexpr int steps = 2000;
  int const side = 2 * bench.side;
  double const radius = std::min(100, side / 8);
  Sandbox const box =
      plain_scene(generate({side, side}, [&](int x, int y) {
        return std::hypot(x - side / 2, y - side / 2) <= radius ? static_cast<float>(4 * radius) : 0;
      })).sandbox();
  int const substeps = box.settings[param::substeps];
  Solver solver(bench.device, box, bench.tuning);
  std::uint32_t step = 0;
  Cost const cost = cost_each(bench.device, 0, [&] {
    for (int frame = 0; frame < steps / substeps; ++frame, step += substeps)
      solver.advance({step, 0, substeps});
  });
  return {{"column", fmt::format("a substep of a column of radius {} on {}x{}", radius, side, side),
           cost / steps, "a dense substep", bench.dense_substep(side)}};
}

Cost frames_cost(Bench const& bench, Scene const& scene, int frames) {
  Simulation simulation(bench.device, scene, bench.tuning);
  return cost_of(bench.device, [&] {
    for (int frame = 0; frame < frames; ++frame) {
      simulation.begin_frame(scene.first());
      simulation.advance();
    }
  });
}

/// A column 1 m in radius and 2 m tall, on a floor 10 m wide.
std::vector<BenchRatio> collapse_case(Bench const& bench) {
  constexpr int frames = 25;
  int const side = bench.side / 2 + 1;
  double const cell = 10.0 / side;
  // On 1025² cells `sand` needs 50,000 to get about as far, and that goes with the square of the side.
  int const substeps = std::max(1, static_cast<int>(std::lround(2000 * std::pow(side / 1025.0, 2))));
  Map const column(generate({side, side}, [&](int x, int y) {
    return static_cast<float>(2 *
                              std::clamp(1 / cell - std::hypot(x - side / 2, y - side / 2) + 0.5, 0.0, 1.0));
  }));
  auto const cost_with = [&](Settings const& settings) {
    Scene const scene(settings, {.surface = column}, {cell, cell});
    // The first builds the kernels.
    frames_cost(bench, scene, 1);
    return frames_cost(bench, scene, frames);
  };
  return {{"collapse", fmt::format("1.2 s of a column's fall on {}x{} under avalanche", side, side),
           cost_with(Settings{{"model", "avalanche"}}.set(param::frame_time, 1.2 / frames)),
           fmt::format("{} substeps of sand", frames * substeps),
           cost_with(Settings().set(param::substeps, substeps)).seconds}};
}

std::vector<BenchRatio> dunes_case(Bench const& bench) {
  constexpr int frames = 27;
  int const side = bench.side / 2;
  Scene const scene = plain_scene(
      generate({side, side}, [](int x, int y) { return static_cast<float>(3 + 0.3 * random_share(x, y)); }),
      {{"model", "dunes"}, {"dune-size", "10"}, {"frame-time", "10d"}, {"edges", "wrap"}});
  // The first builds the kernels.
  frames_cost(bench, scene, 1);
  return {{"dunes", fmt::format("270 days of wind over a rough bed of {}x{}", side, side),
           frames_cost(bench, scene, frames), "30000 dense substeps", 30'000 * bench.dense_substep(side)}};
}

/// Two feet, 60 by 24 cells, of which one is planted while the other swings past it.
Shape walker_at(int frame, int side) {
  constexpr int frames_a_step = 8;
  constexpr double stride = 80;
  Mesh mesh;
  for (int foot = 0; foot < 2; ++foot) {
    int const clock = frame + foot * frames_a_step;
    int const cycles = clock / (2 * frames_a_step);
    double const swing = std::min(1.0, clock % (2 * frames_a_step) / double{frames_a_step});
    double const x = side / 8.0 + stride * (2 * (cycles + swing) - foot);
    double const y = -5 + 60 * swing * (1 - swing);
    double const z = side / 2.0 + 40 * foot;
    int const first = 4 * foot;
    mesh.vertices.insert(mesh.vertices.end(),
                         {{x, y, z}, {x + 60, y, z}, {x + 60, y, z + 24}, {x, y, z + 24}});
    mesh.triangles.insert(mesh.triangles.end(),
                          {{first, first + 1, first + 2}, {first, first + 2, first + 3}});
  }
  return Shape({.mesh = with_y_and_z_swapped(std::move(mesh))});
}

std::vector<BenchRatio> walk_case(Bench const& bench) {
  constexpr int frames = 48;
  int const side = 2 * bench.side;
  Scene const scene =
      plain_scene(Field<float>({side, side}, 0), {{"model", "sand"}}, {.colliders = {walker_at(0, side)}});
  int const substeps = scene.settings()[param::substeps];
  Simulation simulation(bench.device, scene, bench.tuning);
  int frame = 0;
  Cost const cost = cost_each(bench.device, 0, [&] {
    for (int i = 0; i < frames; ++i) {
      Maps maps = scene.first();
      maps.colliders = {walker_at(++frame, side)};
      simulation.begin_frame(maps);
      simulation.advance();
    }
  });
  return {{"walk", fmt::format("a frame of a walk over {}x{}", side, side), cost / frames, "a dense frame",
           substeps * bench.dense_substep(side)}};
}

std::vector<BenchRatio> crumble_case(Bench const& bench) {
  int const side = bench.side / 4;
  Sprite const sprite = generate({side, side}, [&](int x, int y) {
    bool const inside = std::hypot(x - side / 2, y - side / 2) < side / 2.0;
    return std::array<std::uint8_t, 4>{200, 150, 100, static_cast<std::uint8_t>(inside ? 255 : 0)};
  });
  auto const seconds_at = [&](int depth) {
    return seconds_for([&] {
      static_cast<void>(crumble(sprite, CrumbleSettings::of(Settings().set(param::sprite::depth, depth))));
    });
  };
  return {{"crumble", fmt::format("crumbling a {}x{} disc at depth 3", side, side), Cost{seconds_at(3)},
           "depth 1", seconds_at(1)}};
}

std::vector<BenchRatio> frames_case(Bench const& bench) {
  constexpr int frames = 48;
  int const side = bench.side;
  ScratchFolder const folder;
  Field<float> const ramp = steep_ramp(side);
  Settings job = bench.job();
  job.set(param::input, (folder / "ramp.exr").string()).set(param::output, (folder / "run").string());
  write_image(job[param::input], Image::of(ramp), {});
  double const parts = frames * job[param::substeps] * bench.dense_substep(side) + seconds_for([&] {
                         Image mask = Image::of(ramp);
                         mask.is_flags = true;
                         for (int frame = 0; frame < frames; ++frame) {
                           write_image(folder / fmt::format("parts/height.{}.exr", frame), Image::of(ramp),
                                       {.compression = Compression::none});
                           write_image(folder / fmt::format("parts/mask.{}.exr", frame), mask,
                                       {.compression = Compression::none});
                         }
                       });
  remove_all(folder / "parts");
  return {{"frames", fmt::format("a default run of {} frames at {}x{}", frames, side, side),
           cost_of_shot(job), "its dense substeps plus its writing", parts}};
}

/// Mountains that are about twice too steep, with the same shape at any size.
Sandbox steep_hills(int side) {
  return plain_scene(generate({side, side},
                              [side](int x, int y) {
                                return static_cast<float>(
                                    0.5 * side * fractal_noise(3.0 * x / side, 3.0 * y / side, 1, 7));
                              }))
      .sandbox();
}

std::vector<BenchRatio> settle_case(Bench const& bench) {
  auto const cost_at = [&](int side, SettleMethod method) {
    Sandbox box = steep_hills(side);
    box.settings.set(param::method, method);
    return cost_of(bench.device,
                   [&] { static_cast<void>(settle(bench.device, std::move(box), bench.tuning)); });
  };
  int const small = bench.side / 4;
  int const large = bench.side * 2;
  double const dense = bench.dense_substep(large);
  return {{"settle", fmt::format("settling {}x{} by multigrid", small, small),
           cost_at(small, SettleMethod::multigrid), "by steps", cost_at(small, SettleMethod::steps).seconds},
          {"settle-large", fmt::format("settling {}x{} by multigrid", large, large),
           cost_at(large, SettleMethod::multigrid), "20000 dense substeps", 20'000 * dense}};
}

}  // namespace

std::vector<BenchRatio> run_case(BenchCase which, Settings const& settings, Device& device, Tuning tuning) {
  Bench const bench{settings, device, tuning};
  switch (which) {
    case BenchCase::column: return column_case(bench);
    case BenchCase::walk: return walk_case(bench);
    case BenchCase::crumble: return crumble_case(bench);
    case BenchCase::frames: return frames_case(bench);
    case BenchCase::settle: return settle_case(bench);
    case BenchCase::collapse: return collapse_case(bench);
    case BenchCase::dunes: return dunes_case(bench);
    case BenchCase::figure:
      return figure_case(bench.job(), bench.side / 2, bench.dense_substep(bench.side / 2));
    case BenchCase::beach: return beach_case(bench.job(), bench.side / 2);
    case BenchCase::spray: return spray_case(device, tuning, bench.side / 2, settings[param::bench::seconds]);
    case BenchCase::rates: break;
  }
  return {};
}

}  // namespace slipface
