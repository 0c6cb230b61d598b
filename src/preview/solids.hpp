#pragma once

// Balls and colliders, as a preview draws them.

#include "grid/field.hpp"
#include "grid/scan.hpp"

namespace slipface {

struct Sphere {
  /// Right, down the picture and up.
  std::array<double, 3> centre;
  double radius;
};

void add_facets(Mesh const& mesh, std::vector<Facet>& facets);
/// A slab on a map of undersides that stands a little out of the ground, no finer than a picture needs.
void add_facets(Field<float> const& undersides, Field<float> const& ground, CellSize cell,
                std::vector<Facet>& facets);

/// Of length 1, and to either side.
[[nodiscard]] Point normal_of(Facet const& facet);

}  // namespace slipface
