#pragma once

#include "base/reporter.hpp"
#include "scene/volume.hpp"
#include "solver/clock.hpp"

namespace slipface {

class Simulation;
struct Snapshot;

/// Work that is done between a simulation's steps, such as pressing colliders or weathering rock. The calls
/// come in the order in which they are declared, and each does nothing unless it is overridden.
class Process {
 public:
  Process() = default;
  Process(Process const&) = delete;
  Process& operator=(Process const&) = delete;
  virtual ~Process() = default;

  /// `before` and `maps` are the inputs at the frame's start and at its end.
  virtual void begin_frame(Maps const& /*before*/, Maps const& /*maps*/) {}
  /// Raises what the clock must keep up with, which may shorten the steps.
  virtual void add_demand(Demand& /*demand*/) {}
  /// If it throws OutOfRoom, it must have changed nothing that it saves.
  virtual void begin_stride(Moment const& /*now*/) {}
  /// Comes before each run of steps, on the same terms.
  virtual void make_room(Moment const& /*now*/) {}
  /// How many steps may be taken in a row before it must act again.
  [[nodiscard]] virtual int most_steps(Moment const& /*now*/) const { return INT32_MAX; }
  virtual void before_steps(Moment const& /*now*/) {}
  virtual void after_steps(Moment const& /*before*/, Moment const& /*now*/) {}
  virtual void end_frame() {}

  // These may come between any two steps.
  /// False while it moves anything, or is about to.
  [[nodiscard]] virtual bool at_rest() { return true; }
  /// Adds its share of the ledger: the sand that it keeps off the ground.
  virtual void add_held_sand(HeldSand& /*held*/) {}
  /// The quanta of the input that were never sand, as inside a solid. The ledger starts without them.
  [[nodiscard]] virtual std::int64_t absent_sand() { return 0; }
  /// Adds the newtons with which it presses on each cell. The field is empty until something does.
  virtual void add_loads(Field<float>& /*newtons*/) {}
  /// Adds what it has to show besides layers.
  virtual void add_to(Snapshot& /*snapshot*/) {}
  /// Follows that, once the snapshot has its heights.
  virtual void add_grains(Snapshot& /*snapshot*/) {}

  /// Adds the state that it has outside planes. The simulation saves those.
  virtual void save(StateParts& /*state*/) {}
  /// Takes that state back, in a simulation that has not moved.
  virtual void load(StateParts const& /*state*/) {}
  /// Follows `load`, and rebuilds what the inputs determine. The arguments are those of the last
  /// `begin_frame`, and the moment reached since. Saved planes that passes see are loaded afterwards.
  virtual void resume(Maps const& before, Maps const& maps, Moment const& /*now*/) {
    begin_frame(before, maps);
  }
};

/// What is known of a process before there is a simulation. Models list these.
struct ProcessKind {
  /// Whether a scene with these settings has it. Null for always.
  bool (*applies)(Settings const& settings) = nullptr;
  /// The processes that come earlier in the model's list have been made by then.
  std::unique_ptr<Process> (*make)(Simulation& simulation) = nullptr;
  /// The planes that it adds. Their buffers, checkpoints, bands and memory estimate follow from this.
  std::vector<Plane const*> planes;
  /// The memory that it needs for each cell, besides those planes.
  int bytes_per_cell = 0;
  /// The layers that a model gains by listing it. They can be asked for in a scene that does without it.
  std::vector<Layer const*> layers;
  /// It can move sand that its own weight would leave at rest, to heights beyond the input's.
  bool drives_sand = false;
  /// What to call it, if it cannot work on a board that is kept in patches.
  std::string_view needs_whole_map;
  /// Refuses a scene that it cannot serve, and tells the user what it makes of one that it can. It is called
  /// before a device is opened.
  void (*vet)(Scene const& scene, Reporter const& reporter) = nullptr;
  /// Whether a state was saved before its physics was corrected.
  bool (*has_changed_since)(StateParts const& state) = nullptr;
  /// Sets what the rule must know of it.
  void (*prepare)(Scene const& scene, Sandbox& sandbox) = nullptr;
  /// The kernels that it launches, so that they can be built side by side. One that is left out here is built
  /// when it is first used.
  Programs (*programs)(Scene const& scene, Rule const& rule, DeviceInfo const& device) = nullptr;
};

/// A `make` for a process whose constructor takes the simulation.
template <typename T>
[[nodiscard]] std::unique_ptr<Process> make_process(Simulation& simulation) {
  return std::make_unique<T>(simulation);
}

/// The kinds that apply, of those that the settings' model lists.
[[nodiscard]] std::vector<ProcessKind const*> processes_for(Settings const& settings);
/// Has each of them vet the scene.
void vet(Scene const& scene, Reporter const& reporter);
/// Whether anything but its own weight acts on the sand.
[[nodiscard]] bool is_driven(Settings const& settings, Maps const& maps);

}  // namespace slipface
