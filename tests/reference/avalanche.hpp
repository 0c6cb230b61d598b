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
  [[nodiscard]] int new_bed(Place at, float steepness, float settling, float share, float dither) const;
  [[nodiscard]] int new_talus(Place at) const;
  [[nodiscard]] bool bonded(Place at) const;
  /// The drop that the bed holds at rest.
  [[nodiscard]] float start_step(Place at) const;
  /// The speeds at which sand leaves a cell: backward and forward along each axis.
  [[nodiscard]] std::array<std::array<float, 2>, 2> leaving_speeds(Place at, float cosine) const;
  void note_peaks(Faces<float> const& slid);
  [[nodiscard]] int rolling(Place at) const { return ground_.beyond(at) ? 0 : rolling_[ground_.inside(at)]; }
  [[nodiscard]] bool blocked(int axis, Place at) const;
  [[nodiscard]] float mixed_speed(int axis, Place at, Faces<float> const& slid, Faces<int> const& flux) const;
  void mix_drift(Faces<int> const& flux);

  Ground& ground_;
  /// The shorter side of a cell in quanta, and the step in units of sqrt(cell / g).
  double cell_;
  double dt_;
  double stop_share_;
  double gap_;
  int film_;
  std::array<float, 2> closeness_{};
  std::array<int, 2> tilt_{};
  Grid<int> bed_, rolling_, talus_;
  Faces<float> speed_;
};

}  // namespace reference
