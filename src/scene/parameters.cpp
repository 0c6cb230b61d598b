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

Condition has_presses() {
  return {[](Settings const& settings) {
            return settings.has("collider") ||
                   (settings.has("ball") && param::stop_angle.suits(settings[param::model]->name));
          },
          "--collider"};
}

Condition has_forces() {
  return {[](Settings const& settings) { return settings.has("force") || settings.has("ball"); },
          "--force or --ball"};
}

}  // namespace slipface
