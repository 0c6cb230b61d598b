#include "processes/processes.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// Rock that sinks does so at the start of a frame. Rock that rises waits until its end, for the sand that an
/// animated input brings with it.
class Bedrock final : public Process {
 public:
  explicit Bedrock(Simulation& simulation) : scene_(simulation.scene()), solver_(simulation.solver()) {}

  void begin_frame(Maps const& before, Maps const& maps) override {
    if (!moves(before, maps)) return;
    Field<Quanta> const old = scene_.bedrock(before);
    next_ = scene_.bedrock(maps);
    changed_ = differing_area(old, next_);
    set(mapped(old, next_, [](Quanta a, Quanta b) { return std::min(a, b); }), changed_);
  }

  void end_frame() override {
    if (!next_.empty()) set(std::exchange(next_, {}), changed_);
  }

  void resume(Maps const& before, Maps const& maps, Moment const& now) override {
    set(scene_.bedrock(now.within_frame() ? before : maps), Rect::of(scene_.size()));
    if (now.within_frame()) begin_frame(before, maps);
  }

 private:
  [[nodiscard]] bool moves(Maps const& before, Maps const& maps) const {
    return maps[control::bedrock] != before[control::bedrock] ||
           (scene_.settings().has(param::sand_depth) && maps.surface != before.surface);
  }

  /// Sets the bedrock within an area to the rock that was `given`, less what has weathered.
  void set(Field<Quanta> given, Rect area) {
    Board const& board = solver_.board();
    if (board.rule().uses(plane::worn) && !area.empty()) {
      Field<Quanta> const worn = board.read(plane::worn, area);
      for (int y = area.top; y < area.bottom; ++y) {
        for (int x = area.left; x < area.right; ++x)
          given(x, y) = std::max(given(x, y) - worn(x - area.left, y - area.top), -height_limit);
      }
    }
    solver_.set(plane::bedrock, std::move(given), area);
  }

  Scene const& scene_;
  Solver& solver_;
  /// The rock at the end of this frame, if it moves, and where it does.
  Field<Quanta> next_;
  Rect changed_;
};

}  // namespace

ProcessKind const& bedrock_process() {
  static ProcessKind const kind{.applies =
                                    [](Settings const& settings) {
                                      return settings.has(control::bedrock) ||
                                             settings.has(param::sand_depth);
                                    },
                                .make = make_process<Bedrock>,
                                .planes = {&plane::bedrock}};
  return kind;
}

}  // namespace slipface
