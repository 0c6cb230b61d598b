#pragma once

#include <memory>

#include "engine/schedule.hpp"
#include "models/sandbox.hpp"

namespace slipface {

/// Every change of volume since the start, in quanta summed over cells.
struct Ledger {
  std::int64_t added = 0;
  std::int64_t removed = 0;
  /// A height left the range of fixed point. Nothing after that can be trusted.
  bool overflowed = false;
};

/// `sand` is at rest when no slope is steeper than this times the slope of repose.
inline constexpr double rest_slope_ratio = 1.01;

/// Runs a model on a device, in quanta. Fields have the size of the map. A control that the scene
/// uses may be set again between frames.
class Solver {
 public:
  /// `tuning.schedule` must not be automatic.
  Solver(Device& device, Scene const& scene, Tuning tuning);

  /// Where the new bedrock stands above the surface it lifts the surface, which the ledger counts as added.
  void set_bedrock(Field<Quanta> const& bedrock);
  /// 1 is free and 0 is frozen.
  void set_mobility(Field<float> const& mobility);
  void set_repose_steps(Field<Quanta> const& steps);
  /// As the height of sand of the same weight.
  void set_force(Field<Quanta> const& force);
  /// What each cell gains in a frame of `substeps` substeps; negative for a loss.
  void set_sources(Field<Quanta> const& per_frame, int substeps);

  /// Queues substeps, all within one frame.
  void advance(Steps steps);

  [[nodiscard]] Field<Quanta> heights() const;
  /// Tags every cell and says whether any is unstable. `unstable_cells` then gives the mask.
  [[nodiscard]] bool survey();
  [[nodiscard]] Field<std::uint8_t> unstable_cells() const;
  /// The quanta that have left each cell since `clear_flow`.
  [[nodiscard]] Field<float> flow() const;
  void clear_flow();
  [[nodiscard]] Ledger ledger() const;
  void set_ledger(Ledger const& ledger);

  [[nodiscard]] Board& board() { return board_; }

 private:
  /// Writes a control to the map's part of a plane, and what `ring_value` makes of the nearest map cell's
  /// value to the ring around it.
  template <typename T, typename Function>
  void write_with_ring(Buffer const& plane, Field<T> const& field, Function ring_value);
  void open_edges(Field<Quanta> const& heights);
  [[nodiscard]] Field<Quanta> flagged_heights() const;
  void write_map(Buffer const& plane, Field<Quanta> const& field);

  Board board_;
  std::unique_ptr<Schedule> schedule_;
  Kernel survey_;
  Buffer mask_, found_;
};

/// A stored height without the flag that makes the cell a wall.
[[nodiscard]] constexpr Quanta without_wall(Quanta stored) {
  return stored >= wall_offset / 2 && stored != no_ground ? stored - wall_offset : stored;
}

/// The sum over the cells that have data.
[[nodiscard]] std::int64_t total_quanta(Field<Quanta> const& heights);

}  // namespace slipface
