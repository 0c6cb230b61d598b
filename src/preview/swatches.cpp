#include "preview/swatches.hpp"

#include "grid/mesh.hpp"

namespace slipface {
namespace {

Point as_point(Rgb const& color) { return {color[0], color[1], color[2]}; }

}  // namespace

std::vector<Rgb> choose_swatches(std::span<Rgb const> colors) {
  std::vector<Rgb> swatches{colors.front()};
  std::vector<double> gaps(colors.size(), HUGE_VAL);
  while (swatches.size() < most_swatches) {
    for (std::size_t i = 0; i < colors.size(); ++i)
      gaps[i] = std::min(gaps[i], squared_length(offset_of(as_point(colors[i]), as_point(swatches.back()))));
    auto const furthest = std::ranges::max_element(gaps);
    if (*furthest == 0) break;
    swatches.push_back(colors[furthest - gaps.begin()]);
  }
  return swatches;
}

Paint paint_for(Rgb const& color, std::span<Rgb const> swatches, double luck) {
  std::size_t best = 0;
  double least = HUGE_VAL;
  for (std::size_t first = 0; first < swatches.size(); ++first) {
    Point const wanted = offset_of(as_point(color), as_point(swatches[first]));
    for (std::size_t second = first + 1; second < swatches.size(); ++second) {
      Point const way = offset_of(as_point(swatches[second]), as_point(swatches[first]));
      double const share = std::clamp(dot(wanted, way) / squared_length(way), 0.0, 1.0);
      // A mix of unlike grains looks coarse, so that counts a little too.
      double const miss = squared_length(offset_of(wanted, scaled(way, share))) +
                          0.05 * share * (1 - share) * squared_length(way);
      if (miss >= least) continue;
      least = miss;
      best = luck < share ? second : first;
    }
  }
  return static_cast<Paint>(static_cast<std::size_t>(Paint::first_swatch) + best);
}

}  // namespace slipface
