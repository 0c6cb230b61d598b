#pragma once

#include <span>

#include "grid/mesh.hpp"

namespace slipface {

/// Cutting a concave polygon takes time with the square of its corners.
inline constexpr std::size_t most_polygon_corners = 10'000;

/// Adds a polygon of three or more of the mesh's vertices, and triangles that cover just that, be it concave.
void add_polygon(Mesh& mesh, std::span<int const> corners);

}  // namespace slipface
