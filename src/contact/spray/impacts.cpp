#include "contact/spray/impacts.hpp"

namespace slipface::contact {
namespace {

constexpr char const* craters_part = "craters";

/// The bowl's radius over the fourth root of the work, and its depth over its radius. Both are calibrated on
/// the craters of balls.
constexpr double bowl_radius = 0.77;
constexpr double bowl_depth = 0.4;
/// The time in which it opens, over that of a fall by half its radius.
constexpr double opening_time = 0.25;
/// Work within so many cells of a bowl joins it.
constexpr double joining_distance = 1.5 * square_side;
/// A smaller bowl would not show.
constexpr double least_radius = 1.5;

}  // namespace

void Impacts::add_work(Square const& square) {
  Work const& work = square.work;
  auto const total = static_cast<double>(work.work);
  double const x = square.place[0] + 0.5 + static_cast<double>(work.moment[0]) / total;
  double const y = square.place[1] + 0.5 + static_cast<double>(work.moment[1]) / total;
  Press const& press = workspace_->press;
  auto const way_from = [&](Crater const& crater) {
    Point const way{x - crater.x, y - crater.y, 0};
    return press.wraps != 0
               ? Point{std::remainder(way[0], press.width), std::remainder(way[1], press.height), 0}
               : way;
  };
  auto const near = std::ranges::find_if(craters_, [&](Crater const& crater) {
    return length_of(way_from(crater)) < crater.final_radius / 2 + joining_distance;
  });
  Crater& crater = near != craters_.end() ? *near : craters_.emplace_back(Crater{x, y});
  double const added = total / 256 / units_.quanta() * units_.cell.area() / (units_.length * units_.length);
  Point const way = way_from(crater);
  crater.work += added;
  crater.x += way[0] * added / crater.work;
  crater.y += way[1] * added / crater.work;
  crater.fastest = std::max(crater.fastest, work.speed / 256.0);
  if (added > crater.work / 100) crater.quiet = 0;
}

void Impacts::begin_stride(std::span<Square const> squares,
                           std::function<double(int, int)> const& strength_at) {
  for (Square const& square : squares) {
    if (square.work.work > 0) add_work(square);
  }
  Press const& press = workspace_->press;
  for (Crater& crater : craters_) {
    Size const size = units_.map.size();
    double const strength = strength_at(wrapped(static_cast<int>(crater.x) - units_.map.left, size.width),
                                        wrapped(static_cast<int>(crater.y) - units_.map.top, size.height)) /
                            units_.length;
    double const loose = bowl_radius * std::sqrt(std::sqrt(crater.work));
    // Cohesion takes its share of the work. And sand cannot be thrown further than the body's own speed would
    // take it.
    double const radius =
        std::min({loose / std::sqrt(std::sqrt(1 + strength / loose)), crater.fastest * crater.fastest / 3,
                  static_cast<double>(std::max(size.width, size.height))});
    crater.final_radius = std::max(crater.final_radius, radius);
    double const volume = std::numbers::pi / 2 * bowl_depth * radius * radius * radius * units_.quanta() *
                          units_.length * units_.length / units_.cell.area();
    // Ground that holds together leaves in clumps.
    crater.parcel_size = static_cast<std::int64_t>(std::min(
        std::max(4 * volume / press.most_parcels, press.parcel_size * (1 + std::min(strength / 8, 5.0))),
        0x1p26));
  }
  std::erase_if(craters_, [](Crater const& crater) {
    return crater.quiet > 4 * opening_time * std::sqrt(crater.final_radius);
  });
}

double Impacts::fastest() const {
  double speed = 0;
  for (Crater const& crater : craters_) speed = std::max(speed, crater.fastest);
  // They scatter.
  return 1.25 * speed;
}

void Impacts::add_squares(std::vector<int>& squares) const {
  for (Crater const& crater : craters_) {
    if (crater.final_radius < least_radius) continue;
    workspace_->for_blocks(Rect::of_cell(static_cast<int>(crater.x), static_cast<int>(crater.y))
                               .grown(static_cast<int>(crater.final_radius) + 2),
                           square_side, [&](int square) { squares.push_back(square); });
  }
}

std::vector<Impact> Impacts::step(double time) {
  std::vector<Impact> impacts;
  for (Crater& crater : craters_) {
    crater.quiet += time;
    if (crater.final_radius < least_radius) continue;
    double const before = crater.radius;
    crater.radius +=
        (crater.final_radius - before) * time / (time + opening_time * std::sqrt(crater.final_radius));
    auto const x = static_cast<int>(crater.x);
    auto const y = static_cast<int>(crater.y);
    impacts.push_back({{x, y},
                       {real(crater.x - x), real(crater.y - y)},
                       {real(before), real(crater.radius)},
                       {real(bowl_depth * before), real(bowl_depth * crater.radius)},
                       real(crater.fastest),
                       static_cast<int>(crater.parcel_size)});
  }
  return impacts;
}

void Impacts::save(StateParts& state) const { state[craters_part] = bytes_of(std::span(craters_)); }

void Impacts::load(StateParts const& state) { craters_ = values_in<Crater>(state, craters_part); }

}  // namespace slipface::contact
