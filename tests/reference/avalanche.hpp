#pragma once

#include "ground.hpp"

namespace reference {

/// Values on the faces of a map's cells: to the right of each place (axis 0), or below it (axis 1).
template <typename T>
class Faces {
 public:
  explicit Faces(Ground const& ground) : ground_(&ground) {
    Grid<int> const& map = ground.heights;
    values_.fill({map.width + 4, map.height + 4,
                  std::vector<T>(static_cast<std::size_t>(map.width + 4) * (map.height + 4))});
  }
  T& operator()(int axis, Place at) { return values_.at(axis)[slot(at)]; }
  T operator()(int axis, Place at) const { return values_.at(axis)[slot(at)]; }

 private:
  [[nodiscard]] Place slot(Place at) const {
    return (ground_->beyond(at) ? at : ground_->inside(at)) + Place{2, 2};
  }

  Ground const* ground_;
  std::array<Grid<T>, 2> values_;
};

/// The `avalanche` model, in --substeps equal steps a frame.
class Avalanche {
 public:
  explicit Avalanche(Ground& ground);

  void step(std::uint32_t number);
  /// 1 where sand moves or is about to.
  [[nodiscard]] Grid<int> unstable_cells() const;

  /// From each cell back to where its sand started.
  std::array<Grid<float>, 2> drift;
  /// The greatest depth of the sliding layer, and the square of twice its greatest speed.
  Grid<int> peak_depth;
  Grid<float> peak_speed;

 private:
  [[nodiscard]] int felt(Place at, int height) const;
  [[nodiscard]] float stop_step(Place at) const;
  /// Across the face toward the right or downward.
  [[nodiscard]] int tilt(int axis, Place at) const;
  [[nodiscard]] float steepness(Place at, bool of_beds) const;
  [[nodiscard]] float agitation(Place at) const;
  [[nodiscard]] bool still(Place at) const { return agitation(at) == 0 && !falls(at); }
  /// The drop that the bed could gain before it came loose.
  [[nodiscard]] float room(Place at, float steepness, float waking) const;
  [[nodiscard]] int new_bed(Place at, float room, int change) const;
  /// How much less a thin layer stirs the bed, and how much of a slide's flank a cell is.
  [[nodiscard]] float grip(Place at, float depth) const;
  [[nodiscard]] float flank(Place at) const;
  /// What a cell is after the bed has taken and given.
  struct Exchanged {
    int bed = 0;
    int rolling = 0;
    float cosine = 0;
    float friction = 0;
    float lift = 0;
    float sink = 0;
  };
  [[nodiscard]] Exchanged exchange(Place at, float dither) const;
  /// The thrusts on a cell's sand, and the speeds at which it leaves: backward and forward along each axis.
  using Ways = std::array<std::array<float, 2>, 2>;
  [[nodiscard]] Ways thrusts(Place at, float cosine) const;
  [[nodiscard]] Ways leaving_speeds(Place at, Ways thrusts, Exchanged const& cell) const;

  // In avalanche_cohesion.cpp.
  [[nodiscard]] int new_talus(Place at) const;
  [[nodiscard]] bool cracks(Place at) const;
  [[nodiscard]] bool bonded(Place at) const;
  /// The drop that the bed holds at rest.
  [[nodiscard]] float start_step(Place at) const;
  [[nodiscard]] float with_yield_stress(Place at, float friction, int depth) const;
  [[nodiscard]] float clod_drop(Place from, Place to) const;

  // In avalanche_inertia.cpp.
  [[nodiscard]] bool falls(Place at) const { return !ground_.beyond(at) && lift_[ground_.inside(at)] != 0; }
  [[nodiscard]] bool will_fall(Place at, int depth) const;
  /// In cells. The second is that of the shallower, if both fall.
  [[nodiscard]] float deep_part(int depth) const;
  [[nodiscard]] float falling_part(Place at, Place other) const;
  [[nodiscard]] float spreading(Faces<float> const& speeds, Place at) const;
  void accelerate(Place at, float before, Exchanged& cell) const;
  [[nodiscard]] float lifted_drop(Place from, Place to) const;
  [[nodiscard]] float carried_depth(Place at, Ways const& thrusts) const;
  [[nodiscard]] float evened(int axis, Place at, float speed) const;
  [[nodiscard]] float after_impact(float speed, Place into, Faces<float> const& slid) const;

  void note_peaks(Faces<float> const& slid);
  [[nodiscard]] int rolling(Place at) const { return ground_.beyond(at) ? 0 : rolling_[ground_.inside(at)]; }
  [[nodiscard]] bool blocked(int axis, Place at) const;
  [[nodiscard]] float mixed_speed(int axis, Place at, Faces<float> const& slid, Faces<int> const& flux) const;
  /// Mixes values as their sand has flowed. They gain `gain` for each cell that it goes.
  void ride(Grid<float>& values, Place gain, Faces<int> const& flux) const;

  Ground& ground_;
  /// The shorter side of a cell in quanta, and the step in units of sqrt(cell / g).
  double cell_;
  double dt_;
  double stop_share_;
  double gap_;
  int film_;
  int shallow_;
  std::array<float, 2> closeness_{};
  std::array<int, 2> tilt_{};
  Grid<int> bed_, rolling_, talus_, cracked_;
  Grid<float> lift_, sink_;
  Faces<float> speed_;
};

}  // namespace reference
