#pragma once

// Colliders, as a preview draws them.

#include <functional>

#include "grid/field.hpp"
#include "grid/mesh.hpp"

namespace slipface {

using Facet = std::array<Point, 3>;

void add_facets(Mesh const& mesh, std::vector<Facet>& facets);
/// A slab on a map of undersides that stands a little out of the ground, no finer than a picture needs.
void add_facets(Field<float> const& undersides, Field<float> const& ground, CellSize cell,
                std::vector<Facet>& facets);

/// Of length 1, and to either side.
[[nodiscard]] Point normal_of(Facet const& facet);

/// Calls `visit` with each pixel that a triangle covers, and its third coordinate there.
void for_pixels_of(Facet const& triangle, Size picture, std::function<void(int, int, float)> const& visit);

}  // namespace slipface
