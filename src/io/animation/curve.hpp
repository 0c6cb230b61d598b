#pragma once

#include <cstdint>
#include <vector>

namespace slipface {

/// Some numbers that are keyed through time. They hold before the first key and after the last.
struct Curve {
  /// How they go from a key to the next.
  enum class Way : std::uint8_t { hold, hold_next, linear, cubic };
  struct Key {
    /// In seconds.
    double time = 0;
    Way way = Way::linear;
    /// Of a cubic: how far its handles reach from this key and from the next, as shares of the time between.
    double reach_out = 1.0 / 3;
    double reach_in = 1.0 / 3;
  };

  /// The numbers at each key.
  int width = 1;
  /// They are a quaternion's x, y, z and w.
  bool is_rotation = false;
  /// In order, and at least one.
  std::vector<Key> keys;
  std::vector<double> values;
  /// For each second, as they leave each key and as they arrive at it. Only cubics need them.
  std::vector<double> slopes_out, slopes_in;

  /// The last key at or before a time, or the first.
  [[nodiscard]] std::size_t key_before(double seconds) const;
  void sample(double seconds, double* result) const;
  [[nodiscard]] bool is_constant() const;
};

/// Files keep times as floats, so two that are this near are meant to be the same.
[[nodiscard]] double time_tolerance(double seconds);

}  // namespace slipface
