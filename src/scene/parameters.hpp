#pragma once

// The parameters that turn a scene's maps into quanta, and those of what touches the sand.

#include "solver/parameters.hpp"

namespace slipface {

struct Ball {
  /// Right and down the picture from the top-left corner, and the height of the centre.
  std::array<double, 3> position{};
  double radius = 1;
  double mass = 1;
  std::array<double, 3> velocity{};

  /// As --ball takes it.
  [[nodiscard]] static Ball from_text(std::string_view text);
  [[nodiscard]] static std::string to_text(Ball const& ball);
};

/// Forces act on the sand, from a map or from balls.
[[nodiscard]] Condition has_forces();
/// There are balls that displace sand. Under `gradient` they float on springs instead.
[[nodiscard]] bool has_solid_balls(Settings const& settings);
/// There are such balls, or colliders.
[[nodiscard]] Condition has_solids();

/// Checkpoints of balls without momentum have it only if it was given.
[[nodiscard]] bool compress_is_recorded(Settings const& settings);
/// There are colliders, under a model whose sand can push back.
[[nodiscard]] Condition has_felt_colliders();

/// The ground has cohesion, from an option or from its material.
[[nodiscard]] bool is_cohesive(Settings const& settings);
/// That, or it has a limit to its packing.
[[nodiscard]] Condition holds_or_packs();
/// In pascals for each metre of depth.
[[nodiscard]] double hardness_of(Settings const& settings);
/// Refuses a count of masses that is not that of the colliders.
void check_collider_masses(Settings const& settings);
/// Refuses one under the loose density.
void check_packed_density(Settings const& settings);

namespace param {

inline constexpr Group driving_group{"Emitters and balls", 50, "run"};
inline constexpr Group force_group{"Forces", 55, "run pressure"};
inline constexpr Group collider_group{"Colliders", 60, "run"};
inline constexpr Group pressure_group{"Pressure", 65, "run pressure"};

inline Parameter<double> const sand_depth{{.name = "sand-depth",
                                           .group = &ground_group,
                                           .help = "put rock this far under the input, in world units",
                                           .rival = "bedrock",
                                           .effect = Effect::sand},
                                          takes::number("D", 0)};

inline Parameter<double> const weathering{
    {.name = "weathering",
     .group = &ground_group,
     .help = "how much bare rock turns to sand in a frame, in world units",
     .usual = "0",
     .commands = "run",
     .needs = either(given("bedrock"), given("sand-depth")),
     .effect = Effect::sand},
    takes::number("W", 0, 1e6)};

inline Parameter<double> const weathering_depth{{.name = "weathering-depth",
                                                 .group = &ground_group,
                                                 .help = "the cover of sand that slows it by a factor of e",
                                                 .usual = "0.5",
                                                 .commands = "run",
                                                 .needs = given("weathering"),
                                                 .effect = Effect::sand,
                                                 .recorded = given("weathering")},
                                                takes::number("D", 1e-6, 1e9)};

inline Parameter<double> const heal{
    {.name = "heal",
     .group = &ground_group,
     .help = "the sand returns to the input's shape with this time constant: seconds, or a number with s, "
             "min, h, d or y",
     .usual_words = "never",
     .commands = "run",
     .effect = Effect::sand},
    takes::custom<double>("T", seconds_in, [](double const& seconds) { return fmt::format("{}", seconds); })};

inline Parameter<double> const cohesion_scale{
    {.name = "cohesion-scale",
     .group = &sand_group,
     .help = "pascals for a value of 1, or white, in a --cohesion map",
     .usual = "1",
     .models = "avalanche",
     .needs = given("cohesion"),
     .effect = Effect::reading},
    takes::number("PA", 0, 1e9)};

inline Parameter<double> const angle_noise{{.name = "angle-noise",
                                            .group = &ground_group,
                                            .help = "vary the angle of repose by up to this many degrees",
                                            .usual = "0",
                                            .effect = Effect::sand},
                                           takes::number("DEG", 0, 45)};

inline Parameter<double> const noise_size{{.name = "noise-size",
                                           .group = &ground_group,
                                           .help = "the width of that noise, in world units",
                                           .usual_words = "a sixteenth of the longer side",
                                           .needs = given("angle-noise"),
                                           .effect = Effect::sand},
                                          takes::number("W", tiny)};

inline Parameter<double> const emit_rate{{.name = "emit-rate",
                                          .group = &driving_group,
                                          .help = "what a value of 1 in --emit adds, in world units a frame",
                                          .usual = "1",
                                          .needs = given("emit"),
                                          .effect = Effect::sand,
                                          .recorded = given("emit")},
                                         takes::number("R")};

inline Parameter<Ball> const ball{
    {.name = "ball",
     .group = &driving_group,
     .help = "drop a ball: metres from the top left, its centre's height, and kg",
     .implies = model_default,
     .effect = Effect::sand},
    takes::up_to(256, takes::custom<Ball>("X,Y,Z,RADIUS,MASS", Ball::from_text, Ball::to_text))};

inline Parameter<double> const force_scale{{.name = "force-scale",
                                            .group = &force_group,
                                            .help = "newtons for a value of 1, or white, in --force",
                                            .usual = "1",
                                            .needs = given("force"),
                                            .effect = Effect::reading},
                                           takes::number("S")};

inline Parameter<double> const eta{{.name = "eta",
                                    .group = &force_group,
                                    .help = "how readily sand gives way to a force",
                                    .usual = "1",
                                    .commands = "run",
                                    .needs = has_forces(),
                                    .effect = Effect::sand,
                                    .recorded = has_forces()},
                                   takes::number("E", 0, 1000)};

inline Parameter<double> const density{
    {.name = "density",
     .group = &force_group,
     .help = "of the sand, in kg a cubic metre",
     .usual = "1600",
     .commands = "run settle pressure",
     .needs = either(either(has_forces(), wind_carries_sand()),
                     either(has_layer("pressure"), either(holds_or_packs(), has_felt_colliders()))),
     .effect = Effect::sand,
     .recorded = either(either(has_forces(), wind_carries_sand()), {[](Settings const& all) {
                          return all.has("density") &&
                                 (holds_or_packs().holds(all) || all.has("collider-mass"));
                        }})},
    takes::number("RHO", 0.001, 1e6)};

inline Parameter<double> const packed_density{
    {.name = "packed-density",
     .group = &collider_group,
     .help = "--compress stops once the ground is this dense, in kg a cubic metre",
     .usual_words = "the material's, else no limit",
     .needs = has_solids(),
     .check = check_packed_density,
     .effect = Effect::sand},
    takes::number("RHO", 0.001, 1e6)};

inline Parameter<double> const packing_depth{
    {.name = "packing-depth",
     .group = &collider_group,
     .help = "how deep the ground can be packed to that density, in world units, unless rock is nearer",
     .usual = "1",
     .needs = has_solids(),
     .effect = Effect::sand},
    takes::number("D", tiny)};

inline Parameter<double> const spray{
    {.name = "spray",
     .group = &collider_group,
     .help = "how much sand objects throw; 0 is none, though sand still falls off them",
     .usual = "1",
     .models = "avalanche",
     .needs = has_solids(),
     .effect = Effect::sand},
    takes::number("F", 0, 100)};

inline Parameter<bool> const grains{
    {.name = "grains",
     .group = &collider_group,
     .help = "write a PLY point cloud of the flying and the sliding grains on each frame, with lasting ids",
     .models = "avalanche",
     .effect = Effect::reading},
    takes::flag()};

inline Parameter<int> const max_grains{
    {.name = "max-grains",
     .group = &collider_group,
     .help = "the most that are written or in flight; past it parcels grow larger, and no sand is lost",
     .usual = "200000",
     .models = "avalanche",
     .needs = either(has_solids(), given("grains")),
     .effect = Effect::sand},
    takes::integer(1, 20'000'000)};

inline Parameter<Path> const collider{
    {.name = "collider",
     .group = &collider_group,
     .help = "a glTF, FBX, USD, OBJ, STL or PLY file, or a map of underside heights with no-data or alpha 0 "
             "where there is no object",
     .implies = model_default},
    takes::up_to(SIZE_MAX, takes::path("FILE"))};

inline Parameter<double> const collider_reach{
    {.name = "collider-reach",
     .group = &collider_group,
     .help = "a shape that moves further in a frame jumps, and leaves no track; in world units",
     .usual_words = "three times its size, at least 32 cells",
     .needs = given("collider"),
     .effect = Effect::sand},
    takes::number("W", 0)};

inline Parameter<double> const collider_height{
    {.name = "collider-height",
     .group = &collider_group,
     .help = "how tall the object in a map of undersides stands in the wind",
     .usual_words = "a fifth of --dune-size",
     .models = "dunes",
     .needs = given("collider"),
     .effect = Effect::sand},
    takes::number("H", 0)};

inline Parameter<bool> const collider_forces{
    {.name = "collider-forces",
     .group = &collider_group,
     .help = "write the force and the torque on each collider to forces.csv",
     .models = "avalanche",
     .needs = given("collider"),
     .effect = Effect::reading},
    takes::flag()};

inline Parameter<double> const collider_mass{
    {.name = "collider-mass",
     .group = &collider_group,
     .help = "one for each collider, or 0 for none: it follows its animation over the map, and rises and "
             "sinks by its weight",
     .models = "avalanche",
     .needs = given("collider"),
     .check = check_collider_masses,
     .effect = Effect::sand},
    takes::up_to(SIZE_MAX, takes::number("KG", 0, 1e12))};

inline Parameter<double> const hardness{{.name = "hardness",
                                         .group = &collider_group,
                                         .help = "the stress on a level plate for each metre of depth",
                                         .usual_words = "the material's, else 1e6",
                                         .models = "avalanche",
                                         .needs = given("collider"),
                                         .effect = Effect::sand},
                                        takes::number("PA_PER_M", 1, 1e12)};

inline Parameter<double> const floor{
    {.name = "floor",
     .group = &pressure_group,
     .help = "the height at which pressure is measured, and from which the sand layer counts, in world units",
     .usual = "0",
     .needs = either(has_layer("pressure"), has_layer("sand")),
     .effect = Effect::pressure,
     .recorded = always()},
    takes::number("Z")};

}  // namespace param
}  // namespace slipface
