#include "bench/timing.hpp"
#include "solids/parcels.hpp"

namespace slipface {
namespace {

constexpr double map_metres = 5.12;

/// An ellipsoid of about 4 rings² triangles.
void add_limb(Mesh& mesh, Point const& middle, Point const& radii, int rings) {
  auto const first = static_cast<int>(mesh.vertices.size());
  int const around = 2 * rings;
  for (int ring = 0; ring <= rings; ++ring) {
    double const tilt = radians(180.0 * ring / rings);
    for (int i = 0; i < around; ++i) {
      double const turn = radians(360.0 * i / around);
      double const reach = ring % rings == 0 ? 0 : std::sin(tilt);
      mesh.vertices.push_back({middle[0] + radii[0] * reach * std::cos(turn),
                               middle[1] + radii[1] * reach * std::sin(turn),
                               middle[2] + radii[2] * std::cos(tilt)});
      int const here = first + ring * around + i;
      int const next = first + ring * around + (i + 1) % around;
      if (ring > 0)
        mesh.triangles.insert(mesh.triangles.end(),
                              {{here, next, here - around}, {next, next - around, here - around}});
    }
  }
}

/// It takes two steps of 70 cm a second, and its feet sink 3 cm. With a `detail` of 1 it has 20,000
/// triangles.
Shape figure_at(double seconds, double detail) {
  auto const rings = [detail](int usual) { return static_cast<int>(std::lround(usual * std::sqrt(detail))); };
  Mesh mesh;
  add_limb(mesh, {1.2 + 1.4 * seconds, map_metres / 2, 1.3}, {0.15, 0.22, 0.55}, rings(58));
  for (double const foot : {0.0, 0.5}) {
    double const cycles = std::floor(seconds + foot);
    double const phase = seconds + foot - cycles;
    double const swing = std::max(0.0, 2.5 * phase - 1.5);
    double const x = 1.6 + 1.4 * (cycles - foot + (1 - std::cos(std::numbers::pi * swing)) / 2);
    double const y = map_metres / 2 + 0.4 * foot - 0.1;
    double const sole =
        0.48 * swing * (1 - swing) - 0.03 * std::clamp(3 - std::abs(10 * phase - 3), 0.0, 1.0);
    add_limb(mesh, {x, y, sole + 0.03}, {0.15, 0.06, 0.03}, rings(24));
    add_limb(mesh, {x - 0.07, y, sole + 0.43}, {0.06, 0.05, 0.4}, rings(16));
  }
  return Shape({.mesh = std::move(mesh)});
}

}  // namespace

std::vector<BenchRatio> figure_case(Device& device, Tuning tuning, int side, double least_seconds) {
  auto const seconds_at = [&](double detail, int frames) {
    std::vector<Shape> shapes;
    for (int frame = 0; frame <= frames; ++frame) shapes.push_back(figure_at(frame / 24.0, detail));
    Scene const scene({{"model", "avalanche"}},
                      {.surface = Map(Field<float>({side, side}, 0)), .colliders = {shapes[0]}},
                      {map_metres / side, map_metres / side});
    return seconds_for([&] {
      Simulation simulation(device, scene, tuning);
      for (int frame = 1; frame <= frames; ++frame) {
        simulation.begin_frame({.surface = scene.first().surface, .colliders = {shapes[frame]}});
        simulation.advance();
      }
    });
  };
  // The first builds the kernels.
  seconds_at(1, 12);
  double const usual = seconds_at(1, 48);
  return {{"figure",
           fmt::format("2 s of a walking figure of 20000 triangles on {}x{} under avalanche", side, side),
           usual, "5000 dense substeps", 5000 * dense_substep_seconds(device, tuning, side, least_seconds)},
          {"figure-detailed", "the same with 200000 triangles", seconds_at(10, 48), "with 20000", usual}};
}

std::vector<BenchRatio> spray_case(Device& device, Tuning tuning, int side, double least_seconds) {
  Simulation simulation(device, plain_scene(steep_ramp(side), {{"model", "avalanche"}}), tuning);
  std::uint32_t step = 0;
  constexpr int steps = 8;
  double const dense = seconds_each(device, least_seconds, [&] {
    simulation.solver().advance({std::exchange(step, step + steps), 0, steps});
  });

  solids::Units const units(simulation);
  solids::Workspace workspace(simulation, units, 1);
  solids::Parcels parcels(workspace, units, simulation.scene().settings());
  int const count = workspace.press.most_parcels;
  std::vector<solids::Parcel> cloud;
  for (int i = 0; i < count; ++i) {
    auto const luck = [i](int what, double size) { return static_cast<float>(size * random_share(i, what)); };
    // So high that none lands.
    cloud.push_back({.place = {luck(0, side), luck(1, side), 1e6},
                     .velocity = {luck(2, 2) - 1, luck(3, 2) - 1, luck(4, 5)},
                     .drag = 0.001F,
                     .amount = 1});
  }
  solids::Status const status{.parcels = count, .live_parcels = count};
  device.write(workspace.status, &status, sizeof status);
  device.write(parcels.buffer(), cloud.data(), cloud.size() * sizeof cloud[0]);
  workspace.press.dt = 0.05F;
  double const flying = seconds_each(device, least_seconds, [&] {
    for (int i = 0; i < steps; ++i) {
      parcels.fly();
      parcels.land();
    }
  });
  return {{"spray", fmt::format("a step of {} parcels in flight", count), flying / steps,
           fmt::format("a dense step of avalanche on {}x{}", side, side), dense / steps}};
}

}  // namespace slipface
