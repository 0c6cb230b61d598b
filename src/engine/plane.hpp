#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>

namespace slipface {

enum class Role {
  /// Passes change it, and it lasts from step to step. It has two buffers, which launches swap.
  evolving,
  /// One pass writes it for the later passes of the same step.
  passing,
  /// Passes only read it. It may be written between launches.
  control,
  /// Each cell adds to its own as it is stepped, and no pass reads it.
  record,
  /// No pass sees it. It belongs to work that is done between launches.
  aside
};

/// Where a cell's value lies: in the cell, or on its face toward the right or downward.
enum class Place { cell, right_face, lower_face };

/// What a plane holds on the rim, which is the ring of cells beyond open edges.
enum class Rim {
  /// The plane's blank, unless Board::write_rim says otherwise.
  blank,
  /// The value of the nearest cell of the map.
  nearest
};

/// When a checkpoint holds a plane. One that it does not hold follows from the inputs.
enum class Saved {
  never,
  within_frames,
  always,
  /// Always, but earlier releases did not have it. If their checkpoints lack it, it starts afresh.
  or_afresh
};

/// What a value gains as its sand moves one cell to the right, and one cell down. A colour gains nothing.
struct Riding {
  int rightward = 0;
  int downward = 0;
};

/// One value for each cell, of 32 bits unless no pass sees it. Its buffers, kernel arguments, ghost cells,
/// checkpoints and share of the memory estimate are all derived from this.
struct Plane {
  /// In kernels and in checkpoints.
  std::string_view name;
  Role role = Role::control;
  Place place = Place::cell;
  /// The bits that it starts with, which also fill the ghost cells beyond closed edges. A rule must keep
  /// blank cells blank.
  std::int32_t blank = 0;
  Rim rim = Rim::blank;
  Saved saved = Saved::never;
  /// It starts as a copy of the heights, on the rim too.
  bool starts_as_surface = false;
  /// Set for an evolving plane of floats whose values travel with the sand; see kernels/rules/riders.cl.
  std::optional<Riding> rides;
  bool holds_floats = false;
  int value_bytes = 4;
};

/// `T` is std::int32_t, float or std::uint8_t.
template <typename T>
struct PlaneOf : Plane {
  explicit constexpr PlaneOf(Plane const& plane) : Plane(plane) {
    holds_floats = std::is_same_v<T, float>;
    value_bytes = sizeof(T);
  }
};

}  // namespace slipface
