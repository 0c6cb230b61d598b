#pragma once

// The planes that every model has, or may have.

#include <array>
#include <bit>

#include "engine/plane.hpp"
#include "grid/height_codec.hpp"

namespace slipface::plane {

/// The surface, with `wall_offset` added where a cell is a wall.
inline constexpr PlaneOf<Quanta> heights{{.name = "heights",
                                          .role = Role::evolving,
                                          .blank = no_ground,
                                          .saved = Saved::always,
                                          .starts_as_surface = true}};

inline constexpr PlaneOf<Quanta> bedrock{{.name = "bedrock"}};
/// How far weathering has lowered the bedrock under the rock that was given.
inline constexpr PlaneOf<Quanta> worn{{.name = "worn", .role = Role::aside, .saved = Saved::always}};
/// 1 is free and 0 is frozen.
inline constexpr PlaneOf<float> mobility{{.name = "mobility"}};
/// The repose step of each cell: in a Sandbox as whole quanta, and on the device as Model::repose_value. In
/// some of those forms 0 is an infinite step, and a wind's share of that would overflow in the ghost cells.
inline constexpr PlaneOf<float> repose{
    {.name = "repose", .blank = std::bit_cast<std::int32_t>(1.0F), .rim = Rim::nearest}};
/// The height of sand that weighs as much as the force on the cell.
inline constexpr PlaneOf<Quanta> force{{.name = "force"}};
/// The same for the push of balls.
inline constexpr PlaneOf<Quanta> ball_force{{.name = "ball_force", .saved = Saved::always}};
/// What each cell gains in a frame, or loses if negative. The device holds a substep's share, unless the
/// model's clock keeps time.
inline constexpr PlaneOf<Quanta> source{{.name = "source"}};
inline constexpr PlaneOf<Quanta> source_remainder{{.name = "source_remainder"}};
/// The quanta that have left each cell in this frame.
inline constexpr PlaneOf<float> flow{{.name = "flow", .role = Role::record, .saved = Saved::within_frames}};

/// 1 where a collider or a ball has been.
inline constexpr PlaneOf<std::uint8_t> touched{
    {.name = "touched", .role = Role::aside, .saved = Saved::always}};

// Those of a model with momentum.

/// The top of the sand at rest. Where it is above the surface, it counts as being at the surface.
inline constexpr PlaneOf<Quanta> bed{{.name = "bed",
                                      .role = Role::evolving,
                                      .blank = no_ground,
                                      .saved = Saved::always,
                                      .starts_as_surface = true}};
/// The speed of the rolling layer along the bed, toward the right and downward; see `speed_unit`.
inline constexpr PlaneOf<float> speed_x{
    {.name = "speed_x", .role = Role::evolving, .place = Place::right_face, .saved = Saved::always}};
inline constexpr PlaneOf<float> speed_y{
    {.name = "speed_y", .role = Role::evolving, .place = Place::lower_face, .saved = Saved::always}};
/// With cohesion: the height of an upright wall that just stands, and the surface that is measured from; see
/// kernels/rules/avalanche/cohesion.cl.
inline constexpr PlaneOf<float> strength{{.name = "strength"}};
inline constexpr PlaneOf<Quanta> talus{{.name = "talus",
                                        .role = Role::evolving,
                                        .blank = no_ground,
                                        .saved = Saved::or_afresh,
                                        .starts_as_surface = true}};
/// The greatest that the sliding layer's depth has been, and the square of twice its speed.
inline constexpr PlaneOf<Quanta> peak_depth{
    {.name = "peak_depth", .role = Role::evolving, .saved = Saved::always}};
inline constexpr PlaneOf<float> peak_speed{
    {.name = "peak_speed", .role = Role::evolving, .saved = Saved::always}};
/// From each cell back to where its sand started, in cells toward the right and downward.
inline constexpr PlaneOf<float> drift_x{
    {.name = "drift_x", .role = Role::evolving, .saved = Saved::always, .rides = Riding{-1, 0}}};
inline constexpr PlaneOf<float> drift_y{
    {.name = "drift_y", .role = Role::evolving, .saved = Saved::always, .rides = Riding{0, -1}}};

/// The same twice more, but each is kept from stretching and is renewed in its turn, which the phase says;
/// see kernels/rules/rest.cl.
inline constexpr PlaneOf<float> rest_x{
    {.name = "rest_x", .role = Role::evolving, .saved = Saved::always, .rides = Riding{-1, 0}}};
inline constexpr PlaneOf<float> rest_y{
    {.name = "rest_y", .role = Role::evolving, .saved = Saved::always, .rides = Riding{0, -1}}};
inline constexpr PlaneOf<float> rest2_x{
    {.name = "rest2_x", .role = Role::evolving, .saved = Saved::always, .rides = Riding{-1, 0}}};
inline constexpr PlaneOf<float> rest2_y{
    {.name = "rest2_y", .role = Role::evolving, .saved = Saved::always, .rides = Riding{0, -1}}};
inline constexpr PlaneOf<float> rest_phase{
    {.name = "rest_phase", .role = Role::evolving, .saved = Saved::always, .rides = Riding{}}};
/// The greatest depth that has slid over each cell, less what has healed.
inline constexpr PlaneOf<Quanta> worked{{.name = "worked", .role = Role::evolving, .saved = Saved::always}};

// Those of coloured sand; see kernels/rules/color.cl. Each colour is linear red, green and blue.

using ColorPlanes = std::array<PlaneOf<float>, 3>;
[[nodiscard]] constexpr ColorPlanes color_planes(std::array<std::string_view, 3> names, Plane like) {
  auto const named = [&](std::string_view name) {
    like.name = name;
    return PlaneOf<float>(like);
  };
  return {named(names[0]), named(names[1]), named(names[2])};
}
inline constexpr ColorPlanes color =
    color_planes({"color_0", "color_1", "color_2"},
                 {.role = Role::evolving, .rim = Rim::nearest, .saved = Saved::always, .rides = Riding{}});
inline constexpr ColorPlanes below = color_planes({"below_0", "below_1", "below_2"}, {});
inline constexpr ColorPlanes poured = color_planes({"poured_0", "poured_1", "poured_2"}, {});
/// The quanta that the emitter pours in a frame.
inline constexpr PlaneOf<float> pouring{{.name = "pouring"}};
/// The lowest that the sand at rest has ever been. Only what is under this has the colour below.
inline constexpr PlaneOf<Quanta> lowest{{.name = "lowest",
                                         .role = Role::evolving,
                                         .blank = no_ground,
                                         .saved = Saved::always,
                                         .starts_as_surface = true}};

// Those of a model in which wind carries sand.

/// The sand in the air over each cell.
inline constexpr PlaneOf<Quanta> load{{.name = "load", .role = Role::evolving, .saved = Saved::always}};
/// The surface that the wind follows: the ground, or the top of the still air behind a crest.
inline constexpr PlaneOf<Quanta> envelope{{.name = "envelope",
                                           .role = Role::evolving,
                                           .blank = no_ground,
                                           .saved = Saved::always,
                                           .starts_as_surface = true}};
/// What the wind's capacity gains from the envelope's shape, in `speed_up_unit`.
inline constexpr PlaneOf<std::int32_t> speed_up{{.name = "speed_up", .saved = Saved::always}};
/// The share of the ground that plants cover.
inline constexpr PlaneOf<float> vegetation{{.name = "vegetation"}};
/// The top of the colliders that stand on the ground.
inline constexpr PlaneOf<Quanta> shelter{{.name = "shelter", .blank = -height_limit}};
/// During a step, the tops of the solids that lie in the ground. They are rock to the sand above them.
inline constexpr PlaneOf<Quanta> solid_top{{.name = "solid_top", .blank = -height_limit}};

/// The planes that rules may name, though a scene does without them. Kernels are built for exactly those that
/// a scene uses, so the others cost nothing.
inline constexpr auto optional = std::to_array<Plane const*>(
    {&bedrock, &mobility, &repose, &force, &ball_force, &source, &source_remainder, &flow, &drift_x, &drift_y,
     &vegetation, &shelter, &strength, &talus, &peak_depth, &peak_speed});

}  // namespace slipface::plane
