#include <numbers>

#include "base/hash.hpp"
#include "grid/resample.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

using doctest::Approx;

Sandbox one_substep_a_frame(Sandbox box) {
  box.settings.set(param::substeps, 1);
  return box;
}

/// The share of lone spikes that topple toward each of the nine cells around and including their own.
Field<double> shares_of_directions(Model const& model, std::optional<double> wind, double strength) {
  constexpr int spikes = 100;
  Sandbox box = trial_sandbox({3 * spikes, 3 * spikes}, model, Edges::closed, {}, 0);
  if (wind) box.settings.set(param::wind, *wind);
  box.settings.set(param::wind_strength, strength);
  box.heights =
      generate(box.heights.size(), [](int x, int y) { return x % 3 == 1 && y % 3 == 1 ? 100'000 : 0; });
  Field<Quanta> const after = run_frames(device(), one_substep_a_frame(box), plain, 1).heights;
  Field<double> shares({3, 3}, 0);
  for (int y = 0; y < after.height(); ++y) {
    for (int x = 0; x < after.width(); ++x)
      shares(x % 3, y % 3) += after(x, y) > 0 ? 1.0 / (spikes * spikes) : 0;
  }
  return shares;
}

}  // namespace

TEST_CASE("the row of nine stacks comes out step for step") {
  constexpr Quanta unit = 4096;
  auto const row = [](std::array<int, 9> stacks) {
    return generate({9, 1}, [&](int x, int) { return stacks.at(x) * unit; });
  };
  for (ScheduleKind const schedule : all_schedules) {
    Sandbox box = one_substep_a_frame(level_sandbox({9, 1}, sandpile4_model(), 2 * unit));
    box.settings.set(param::transfer, 0.5);
    box.heights = row({0, 1, 3, 4, 2, 1, 3, 3, 0});
    CHECK(run_frames(device(), box, {schedule}, 1).heights == row({0, 2, 2, 3, 3, 2, 2, 2, 1}));
    CHECK(run_frames(device(), box, {schedule}, 2).heights == row({1, 1, 2, 3, 3, 2, 2, 2, 1}));
    CHECK(run_frames(device(), box, {schedule}, 9).heights == row({1, 1, 2, 3, 3, 2, 2, 2, 1}));
  }
}

TEST_CASE("sand turns a column into a round cone at the slope asked") {
  Sandbox box = level_sandbox({129, 129});
  box.heights = disc({129, 129}, 64, 64, 13, 206 * box.repose_step);
  Field<Quanta> const cone = at_rest(box);
  CHECK(total_quanta(cone) == total_quanta(box.heights));
  std::vector<double> radii;
  for (int angle = 0; angle < 360; angle += 5) {
    double const upper = radius_at(cone, 64, radians(angle), 0.7 * cone(64, 64));
    double const lower = radius_at(cone, 64, radians(angle), 0.1 * cone(64, 64));
    CHECK(0.6 * cone(64, 64) / (lower - upper) == Approx(box.repose_step).epsilon(0.02));
    radii.push_back(lower);
  }
  CHECK(std::ranges::max(radii) / std::ranges::min(radii) < 1.01);
}

TEST_CASE("wind weights each direction by 1 + strength * cos, and never below 0") {
  for (Model const* model : {&sandpile4_model(), &sandpile8_model()}) {
    for (double const strength : {0.0, 1.0, 50.0}) {
      Field<double> const shares = shares_of_directions(*model, 60, strength);
      Field<double> const weights = generate({3, 3}, [&](int x, int y) {
        bool const allowed = model == &sandpile8_model() ? x != 1 || y != 1 : (x + y) % 2 == 1;
        return allowed ? std::max(0.0, 1 + strength * std::cos(std::atan2(1 - y, x - 1) - radians(60))) : 0;
      });
      double total = 0;
      for (double const weight : weights) total += weight;
      for (int const i : {0, 1, 2, 3, 5, 6, 7, 8}) CHECK(std::abs(shares[i] - weights[i] / total) < 0.015);
    }
  }
}

TEST_CASE("without wind the pick is even") {
  Field<double> const shares = shares_of_directions(sandpile8_model(), std::nullopt, 1);
  for (int const i : {0, 1, 2, 3, 5, 6, 7, 8}) CHECK(std::abs(shares[i] - 0.125) < 0.015);
}

TEST_CASE("sedimentation adds scale * clamp(mean - h, 0, M), and the ledger shows it") {
  Sandbox box = one_substep_a_frame(level_sandbox({9, 5}, sandpile8_model(), 8000));
  box.settings.set(param::sedimentation, 0.5);
  box.heights(2, 2) = -800;
  box.heights(6, 2) = -6000;
  Outcome const outcome = run_frames(device(), box, plain, 1);
  CHECK(outcome.heights(2, 2) == -800 + 400);
  CHECK(outcome.heights(6, 2) == -6000 + 1000);
  CHECK(outcome.added == 1400);
}

TEST_CASE("gradient moves flow times the drop, downhill on both axes") {
  Sandbox box = one_substep_a_frame(level_sandbox({3, 3}, gradient_model()));
  box.settings.set(param::gradient_rate, 0.125);
  box.heights(1, 1) = 80'000;
  Field<Quanta> const after = run_frames(device(), box, plain, 1).heights;
  for (int const i : {1, 3, 5, 7}) CHECK(after[i] == 10'000);
  CHECK(after(1, 1) == 40'000);
}

TEST_CASE("under wind sand rests shallower on the side that faces downwind") {
  Sandbox box = level_sandbox({201, 1});
  box.settings.set(param::wind, 0);
  box.heights(100, 0) = 1500 * box.repose_step;
  Field<Quanta> const pile = at_rest(box);
  CHECK(pile(110, 0) - pile(111, 0) == Approx(0.75 * box.repose_step).epsilon(0.02));
  CHECK(pile(90, 0) - pile(89, 0) == Approx(1.25 * box.repose_step).epsilon(0.02));
}

TEST_CASE("each axis of an oblong cell rests at the same angle") {
  Sandbox box = level_sandbox({129, 129});
  box.cell = {1, 2};
  box.heights = disc({129, 129}, 64, 64, 6, 300 * box.repose_step);
  Field<Quanta> const cone = at_rest(box);
  CHECK(cone(74, 64) - cone(84, 64) == Approx(10.0 * box.repose_step).epsilon(0.02));
  CHECK(cone(64, 69) - cone(64, 74) == Approx(10.0 * box.repose_step).epsilon(0.02));
}

TEST_CASE("an angle map gives each side of a pile its own slope") {
  Sandbox box = level_sandbox({201, 1});
  box.heights(100, 0) = 1500 * box.repose_step;
  box.set(plane::repose, generate({201, 1}, [](int x, int) { return x < 100 ? 8192.0F : 16384.0F; }));
  Field<Quanta> const pile = at_rest(box);
  CHECK(pile(90, 0) - pile(89, 0) == Approx(8192).epsilon(0.02));
  CHECK(pile(110, 0) - pile(111, 0) == Approx(16384).epsilon(0.02));
}

TEST_CASE("a poured cone has the volume poured and the height that its angle implies") {
  Sandbox box = level_sandbox({129, 129});
  box.set(plane::source, disc({129, 129}, 64, 64, 2, 10 * box.repose_step + 7));
  Outcome const poured = run_frames(device(), box, plain, 100);
  CHECK(poured.added == 100 * total_quanta(box[plane::source]));
  box.controls.clear();
  box.heights = poured.heights;
  Field<Quanta> const cone = at_rest(box);
  CHECK(total_quanta(cone) == poured.added);
  double const radius = std::cbrt(3 * static_cast<double>(poured.added) / box.repose_step / std::numbers::pi);
  CHECK(cone(74, 64) == Approx((radius - 10) * box.repose_step).epsilon(0.03));
}

TEST_CASE("an open edge drains a plateau down to a slope from the starting height") {
  Sandbox box = level_sandbox({41, 41}, sandpile4_model());
  box.settings.set(param::edges, Edges::open);
  box.heights = disc({41, 41}, 20, 20, 15, 200 * box.repose_step);
  Outcome const outcome = run_frames(device(), box, plain, 1500);
  CHECK(outcome.removed > total_quanta(box.heights) * 9 / 10);
  CHECK(outcome.heights(0, 20) < box.repose_step);
  CHECK(outcome.heights(20, 20) < 21 * box.repose_step);
}

TEST_CASE("on random scenes the books balance, frozen cells keep still and depth is never negative") {
  for (std::uint32_t seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    Size const size{1 + static_cast<int>(random_bits(seed, 1) % 90),
                    1 + static_cast<int>(random_bits(seed, 2) % 90)};
    Sandbox const box =
        trial_sandbox(size, *all_models()[seed % all_models().size()],
                      all_edges.at(seed / all_models().size() % 3), TrialControls::all(), seed);
    Outcome const end = run_frames(device(), box, plain, 3);
    CHECK(total_quanta(box.heights) + end.added - end.removed ==
          total_quanta(end.heights) + total_quanta(end.load));
    int thawed = 0;
    int undermined = 0;
    for (std::size_t i = 0; i < size.cells(); ++i) {
      bool const frozen = box[plane::mobility][i] == 0 || box.heights[i] == no_ground;
      thawed += frozen && end.heights[i] != box.heights[i] ? 1 : 0;
      undermined += end.heights[i] < box[plane::bedrock][i] ? 1 : 0;
    }
    CHECK(thawed == 0);
    CHECK(undermined == 0);
  }
}

TEST_CASE("a wrapped map has no seam: shifting the input shifts the result") {
  for (std::uint32_t seed = 0; seed < 20; ++seed) {
    Size const size{2 + static_cast<int>(random_bits(seed, 3) % 90),
                    2 + static_cast<int>(random_bits(seed, 4) % 90)};
    auto const shifted = [&](Field<Quanta> const& field) {
      return generate(size,
                      [&](int x, int y) { return field((x + 13) % size.width, (y + 7) % size.height); });
    };
    // The sandpile rules draw their picks by position, so only the other two can match cell for cell.
    Sandbox box = trial_sandbox(size, seed % 2 == 0 ? sand_model() : gradient_model(), Edges::wrap, {}, seed);
    Field<Quanta> const expected = shifted(run_frames(device(), box, fast, 4).heights);
    box.heights = shifted(box.heights);
    CHECK(run_frames(device(), box, fast, 4).heights == expected);
  }
}

TEST_CASE("one scene rests in the same shape at 256 and at 1024 cells a side") {
  auto const resting_shape = [](int side) {
    Sandbox box = level_sandbox({side, side}, sand_model(), 4096 * 1024 / side);
    box.heights = generate({side, side}, [&](int x, int y) {
      double const u = (x + 0.5) / side;
      double const v = (y + 0.5) / side;
      return (std::hypot(u - 0.3, v - 0.4) < 0.06 ? 500'000 : 0) + (u > 0.625 && v > 0.75 ? 250'000 : 0);
    });
    return resampled(mapped(at_rest(box), [](Quanta height) { return static_cast<float>(height); }),
                     {256, 256});
  };
  Field<float> const coarse = resting_shape(256);
  Field<float> const fine = resting_shape(1024);
  double squares = 0;
  for (std::size_t i = 0; i < fine.cells(); ++i) squares += std::pow(fine[i] - coarse[i], 2);
  CHECK(std::sqrt(squares / static_cast<double>(fine.cells())) < 0.002 * std::ranges::max(fine));
}

}  // namespace slipface::test
