#include "processes/processes.hpp"
#include "scene/colors.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// Each frame starts by taking a share off the sand's difference from the input, and then the sand slides.
/// Walls stay as they are, and so does the ground that an object stands on.
class Healing final : public Process {
 public:
  explicit Healing(Simulation& simulation)
      : scene_(simulation.scene()),
        board_(simulation.board()),
        // As a float, since maths libraries differ in the last bit of a double.
        share_(static_cast<float>(
            -std::expm1(-frame_seconds(scene_.settings()) / scene_.settings()[param::heal]))) {}

  void begin_frame(Maps const& before, Maps const& /*maps*/) override {
    Sleep::Mark start;
    Ledger ledger = board_.ledger();
    for (Rect const area : board_.sleep().changed_since(start).areas(board_.cells())) {
      for (Rect const strip : strips_of(area, 1 << 20)) heal(strip, before, ledger);
    }
    board_.set_ledger(ledger);
    board_.fill_ghosts(board_.rule().with_role(Role::evolving));
  }

  void resume(Maps const& /*before*/, Maps const& /*maps*/, Moment const& /*now*/) override {}

 private:
  /// At least a quantum of it, so that it ends.
  [[nodiscard]] Quanta part_of(std::int64_t difference) const {
    return static_cast<Quanta>(std::copysign(std::ceil(share_ * std::abs(static_cast<double>(difference))),
                                             static_cast<double>(difference)));
  }

  /// `healed` gives the new value of each cell that is no wall, from its number in the area and its old one.
  template <typename T, typename Function>
  void edit(PlaneOf<T> const& plane, Rect area, Field<Quanta> const& heights, Function healed) {
    if (!board_.rule().uses(plane)) return;
    Field<T> const old = board_.read(plane, area);
    Field<T> values = old;
    for (std::size_t i = 0; i < values.cells(); ++i) {
      if (heights[i] < wall_offset / 2) values[i] = healed(i, values[i]);
    }
    Rect const changed = differing_area(old, values).moved(area.left, area.top);
    if (changed.empty()) return;
    board_.hold({changed});
    board_.put(plane, values, area, changed);
    board_.sleep().disturb(changed.grown(1));
  }

  void heal(Rect area, Maps const& maps, Ledger& ledger) {
    Field<Quanta> const heights = board_.read(plane::heights, area);
    Field<Quanta> targets =
        mapped(cropped(*maps.surface, area), [&](float height) { return scene_.codec().encode(height); });
    if (board_.rule().uses(plane::bedrock))
      targets = mapped(targets, board_.read(plane::bedrock, area),
                       [](Quanta target, Quanta rock) { return std::max(target, rock); });
    auto const gain = [&](std::size_t i) { return part_of(std::int64_t{targets[i]} - heights[i]); };
    edit(plane::heights, area, heights, [&](std::size_t i, Quanta height) {
      (gain(i) > 0 ? ledger.added : ledger.removed) += std::abs(gain(i));
      return height + gain(i);
    });
    edit(plane::bed, area, heights,
         [&](std::size_t i, Quanta bed) { return std::min(bed, heights[i]) + gain(i); });
    edit(plane::worked, area, heights,
         [&](std::size_t /*i*/, Quanta depth) { return depth - part_of(depth); });
    edit(plane::lowest, area, heights, [&](std::size_t i, Quanta lowest) {
      lowest = without_wall(lowest);
      return std::min(lowest + part_of(std::int64_t{targets[i]} - lowest), heights[i] + gain(i));
    });
    for (int channel = 0; channel < 3 && board_.rule().uses(plane::lowest); ++channel) {
      Field<float> const given = given_color(control::color, scene_.settings(), maps, channel, area);
      edit(plane::color.at(channel), area, heights, [&](std::size_t i, float value) {
        auto const healed = static_cast<float>(value + (double{given[i]} - value) * share_);
        return std::abs(healed - given[i]) < 1e-4 ? given[i] : healed;
      });
    }
  }

  Scene const& scene_;
  Board& board_;
  double share_;
};

}  // namespace

ProcessKind const& healing_process() {
  static ProcessKind const kind{.applies = [](Settings const& settings) { return settings.has(param::heal); },
                                .make = make_process<Healing>};
  return kind;
}

}  // namespace slipface
