#include "contact/pose.hpp"

namespace slipface {
namespace {

/// Calls `visit` with the index of each cell that two rectangles share: in the first, and in the second.
template <typename Function>
void for_shared_cells(Rect first, Rect second, Function visit) {
  Rect const shared = first.clipped(second);
  for (int y = shared.top; y < shared.bottom; ++y) {
    auto const start = [&](Rect in) {
      return static_cast<std::size_t>(y - in.top) * in.size().width + (shared.left - in.left);
    };
    std::size_t const in_first = start(first);
    std::size_t const in_second = start(second);
    for (int x = 0; x < shared.size().width; ++x) visit(in_first + x, in_second + x);
  }
}

}  // namespace

Footprint const& Part::footprint(Quanta ceiling) {
  if (!is_drawn_up_to(ceiling)) {
    drawn_ = std::make_shared<Footprint const>(draw_(ceiling));
    ceiling_ = ceiling;
  }
  return *drawn_;
}

PoseIndex::PoseIndex(Pose pose, Size period)
    : parts_(std::move(pose)), places_a_part_(period.cells() > 0 ? 9 : 1) {
  for (Part const& part : parts_) {
    for (int copy = 0; copy < places_a_part_; ++copy)
      places_.add(part.area.moved((copy % 3 - 1) * period.width, (copy / 3 - 1) * period.height));
  }
}

bool PoseIndex::any_in(Rect window, std::function<bool(Part const&)> const& test) const {
  return std::ranges::any_of(places_.overlapping(window),
                             [&](int place) { return test(parts_[place / places_a_part_]); });
}

Cover PoseIndex::cover(Rect window, Wanted wanted) {
  auto const size_if = [window](bool asked) { return asked ? window.size() : Size{}; };
  Cover cover{{window.size(), no_ground},
              {size_if(wanted.velocities), {}},
              {size_if(wanted.bodies), -1},
              {size_if(wanted.tops), -no_ground}};
  for (int const place : places_.overlapping(window)) {
    Part& part = parts_[place / places_a_part_];
    Footprint const& footprint = part.footprint(wanted.ceiling);
    bool const moves = !footprint.velocity.empty();
    for_shared_cells(places_[place], window, [&](std::size_t own, std::size_t cell) {
      Quanta const underside = footprint.underside[own];
      // Of two undersides at one height, the one that moves counts.
      if (underside == no_ground || underside > cover.underside[cell] ||
          (underside == cover.underside[cell] && !moves))
        return;
      cover.underside[cell] = underside;
      if (wanted.velocities) cover.velocity[cell] = moves ? footprint.velocity[own] : Velocity{};
      if (wanted.bodies) cover.body[cell] = part.body;
    });
    if (!wanted.tops || !part.draw_top) continue;
    Field<Quanta> const top = part.draw_top();
    for_shared_cells(places_[place], window, [&](std::size_t own, std::size_t cell) {
      cover.top[cell] = std::max(cover.top[cell], top[own]);
    });
  }
  return cover;
}

}  // namespace slipface
