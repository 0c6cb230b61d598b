#pragma once

#include "contact/geometry/mesh_layout.hpp"

namespace slipface {

/// For each of a layout's triangles, whether it may be a side of something that is no thicker than `width`,
/// such as a blade, a spike or a sheet. When in doubt, it says so.
[[nodiscard]] std::vector<bool> thin_faces(Mesh const& mesh, MeshLayout const& layout, double width);

}  // namespace slipface
