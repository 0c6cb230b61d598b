#include "processes/color.hpp"

#include "scene/colors.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

class Repainting final : public Process {
 public:
  explicit Repainting(Simulation& simulation) : board_(simulation.board()) {}

  /// As with an animated input, the map's change is added to what the sand has.
  void begin_frame(Maps const& before, Maps const& maps) override {
    if (maps[control::color] == before[control::color]) return;
    Rect const area = changed_area(control::color, before, maps);
    if (!area.empty()) board_.hold({area});
    for (int channel = 0; channel < 3; ++channel) {
      PlaneOf<float> const& plane = plane::color.at(channel);
      if (!area.empty()) {
        Field<float> values = board_.read(plane, area);
        Field<float> const old = channel_of(*before[control::color], channel, area);
        Field<float> const now = channel_of(*maps[control::color], channel, area);
        for (std::size_t i = 0; i < values.cells(); ++i) values[i] = values[i] - old[i] + now[i];
        control::color.tidy(values);
        board_.put(plane, values, area, area);
      }
      board_.note_change(plane, area);
    }
  }

  void resume(Maps const& /*before*/, Maps const& /*maps*/, Moment const& /*now*/) override {}

 private:
  Board& board_;
};

template <bool OnObjects>
CapturedLayer capture_color(Simulation& simulation, Rect window) {
  std::vector<Rider> channels;
  for (PlaneOf<float> const& plane : plane::color) channels.emplace_back(simulation.board(), plane, window);
  return [channels = std::move(channels)](Snapshot const& snapshot) -> AreaFiller {
    return [&](Rect area, float* values) {
      std::ranges::copy(
          interleaved({channels[0].in(snapshot, area, OnObjects), channels[1].in(snapshot, area, OnObjects),
                       channels[2].in(snapshot, area, OnObjects)}),
          values);
    };
  };
}

}  // namespace

Layer const& color_layer() {
  static Layer const layer{.name = "color", .channels = 3, .needs = "color", .capture = capture_color<false>};
  return layer;
}

Layer const& carried_color_layer() {
  static Layer const layer{
      .name = "carried-color", .channels = 3, .needs = "color", .capture = capture_color<true>};
  return layer;
}

ProcessKind const& color_process() {
  static ProcessKind const kind{
      .applies = [](Settings const& settings) { return settings.has(control::color); },
      .make = make_process<Repainting>,
      .planes = {&plane::lowest},
      .layers = {&color_layer()}};
  return kind;
}

}  // namespace slipface
