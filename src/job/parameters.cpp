#include "job/parameters.hpp"

#include "base/error.hpp"
#include "io/animation/animation.hpp"

namespace slipface {

Range range_in(std::string_view text) {
  auto const ends = numbers_in(text, 2, 2, -vast, vast);
  if (ends[1] <= ends[0]) throw InputError("does not rise.\nGive the lower height first.");
  return {ends[0], ends[1]};
}

KindOf<Point> point_kind() {
  return takes::custom<Point>(
      "X,Y,Z",
      [](std::string_view text) {
        auto const numbers = numbers_in(text, 3, 3, -vast, vast);
        return Point{numbers[0], numbers[1], numbers[2]};
      },
      [](Point const& point) { return fmt::format("{},{},{}", point[0], point[1], point[2]); });
}

Condition has_mesh() {
  return {
      [](Settings const& settings) { return std::ranges::any_of(settings.all(param::collider), is_mesh); },
      "a --collider that is a mesh"};
}

void check_layers(Settings const& settings) {
  for (Layer const* layer : settings[param::layers]) require_layer(settings, *layer);
}

KindOf<std::vector<Layer const*>> layers_kind() {
  return takes::list_of<Layer const*>(layer_names(),
                                      [](std::size_t index) { return all_layers().at(index); });
}

bool writes(Settings const& settings, Layer const& layer) {
  return std::ranges::count(settings[param::layers], &layer) != 0;
}

}  // namespace slipface
