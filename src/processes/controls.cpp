#include "processes/processes.hpp"
#include "scene/ground.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

class Controls final : public Process {
 public:
  explicit Controls(Simulation& simulation)
      : scene_(simulation.scene()), maps_(simulation.maps()), solver_(simulation.solver()) {}

  void begin_frame(Maps const& before, Maps const& maps) override {
    set_planes(before, maps);
    if (maps.surface_is_animated || maps[control::emit] != before[control::emit])
      solver_.set(plane::source, scene_.sources(before, maps, scene_.cells()));
  }

  void add_demand(Demand& demand) override {
    demand.source = std::max(demand.source, solver_.greatest_source());
  }

  void add_loads(Field<float>& newtons) override {
    if (Map const& given = maps_[control::force]) newtons = *given;
  }

  void resume(Maps const& before, Maps const& maps, Moment const& /*now*/) override {
    set_planes(scene_.first(), maps);
    if (maps.surface_is_animated || maps[control::emit])
      solver_.set(plane::source, scene_.sources(before, maps, scene_.cells()));
  }

 private:
  /// The planes hold the maps of `old`.
  void set_planes(Maps const& old, Maps const& maps) {
    for (Control const* control : all_controls()) {
      Map const& map = maps[*control];
      if (control->plane == nullptr || map == old[*control]) continue;
      solver_.set(*control->plane, scene_.encode(*control, *map), changed_area(*control, old, maps));
    }
    for (DerivedPlane const& derived : derived_planes()) {
      bool has_changed = false;
      Rect area;
      for (Control const* control : derived.maps) {
        if (maps[*control] == old[*control]) continue;
        has_changed = true;
        area = area.united(changed_area(*control, old, maps));
      }
      if (has_changed && derived.is_used(scene_.settings()))
        solver_.set(*derived.plane, derived.derive(scene_, maps, scene_.cells()), area);
    }
  }

  Scene const& scene_;
  /// Those of the present frame.
  Maps const& maps_;
  Solver& solver_;
};

}  // namespace

ProcessKind const& controls_process() {
  static ProcessKind const kind{.make = make_process<Controls>};
  return kind;
}

}  // namespace slipface
