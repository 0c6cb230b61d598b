#include "pressure/pressure.hpp"

#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

/// The share of a load at `from` that reaches each cell of a row after `layers` layers, by summing over
/// paths.
std::vector<double> reach_of(int from, int layers, int length, double spread) {
  std::vector<double> shares(length, 0);
  shares[from] = 1;
  for (; layers > 0; --layers) {
    std::vector<double> next(length, 0);
    for (int x = 0; x < length; ++x) {
      for (int const side : {-1, 0, 1})
        next[std::clamp(x + side, 0, length - 1)] += shares[x] * (side == 0 ? 1 - 2 * spread : spread);
    }
    shares = next;
  }
  return shares;
}

/// The paper's equation (10): the sum over every block of its weight times the share that reaches the cell.
Field<double> direct_pressure(Field<float> const& heights, Field<float> const& newtons, double cell) {
  double const block = cell / std::tan(radians(34));
  Field<double> pascals(heights.size(), 0);
  for (int index = 0; index < static_cast<int>(heights.cells()); ++index) {
    int const layers = std::max(1, static_cast<int>(std::ceil(heights[index] / block)));
    for (int layer = 0; layer < layers; ++layer) {
      double const load = std::min(block, heights[index] - layer * block) * 1600 * 9.81 +
                          (layer == layers - 1 ? newtons[index] / cell / cell : 0);
      auto const across = reach_of(index % heights.width(), layer, heights.width(), 0.4);
      auto const down = reach_of(index / heights.width(), layer, heights.height(), 0.4);
      for (std::size_t i = 0; i < pascals.cells(); ++i)
        pascals[i] += load * across[i % across.size()] * down[i / across.size()];
    }
  }
  return pascals;
}

TEST_CASE("pressure matches the direct sum over blocks, and adds up to the weight") {
  Field<float> const heights = hill({17, 12});
  Field<float> const newtons = disc(heights.size(), 12, 9, 2, 4e6F);
  Pressure pressure(device(), heights.size(), {4, 4}, {});
  Field<float> const pascals = pressure.update(heights, newtons);
  Field<double> const direct = direct_pressure(heights, newtons, 4);
  double const peak = *std::max_element(direct.begin(), direct.end());
  for (std::size_t i = 0; i < direct.cells(); ++i) CHECK(std::abs(pascals[i] - direct[i]) < 1e-5 * peak);
  CHECK(total(pascals) * 16 == about(total(heights) * 16 * 1600 * 9.81 + total(newtons), 1e-6));
}

TEST_CASE("local updates do less work than a full pass, and give the same bits") {
  Field<float> heights = mapped(hill({200, 150}), [](float height) { return 3 + height / 5; });
  Field<float> newtons(heights.size(), 0);
  Pressure local(device(), heights.size(), {}, {});
  static_cast<void>(local.update(heights, newtons));
  for (int round = 0; round < 6; ++round) {
    heights(39 * round, 149 - 29 * round) += round % 2 == 0 ? 14.5F : -2.0F;
    newtons(60 + round, 50) += 1e5F;
    Pressure full(device(), heights.size(), {}, {});
    CHECK(local.update(heights, newtons) == full.update(heights, newtons));
    CHECK(local.work() < full.work() / 2);
  }
}

TEST_CASE("the pressure command and the pressure layer agree, and no load leaks into cells with no data") {
  Workplace const place;
  Field<float> heights = hill();
  heights(12, 8) = NAN;
  place.put("in.exr", heights);
  place.run("run in.exr -o out --frames 0-0 --layers pressure");
  double const weight = place.run("pressure in.exr -o out.exr --json").json()["weight"];
  CHECK(weight == about(total(heights) * 1600 * 9.81, 1e-6));
  CHECK(std::isnan(place.field("out.exr")(12, 8)));
  place.run("compare out.exr out/pressure.0000.exr");
}

}  // namespace
}  // namespace slipface::test
