#pragma once

#include "ground.hpp"

namespace reference {

/// What the wind's capacity gains over an envelope, in 65536ths. Cells with no data hold `no_data`.
[[nodiscard]] Grid<int> speed_up_over(Grid<int> envelope, Ground const& ground);

/// The `dunes` model, under a steady wind.
class Dunes {
 public:
  explicit Dunes(Ground& ground);

  void feel_ground() { speed_up_ = speed_up_over(envelope_, ground_); }
  void step(std::uint32_t number);

  Grid<int> load;

 private:
  struct Cell {
    int envelope = 0;
    /// 0 in full shade.
    float open = 0;
    float pace = 0;
    std::array<float, 4> drops{};
  };

  /// Beyond a closed edge, or without data.
  [[nodiscard]] bool missing(Place at) const;
  [[nodiscard]] int top(Place at) const;
  [[nodiscard]] float inverse_square(Place at) const;
  [[nodiscard]] Cell look_at(Place at) const;
  [[nodiscard]] int lift(Place at, Cell const& cell, std::uint32_t step) const;
  /// Returns what drifts on.
  int send(Place at, Cell const& cell, int amount, Grid<int>& next);

  Ground& ground_;
  /// Cells in a tenth of the dune size, quanta in a cell, and quanta in a full load.
  double fineness_, cell_, full_;
  double hop_;
  std::array<float, 2> closeness_{}, nearness_{};
  std::array<double, 2> wind_{};
  Grid<int> envelope_, speed_up_;
};

}  // namespace reference
