#include "processes/processes.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// Rock rises in rounds, each of at most this share of a repose step if the frame has steps enough.
constexpr double rise_a_round = 0.25;

/// Rock that sinks does so at the start of a frame. Rock that rises does so evenly through it, and a little
/// behind the sand that an animated input brings with it.
class Bedrock final : public Process {
 public:
  explicit Bedrock(Simulation& simulation) : scene_(simulation.scene()), solver_(simulation.solver()) {}

  void begin_frame(Maps const& before, Maps const& maps) override {
    if (!moves(before, maps)) return;
    Field<Quanta> const old = scene_.bedrock(before, scene_.cells());
    rock_ = scene_.bedrock(maps, scene_.cells());
    changed_ = differing_area(old, rock_);
    last_ = cropped(rock_, changed_);
    first_ = mapped(cropped(old, changed_), last_, [](Quanta a, Quanta b) { return std::min(a, b); });
    // Where the input rises as much, its own sand does the lifting, and the rock follows at the frame's end.
    rises_ = mapped(first_, last_, [](Quanta from, Quanta to) { return to - from; });
    for (int y = 0; y < rises_.height() && maps.surface != before.surface; ++y) {
      for (int x = 0; x < rises_.width(); ++x) {
        auto const height_in = [&](Maps const& inputs) {
          return scene_.codec().encode((*inputs.surface)(changed_.left + x, changed_.top + y));
        };
        if (rises_(x, y) > 0)
          rises_(x, y) =
              scene_.settings().has(param::sand_depth)
                  ? 0
                  : std::clamp(rises_(x, y) - (height_in(maps) - height_in(before)), 0, rises_(x, y));
      }
    }
    greatest_rise_ = team().max(rises_.empty() ? 0 : std::ranges::max(rises_));
    rounds_ = static_cast<int>(std::ceil(greatest_rise_ / (rise_a_round * scene_.repose_step())));
    set_round(0);
  }

  void add_demand(Demand& demand) override { demand.source = std::max(demand.source, greatest_rise_); }

  [[nodiscard]] int most_steps(Moment const& now) const override {
    int steps = 1;
    while (rounds_ > 1 && steps < now.steps_left() && round_at(now.share(steps)) == round_) ++steps;
    return rounds_ > 1 ? steps : INT32_MAX;
  }

  void after_steps(Moment const& /*before*/, Moment const& now) override {
    if (now.within_frame() && round_at(now.share()) != round_) set_round(round_at(now.share()));
  }

  void end_frame() override {
    if (rock_.empty()) return;
    set_area([&](int x, int y) { return last_(x, y); });
    rock_ = {};
    rounds_ = round_ = greatest_rise_ = 0;
  }

  void resume(Maps const& before, Maps const& maps, Moment const& now) override {
    Maps const& reached = now.within_frame() ? before : maps;
    bool const weathers = solver_.board().rule().uses(plane::worn);
    if (weathers || moves(scene_.first(), reached)) {
      rock_ = scene_.bedrock(reached, scene_.cells());
      changed_ =
          weathers ? scene_.cells() : differing_area(scene_.bedrock(scene_.first(), scene_.cells()), rock_);
      set_area([&](int x, int y) { return rock_(changed_.left + x, changed_.top + y); });
      rock_ = {};
    }
    if (!now.within_frame()) return;
    begin_frame(before, maps);
    after_steps(now, now);
  }

 private:
  [[nodiscard]] Team team() const { return scene_.team(); }
  [[nodiscard]] bool moves(Maps const& before, Maps const& maps) const {
    return maps[control::bedrock] != before[control::bedrock] ||
           (scene_.settings().has(param::sand_depth) && maps.surface != before.surface);
  }
  [[nodiscard]] int round_at(double share) const { return static_cast<int>(share * rounds_); }

  void set_round(int round) {
    round_ = round;
    set_area([&](int x, int y) {
      return first_(x, y) + static_cast<Quanta>(std::int64_t{rises_(x, y)} * round / std::max(rounds_, 1));
    });
  }

  /// Sets the bedrock where it changes to the rock that is `given`, less what has weathered.
  template <typename Function>
  void set_area(Function given) {
    Board const& board = solver_.board();
    Field<Quanta> const worn = board.rule().uses(plane::worn) && !changed_.empty()
                                   ? board.read(plane::worn, changed_)
                                   : Field<Quanta>();
    for (int y = 0; y < changed_.size().height; ++y) {
      for (int x = 0; x < changed_.size().width; ++x)
        rock_(changed_.left + x, changed_.top + y) =
            std::max(given(x, y) - (worn.empty() ? 0 : worn(x, y)), -height_limit);
    }
    // Moved there and back, since it may be large.
    AnyField whole = std::move(rock_);
    solver_.set(plane::bedrock, whole, changed_);
    rock_ = std::get<Field<Quanta>>(std::move(whole));
  }

  Scene const& scene_;
  Solver& solver_;
  /// The whole map's rock, in a frame in which it moves, and the area in which it does.
  Field<Quanta> rock_;
  Rect changed_;
  /// In that area: the rock once it has sunk, at the frame's end, and what it rises by within the frame.
  Field<Quanta> first_, last_, rises_;
  Quanta greatest_rise_ = 0;
  int rounds_ = 0;
  int round_ = 0;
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
