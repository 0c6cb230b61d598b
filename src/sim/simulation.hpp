#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Sand and the processes that act on it, moved through frames. A frame is `begin_frame` and then calls to
/// `advance` until it is over. How the steps are divided among the calls does not change the result.
///
/// A call that is refused for its arguments changes nothing. After any other error it refuses to go on,
/// unless memory has run out between two steps.
class Simulation {
 public:
  /// `extras` are planes that only layers need, such as the flow.
  Simulation(Device& device, Scene scene, Tuning tuning = {}, std::set<Plane const*> extras = {});
  Simulation(Simulation const&) = delete;
  Simulation& operator=(Simulation const&) = delete;
  ~Simulation() = default;

  /// The programs that such a simulation builds. Empty for a map so large that finding out would take long.
  [[nodiscard]] static Programs foreseen_programs(DeviceInfo const& device, Scene const& scene, Tuning tuning,
                                                  std::set<Plane const*> extras);

  /// `maps` are the inputs at the frame's end.
  void begin_frame(Maps maps);
  /// Stops early at the end of the frame.
  void advance(int most_steps = INT32_MAX);
  /// Takes so few steps that the caller can look for a wish to stop in between.
  void advance_briefly();
  /// False once an error has left it part way through a change.
  [[nodiscard]] bool is_whole() const { return !broken_; }
  [[nodiscard]] bool within_frame() const { return now().within_frame(); }
  [[nodiscard]] Moment const& now() const { return clock_->now(); }
  [[nodiscard]] std::uint32_t steps() const { return steps_; }

  [[nodiscard]] Scene const& scene() const { return scene_; }
  [[nodiscard]] Maps const& maps() const { return maps_; }
  [[nodiscard]] Solver& solver() { return solver_; }
  [[nodiscard]] Board& board() { return solver_.board(); }
  [[nodiscard]] std::vector<std::unique_ptr<Process>> const& processes() { return processes_; }
  /// The first process of that type; null if there is none.
  template <typename T>
  [[nodiscard]] T* find() {
    for (auto const& process : processes_) {
      if (T* found = dynamic_cast<T*>(process.get())) return found;
    }
    return nullptr;
  }

  /// Throws unless the ledger balances.
  [[nodiscard]] Volume volume();
  /// Nothing moves, or is about to.
  [[nodiscard]] bool at_rest();
  /// How many steps the first so many frames take, if things go on moving as they do now. Refuses a shot that
  /// would be too long, or unstable.
  [[nodiscard]] double steps_in(int frames);
  /// The downward force on each cell; empty if nothing can press on the sand.
  [[nodiscard]] Field<float> newtons();

  /// Everything that the inputs do not determine. Throws unless the ledger balances.
  [[nodiscard]] StateParts save();
  /// Takes up a state saved after `steps` steps, in a simulation that has not moved. `before` and `maps`
  /// are the inputs at the start and at the end of the frame of the last of those steps.
  void restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps);

 private:
  /// Runs `work`, and remembers if it fails part way.
  template <typename Work>
  void change(Work work);
  [[nodiscard]] Demand demand();
  /// How many steps the processes allow in a row.
  [[nodiscard]] int steps_allowed() const;
  /// Gets all the memory that the next steps need, and returns how many they may be.
  [[nodiscard]] int prepare_steps();
  void take_steps(int count);
  void end_frame();

  Scene scene_;
  Solver solver_;
  Maps maps_;
  std::unique_ptr<Clock> clock_;
  std::vector<std::unique_ptr<Process>> processes_;
  /// Cell steps that have been queued since the host last waited for the device.
  std::size_t queued_ = 0;
  std::uint32_t steps_ = 0;
  bool broken_ = false;
};

/// Tells the user if a state was saved under an earlier revision of its model.
void note_change_of_rule(StateParts const& state, Settings const& settings, Reporter const& reporter);

}  // namespace slipface
