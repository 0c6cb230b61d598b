#pragma once

#include "solver/solver.hpp"

namespace slipface {

/// Works out how the wind speeds up over the envelope, for `dunes`. That reaches far, so it is done between
/// launches; kernels/wind/speed_up.cl draws how.
class SpeedUp {
 public:
  /// `stand_in` is the ground that the wind feels where there is no data. It is worked out unless it is
  /// given; see `filled_in`.
  explicit SpeedUp(Solver& solver, Field<Quanta> const& stand_in = {});
  [[nodiscard]] static std::string program();

  /// Has the wind follow the present shape of the ground.
  void update(Heading wind) {
    gather();
    spread(wind);
  }

  // The two halves of that.
  /// Sums the cells of the board, and of the other ranks', into `sums`.
  void gather();
  /// Whole numbers. Between `gather` and `spread`, each part of a map needs the total of all the parts'.
  [[nodiscard]] Buffer const& sums() const { return levels_.front().half; }
  [[nodiscard]] std::size_t sum_count() const {
    return Size{levels_.front().stride, levels_.front().finer[1]}.cells();
  }
  /// Sets the speed-up plane, with its ghost cells.
  void spread(Heading wind);

 private:
  /// For each of `count` rows, the rows that it is a weighted sum of.
  struct Filter {
    int count = 0;
    int taps = 0;
    Buffer rows, weights;
  };
  struct View {
    Buffer buffer;
    int offset = 0;
    int stride = 0;
  };
  /// Axis 0 runs down the columns of the level before, and along this one's rows.
  struct Level {
    std::array<int, 2> finer{}, cells{};
    /// In world units.
    std::array<double, 2> spacing{};
    double width = 0;
    std::array<Filter, 2> shrink, grow;
    int stride = 0;
    Buffer half, heights, sum;
  };

  void add_level(double width);
  void filter(Filter const& filter, View const& from, int columns, View const& to, bool turns,
              Buffer const& stand_in = {});
  [[nodiscard]] Response response_of(std::size_t level, Heading wind) const;

  Board* board_;
  CellSize cell_;
  double quantum_;
  Buffer stand_in_;
  std::vector<Level> levels_;
  Kernel filter_, respond_;
};

}  // namespace slipface
