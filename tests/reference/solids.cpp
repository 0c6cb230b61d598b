#include "solids.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace reference {
namespace {

/// How finely the means over headings, leans and starting places are taken.
constexpr int headings = 24;
constexpr int leans = 7;
constexpr int starts = 2;

Place cell_of(double x, double y) {
  return {static_cast<int>(std::floor(x)), static_cast<int>(std::floor(y))};
}

/// Each open cell hands a share of what it got to each open neighbour.
void add_smoothed(Grid<double>& gains, Grid<double> const& landed, Grid<double> const& depths, double share) {
  for (Place const at : landed.places()) {
    gains[at] += landed[at];
    for (Place const step : {Place{-1, 0}, Place{1, 0}, Place{0, -1}, Place{0, 1}}) {
      if (!landed.holds(at + step) || depths[at + step] > 0) continue;
      gains[at] -= landed[at] * share;
      gains[at + step] += landed[at] * share;
    }
  }
}

/// A cell that stands above those two away from it takes less of what lands.
double appetite(Grid<double> const& depths, Place at) {
  double sunk = 0;
  for (Place const step : {Place{-2, 0}, Place{2, 0}, Place{0, -2}, Place{0, 2}}) sunk += depths[at + step];
  return 1 - std::min(2.5 * sunk, 0.85);
}

/// Lays sand along a line, most of it a little way out, until the band ends or the body is in the way.
void lay(Grid<double>& landed, Grid<double> const& depths, Vector const& start, double band, double amount) {
  auto const [x, y, heading] = start;
  std::vector<std::pair<Place, double>> weights;
  double total = 0;
  for (int step = 0; step + 0.5 < band; ++step) {
    Place const at = cell_of(x + step * std::cos(heading), y + step * std::sin(heading));
    if (depths[at] > 0) break;
    double const along = (step + 0.5) / band;
    total +=
        weights.emplace_back(at, (1 - along) * std::min(0.25 + 3 * along, 1.0) * appetite(depths, at)).second;
  }
  for (auto const& [at, weight] : weights) landed[at] += amount * weight / total;
}

/// Sends a share of a cell's sand out by the shortest of five evenly spread ways.
void heave_from(Grid<double>& landed, Grid<double> const& depths, Place cell, double first_heading,
                double share) {
  for (int length = 1;; ++length) {
    for (int way = 0; way < 5; ++way) {
      double const heading = first_heading + way * 0.4 * std::numbers::pi;
      Place const exit =
          cell_of(cell.x + 0.5 + length * std::cos(heading), cell.y + 0.5 + length * std::sin(heading));
      if (depths[exit] > 0) continue;
      double const band = 1.9 * depths[cell] + 0.5 * length + 1.2;
      for (int lean = -leans + 1; lean < leans; ++lean) {
        // Leans are the difference of two even chances.
        double const chance = static_cast<double>(leans - std::abs(lean)) / (leans * leans * starts * starts);
        for (int start = 0; start < starts * starts; ++start) {
          int const row = start / starts;
          lay(landed, depths,
              {exit.x + (start % starts + 0.5) / starts, exit.y + (row + 0.5) / starts,
               heading + std::atan(0.7 * lean / leans)},
              band, share * chance * depths[cell]);
        }
      }
      return;
    }
  }
}

}  // namespace

std::optional<Span> span_at(std::vector<Triangle> const& mesh, double x, double y) {
  // The height of each face on the line, and which way it is turned.
  std::vector<std::pair<double, int>> hits;
  for (auto const& [a, b, c] : mesh) {
    auto const area = [&](Vector const& p, Vector const& q) {
      return (p[0] - x) * (q[1] - y) - (q[0] - x) * (p[1] - y);
    };
    std::array const areas{area(b, c), area(c, a), area(a, b)};
    double const whole = areas[0] + areas[1] + areas[2];
    if (std::ranges::all_of(areas, [&](double part) { return part * whole > 0; }))
      hits.emplace_back((areas[0] * a[2] + areas[1] * b[2] + areas[2] * c[2]) / whole, whole > 0 ? 1 : -1);
  }
  if (hits.empty()) return std::nullopt;
  std::ranges::sort(hits);
  int winding = 0;
  for (std::size_t i = 0; i < hits.size(); ++i) {
    winding += hits[i].second;
    if (winding == 0 && (i + 1 == hits.size() || hits[i + 1].first - hits[i].first >= 1))
      return Span{hits[0].first, hits[i].first};
  }
  return Span{hits[0].first, HUGE_VAL};
}

Grid<double> heave_around(Grid<double> const& depths) {
  Grid<double> landed = depths.filled_with(0.0);
  for (Place const cell : depths.places()) {
    for (int turn = 0; turn < headings && depths[cell] > 0; ++turn)
      heave_from(landed, depths, cell, (turn + 0.5) * 2 * std::numbers::pi / headings, 1.0 / headings);
  }
  Grid<double> gains = depths.filled_with(0.0);
  add_smoothed(gains, landed, depths, 1.0 / 8);
  return gains;
}

void land(Grid<double>& gains, double x, double y, double volume) {
  int const spread = std::clamp(static_cast<int>(1.6 + 1.6 * std::cbrt(volume)), 2, 8);
  Grid<double> landed = gains.filled_with(0.0);
  double total = 0;
  for (Place const at : landed.places()) {
    auto const [across, down] = at - cell_of(x, y);
    double const distance = std::hypot(at.x + 0.5 - x, at.y + 0.5 - y) / (spread + 0.5);
    if (distance < 1 && std::max(std::abs(across), std::abs(down)) <= spread)
      total += landed[at] = std::pow(1 - distance * distance, 2);
  }
  for (Place const at : landed.places()) landed[at] *= volume / total;
  add_smoothed(gains, landed, gains.filled_with(0.0), 1.0 / 6);
}

}  // namespace reference
