#pragma once

// The planes that every model has, or may have.

#include <array>

#include "engine/plane.hpp"
#include "grid/height_codec.hpp"

namespace slipface::plane {

/// The surface, with `wall_offset` added where a cell is a wall.
inline constexpr PlaneOf<Quanta> heights{
    {.name = "heights", .role = Role::evolving, .blank = no_ground, .saved = Saved::always}};

inline constexpr PlaneOf<Quanta> bedrock{{.name = "bedrock"}};
/// 1 is free and 0 is frozen.
inline constexpr PlaneOf<float> mobility{{.name = "mobility"}};
/// The repose step of each cell: in a Sandbox as whole quanta, and on the device as Model::repose_value.
inline constexpr PlaneOf<float> repose{{.name = "repose", .rim = Rim::nearest}};
/// The height of sand that weighs as much as the force on the cell.
inline constexpr PlaneOf<Quanta> force{{.name = "force"}};
/// The same for the push of balls.
inline constexpr PlaneOf<Quanta> ball_force{{.name = "ball_force", .saved = Saved::always}};
/// What each cell gains, or loses if negative: in a Sandbox for a frame, and on the device for a substep.
inline constexpr PlaneOf<Quanta> source{{.name = "source"}};
inline constexpr PlaneOf<Quanta> source_remainder{{.name = "source_remainder"}};
/// The quanta that have left each cell in this frame.
inline constexpr PlaneOf<float> flow{{.name = "flow", .role = Role::record, .saved = Saved::within_frames}};

/// Kernels are built for exactly those of these that a scene uses, so the others cost nothing.
inline constexpr auto optional = std::to_array<Plane const*>(
    {&bedrock, &mobility, &repose, &force, &ball_force, &source, &source_remainder, &flow});

}  // namespace slipface::plane
