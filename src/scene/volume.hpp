#pragma once

#include "scene/scene.hpp"

namespace slipface {

/// Sand that is off the ground, in quanta, under names such as "airborne". A name is missing where no sand
/// can be so.
using HeldSand = std::map<std::string, std::int64_t>;

/// The ledger of a run. `end` is counted from the heights and from what is off the ground, not worked out
/// from the other three.
struct Volume {
  /// In quanta summed over the cells, from the codec's datum.
  std::int64_t start = 0;
  std::int64_t added = 0;
  std::int64_t removed = 0;
  std::int64_t end = 0;
  /// The parts of `end` that are off the ground.
  HeldSand held;
  /// The volume of one such quantum.
  double unit = 0;
  /// The input's heights times the area of a cell.
  double start_volume = 0;

  /// From what each rank holds. The `absent` quanta of the input were never sand. Throws if a height has left
  /// the range of fixed point, or if the books do not balance.
  [[nodiscard]] static Volume of(Scene const& scene, Ledger const& ledger, std::int64_t on_ground,
                                 HeldSand held = {}, std::int64_t absent = 0);

  [[nodiscard]] double added_volume() const { return static_cast<double>(added) * unit; }
  [[nodiscard]] double removed_volume() const { return static_cast<double>(removed) * unit; }
  [[nodiscard]] double held_volume(std::string const& name) const {
    return held.contains(name) ? static_cast<double>(held.at(name)) * unit : 0;
  }
  [[nodiscard]] double end_volume() const { return start_volume + added_volume() - removed_volume(); }
};

/// Refuses to go on once a height has left the codec's range.
void check_overflow(Ledger const& ledger, HeightCodec const& codec);

}  // namespace slipface
