#include "scene/parameters.hpp"

#include "base/error.hpp"

namespace slipface {

Ball Ball::from_text(std::string_view text) {
  auto const numbers = numbers_in(text, 5, 5, -vast, vast);
  if (numbers[3] < tiny || numbers[4] < tiny)
    throw InputError("has no size or no mass.\nGive a RADIUS and a MASS above 0.");
  return {{numbers[0], numbers[1], numbers[2]}, numbers[3], numbers[4]};
}

std::string Ball::to_text(Ball const& ball) {
  return fmt::format("{},{},{},{},{}", ball.position[0], ball.position[1], ball.position[2], ball.radius,
                     ball.mass);
}

bool has_solid_balls(Settings const& settings) {
  return settings.has(param::ball) && !param::gradient_rate.suits(settings[param::model]->name);
}

Condition has_solids() {
  return {[](Settings const& settings) { return settings.has(param::collider) || has_solid_balls(settings); },
          "--collider"};
}

bool compress_is_recorded(Settings const& settings) {
  return settings.has(param::collider) || settings.has("compress") ||
         (settings.has(param::ball) && settings[param::model]->has_momentum());
}

Condition has_felt_colliders() {
  return {[](Settings const& settings) {
            return settings.has("collider") && param::hardness.suits(settings[param::model]->name);
          },
          "--collider-forces"};
}

bool is_cohesive(Settings const& settings) {
  if (!param::drag.suits(settings[param::model]->name)) return false;
  for (std::string_view const name : {"cohesion", "wetness"}) {
    if (settings.has(name)) return to_number(settings.text_of(name)) != 0;
  }
  return material_of(settings).cohesion > 0;
}

Condition holds_or_packs() {
  return {
      [](Settings const& settings) { return is_cohesive(settings) || settings.has(param::packed_density); },
      "cohesion or --packed-density"};
}

double hardness_of(Settings const& settings) {
  return settings.find(param::hardness).value_or(material_of(settings).hardness);
}

void check_collider_masses(Settings const& settings) {
  std::size_t const masses = settings.all(param::collider_mass).size();
  if (std::size_t const colliders = settings.all(param::collider).size(); masses != colliders)
    throw InputError(
        "--collider-mass is given {} times, and --collider {}.\nGive one for each collider, with 0 for none.",
        masses, colliders);
}

void check_packed_density(Settings const& settings) {
  // A map of wetness may be 1 anywhere.
  double const loose =
      settings.has("wetness") && !to_number(settings.text_of("wetness")) && !settings.has(param::density)
          ? facts_of_sand(1).density
          : settings[param::density];
  if (settings[param::packed_density] >= loose) return;
  throw InputError(
      "--packed-density {} is under the density of the loose ground, {}.\nRaise it, or lower --density.",
      settings[param::packed_density], loose);
}

Condition has_forces() {
  return {[](Settings const& settings) { return settings.has("force") || settings.has("ball"); },
          "--force or --ball"};
}

}  // namespace slipface
