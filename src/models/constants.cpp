#include "models/constants.hpp"

#include <cmath>

namespace slipface {
namespace {

/// Eight weights of this size, times 16 random bits, fit 32 bits.
constexpr double heaviest_wind_weight = 4096;

/// Maths libraries differ in the last bit; this rounds the difference away.
double rounded_share(double value) { return std::round(value * 0x1p20) * 0x1p-20; }

void add_wind(KernelScene& scene, Physics const& physics, double angle, Quanta repose_step) {
  double const wind_x = rounded_share(std::cos(angle));
  double const wind_y = -rounded_share(std::sin(angle));
  double const strength = physics.wind_strength;
  // Always short of the whole repose step, at which level sand would slide for ever.
  double const tilt = repose_step * strength / (strength + 3);
  scene.tilt = {static_cast<std::int32_t>(std::lround(tilt * wind_x * scene.distance[0])),
                static_cast<std::int32_t>(std::lround(tilt * wind_y * scene.distance[1]))};

  constexpr std::array<std::array<int, 2>, 8> steps{
      {{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, 1}, {1, -1}, {-1, 1}}};
  for (std::size_t d = 0; d < steps.size(); ++d) {
    double const x = steps[d][0] * physics.cell.x;
    double const y = steps[d][1] * physics.cell.y;
    double const weight = std::max(0.0, 1 + strength * (x * wind_x + y * wind_y) / std::sqrt(x * x + y * y));
    scene.wind_weights[d] =
        16 * static_cast<std::int32_t>(std::lround(weight / (1 + strength) * heaviest_wind_weight)) + 1;
  }
}

}  // namespace

KernelScene kernel_scene(Physics const& physics, Quanta repose_step) {
  double const across = physics.cell.x / physics.cell.shorter();
  double const down = physics.cell.y / physics.cell.shorter();
  KernelScene scene;
  scene.repose = repose_value(physics.model, repose_step);
  scene.rate = static_cast<float>(physics.model == Model::gradient ? physics.flow : physics.transfer);
  scene.sedimentation = static_cast<float>(physics.sedimentation);
  scene.distance = {static_cast<float>(across), static_cast<float>(down),
                    static_cast<float>(std::sqrt(across * across + down * down))};
  scene.nearness = {static_cast<float>(1 / (across * across)), static_cast<float>(1 / (down * down))};
  if (physics.wind_degrees) add_wind(scene, physics, radians(*physics.wind_degrees), repose_step);
  return scene;
}

float repose_value(Model model, Quanta repose_step) {
  double const step = repose_step;
  return static_cast<float>(model == Model::sand ? 1 / (16 * step * step) : step);
}

}  // namespace slipface
