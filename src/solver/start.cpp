#include "solver/start.hpp"

#include <bit>

namespace slipface {
namespace {

/// A source that drains an open edge, and the rock under it, are planes like those of the map.
bool drains(Plane const& plane) { return &plane == &plane::bedrock || &plane == &plane::source; }

/// Empty for a plane that starts blank.
Field<std::int32_t> start_on_map(Sandbox const& sandbox, Plane const& plane, Rect area) {
  if (plane.starts_as_surface) {
    Field<Quanta> heights = std::get<Field<Quanta>>(sandbox.part_of(plane::heights, area));
    // Only what slides has to know of walls.
    if (sandbox.controls.contains(&plane::mobility) && &plane != &plane::envelope)
      freeze(heights, std::get<Field<float>>(sandbox.part_of(plane::mobility, area)));
    return heights;
  }
  Plane const& control =
      &plane == &plane::source_remainder ? static_cast<Plane const&>(plane::source) : plane;
  if (sandbox.controls.contains(&control)) return stored_form(sandbox, plane, sandbox.part_of(control, area));
  if (sandbox.domain().edges != Edges::open) return {};
  if (&plane == &plane::mobility) return {area.size(), std::bit_cast<std::int32_t>(1.0F)};
  return drains(plane) ? Field<std::int32_t>(area.size(), &plane == &plane::bedrock ? -height_limit : 0)
                       : Field<std::int32_t>();
}

/// For the rim that lies beside an area of the map.
Field<std::int32_t> start_on_rim(Sandbox const& sandbox, Plane const& plane, Rect beside) {
  if (plane.starts_as_surface || &plane == &plane::bedrock)
    return sandbox.rim.empty() ? std::get<Field<Quanta>>(sandbox.part_of(plane::heights, beside))
                               : cropped(sandbox.rim, beside);
  if (plane.rim == Rim::nearest) return start_on_map(sandbox, plane, beside);
  return {beside.size(), &plane == &plane::source ? drain_rate : plane.blank};
}

Field<std::int32_t> start_values(Sandbox const& sandbox, Plane const& plane, Rect area) {
  Rect const map = Rect::of(sandbox.domain().part.size());
  auto const nearest_to = [&](Rect part) {
    return Rect{std::clamp(part.left, 0, map.right - 1), std::clamp(part.top, 0, map.bottom - 1),
                std::clamp(part.right, 1, map.right), std::clamp(part.bottom, 1, map.bottom)};
  };
  Rect const inner = nearest_to(area);
  Field<std::int32_t> on_map = start_on_map(sandbox, plane, inner);
  if (inner == area || on_map.empty()) return on_map;
  Field<std::int32_t> values(area.size());
  copy_cells(on_map.begin(), inner, values.begin(), area, inner.clipped(area));
  Rect const grid = map.grown(1);
  for (Rect side : {Rect{-1, -1, grid.right, 0}, Rect{-1, map.bottom, grid.right, grid.bottom},
                    Rect{-1, 0, 0, map.bottom}, Rect{map.right, 0, grid.right, map.bottom}}) {
    side = side.clipped(area);
    if (side.empty()) continue;
    Rect const beside = nearest_to(side);
    Field<std::int32_t> const rim = start_on_rim(sandbox, plane, beside);
    for (int y = side.top; y < side.bottom; ++y) {
      for (int x = side.left; x < side.right; ++x)
        values(x - area.left, y - area.top) = rim.clamped(x - beside.left, y - beside.top);
    }
  }
  return values;
}

}  // namespace

BoardStart start_of(Sandbox const& sandbox) {
  auto const own = sandbox.maker ? std::make_shared<Sandbox const>(sandbox) : nullptr;
  return {[own, given = &sandbox](Plane const& plane, Rect area) {
            return start_values(own ? *own : *given, plane, area);
          },
          sandbox.restless.value_or(std::vector<Rect>())};
}

Field<std::int32_t> stored_form(Sandbox const& sandbox, Plane const& plane, AnyField const& values) {
  if (auto const* reals = std::get_if<Field<float>>(&values)) {
    auto const convert = &plane == &plane::repose ? sandbox.model().repose_value : nullptr;
    return mapped(*reals, [=](float value) {
      return std::bit_cast<std::int32_t>(convert != nullptr ? convert(value) : value);
    });
  }
  auto const& wholes = std::get<Field<Quanta>>(values);
  if (&plane != &plane::source && &plane != &plane::source_remainder) return wholes;
  int const substeps = keeps_time(sandbox.settings) ? 1 : sandbox.settings[param::substeps];
  bool const is_quotient = &plane == &plane::source;
  return mapped(wholes, [=](Quanta gain) { return is_quotient ? gain / substeps : gain % substeps; });
}

void freeze(Field<Quanta>& heights, Field<float> const& mobility) {
  std::transform(heights.begin(), heights.end(), mobility.begin(), heights.begin(),
                 [](Quanta height, float share) {
                   return share == 0 && height < wall_offset / 2 ? height + wall_offset : height;
                 });
}

}  // namespace slipface
