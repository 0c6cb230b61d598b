#pragma once

#include <deque>

#include "contact/bodies/bodies.hpp"
#include "contact/displace/packing.hpp"
#include "contact/forces/collider_force.hpp"
#include "contact/forces/sinking.hpp"

namespace slipface::contact {

/// Sums what the sand does to each collider, and moves those that have a mass. The host waits for a step's
/// sums only if a collider has a mass or a stiffness.
class Forces {
 public:
  Forces(Scene const& scene, Workspace const& workspace, Bodies& bodies, Packing const& packing,
         Units const& units);
  Forces(Forces const&) = delete;
  Forces& operator=(Forces const&) = delete;
  ~Forces();

  /// Refuses a collider that is a map.
  void begin_frame(Maps const& maps);
  [[nodiscard]] bool has_masses() const;
  /// Whether one of those is rising or sinking, or is about to.
  [[nodiscard]] bool is_stirring() const;

  /// Moves those by the step that follows.
  void move(Moment const& now);
  /// Follows a press, or stands for one if nothing is near the sand. `first` and `last` are the shares of the
  /// frame that its step covers.
  void feel(double first, double last, bool has_pressed);
  /// The means over the frame so far, for each collider.
  [[nodiscard]] std::vector<ColliderForce> means();

  void save(StateParts& state);
  void load(StateParts const& state);

 private:
  /// A checkpoint holds its bytes. It is in the map's axes.
  struct Body {
    /// Each step's, times its share of the frame.
    Point force{}, torque{};
    /// How far it has moved and turned without the sand yielding.
    Point shift{}, twist{};
    /// The strain at which its stiffness meets the sand's strength.
    double yield = 0;
    /// From 0 while the sand has long held it, to 1 while it keeps yielding.
    double flowing = 0;
    Sinking sinking;
    /// How fast the lift changed in the last step.
    double lift_rate = 0;
  };
  struct Step {
    double share;
    std::vector<Wrench> sums;
  };

  [[nodiscard]] double stiffness_of(std::size_t body) const;
  [[nodiscard]] ForceQuery query_for(std::size_t body, double first, double last);
  /// Waits for the steps that are queued, and adds them up.
  void collect();
  void add(std::size_t body, Wrench const& wrench, double share);
  void hand_over_lift(std::size_t body);

  Scene const& scene_;
  Workspace const& workspace_;
  Bodies& bodies_;
  Packing const& packing_;
  Units units_;
  Resistance resistance_;
  /// The newtons in a whole number of a sum.
  double newtons_;
  std::vector<double> masses_;
  std::vector<Body> states_;
  std::deque<Step> queued_;
  Buffer queries_, sums_;
  Kernel resist_, weigh_;
};

}  // namespace slipface::contact
