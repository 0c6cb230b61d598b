#include "ground.hpp"

#include <cmath>
#include <numbers>

namespace reference {
namespace {

constexpr std::uint32_t golden = 0x9e3779b9U;

/// The finaliser of MurmurHash3.
std::uint32_t mixed(std::uint32_t bits) {
  bits ^= bits >> 16U;
  bits *= 0x85ebca6bU;
  bits ^= bits >> 13U;
  bits *= 0xc2b2ae35U;
  return bits ^ bits >> 16U;
}

std::uint32_t key(std::uint32_t seed, std::uint32_t axis, std::uint32_t place) {
  return mixed(mixed(mixed(golden + seed) + golden + axis) + golden + place);
}

}  // namespace

Ground::Ground(Givens given)
    : givens(std::move(given)),
      heights(givens.heights),
      ball_force(heights.filled_with(0)),
      outflow(heights.filled_with(0.0F)),
      touched(ball_force) {}

Place Ground::inside(Place at) const {
  if (heights.holds(at)) return at;
  if (beyond(at)) return {std::clamp(at.x, 0, heights.width - 1), std::clamp(at.y, 0, heights.height - 1)};
  return {(at.x + 4 * heights.width) % heights.width, (at.y + 4 * heights.height) % heights.height};
}

bool Ground::frozen(Place at) const {
  return heights[inside(at)] == no_data || (!givens.mobility.empty() && givens.mobility[inside(at)] == 0);
}

bool Ground::wall(Place at) const {
  if (!beyond(at)) return frozen(at);
  bool const on_rim = at.x >= -1 && at.y >= -1 && at.x <= heights.width && at.y <= heights.height;
  return givens.edges == "closed" || !on_rim || heights[inside(at)] == no_data;
}

int Ground::rock(Place at) const {
  if (beyond(at)) return height(at);
  return givens.bedrock.empty() ? lowest_height : givens.bedrock[inside(at)];
}

int Ground::surface(Place at) const {
  if (beyond(at)) return height(at);
  return height(at) + ball_force[inside(at)] + (givens.force.empty() ? 0 : givens.force[inside(at)]);
}

float Ground::slowed(Place at, float amount) const {
  if (!beyond(at) && ball_force[inside(at)] > 0) amount *= mobility_under_balls;
  return givens.mobility.empty() ? amount : amount * givens.mobility[inside(at)];
}

int Ground::repose_step(Place at) const {
  return givens.repose_steps.empty() ? givens.repose_step : static_cast<int>(givens.repose_steps[inside(at)]);
}

double Ground::distance(int axis) const {
  double const across = givens.cell_x / std::min(givens.cell_x, givens.cell_y);
  double const down = givens.cell_y / std::min(givens.cell_x, givens.cell_y);
  return std::array{across, down, std::sqrt(across * across + down * down)}.at(axis);
}

std::array<double, 2> Ground::wind() const {
  double const angle = givens.wind_degrees.value_or(0) * std::numbers::pi / 180;
  return {std::round(std::cos(angle) * 1048576) / 1048576, -std::round(std::sin(angle) * 1048576) / 1048576};
}

double Ground::least_repose_step() const {
  return givens.repose_steps.empty() ? static_cast<float>(givens.repose_step)
                                     : std::ranges::min(givens.repose_steps.cells);
}

int Ground::tilt(int axis, double share) const {
  if (!givens.wind_degrees || givens.model == "dunes") return 0;
  return static_cast<int>(std::lround(share * least_repose_step() * givens.wind_strength /
                                      (givens.wind_strength + 3) * wind().at(axis) *
                                      static_cast<float>(distance(axis))));
}

int Ground::local_tilt(int axis, float step) const {
  return static_cast<int>(step * static_cast<float>(givens.wind_strength / (givens.wind_strength + 3) *
                                                    wind().at(axis) * static_cast<float>(distance(axis))));
}

std::uint32_t Ground::column_key(int x) const { return key(givens.seed, 0, x); }

std::uint32_t Ground::row_key(int y, std::uint32_t step) const {
  return mixed(key(givens.seed, 1, (y + heights.height) % heights.height) + step * golden);
}

float Ground::mottle(Place at) const {
  // Knots are 8 cells apart, and are blended by a smooth step in 256ths.
  auto const blend = [](int place) {
    double const t = place % 8 / 8.0;
    return std::floor(256 * t * t * (3 - 2 * t)) / 256;
  };
  auto const curve = [&](int knot_row) {
    int x = at.x + static_cast<int>(key(givens.seed, 3, knot_row) % 256);
    if (givens.edges == "wrap") x %= heights.width;
    auto const value = [&](int knot) { return key(givens.seed, 2, knot) % 257 / 128.0 - 1; };
    return std::lerp(value(x / 8), value(x / 8 + 1), blend(x));
  };
  double const upper = curve(at.y / 8);
  return real(upper) + real((curve(at.y / 8 + 1) - upper) * blend(at.y));
}

void Ground::supply(Place at, int amount) {
  if (wall(at)) return;
  int const change = std::max(amount, -depth(at));
  heights[at] += change;
  (change > 0 ? added : removed) += std::abs(change);
}

void Ground::feed(std::uint32_t step) {
  auto const substep = static_cast<int>(step % givens.substeps);
  bool const has_clock = givens.model == "avalanche" || givens.model == "dunes";
  for (Place const at : givens.source.places()) {
    int const total = givens.source[at];
    auto const given_by = [&](int end) {
      if (end == givens.substeps) return total;
      if (has_clock) return whole(real(total) * std::min(real(end) * real(1.0 / givens.substeps), 0.999999F));
      return total / givens.substeps * end + std::clamp(total % givens.substeps, -end, end);
    };
    supply(at, given_by(substep + 1) - given_by(substep));
  }
}

}  // namespace reference
