#pragma once

#include <cstdint>
#include <span>

#include "grid/mesh.hpp"

namespace slipface {

/// The vertices of each connected part that has at least three.
[[nodiscard]] std::vector<std::vector<int>> connected_parts(std::span<Corners const> triangles,
                                                            std::size_t vertices);

/// A mesh's faces, put in order for drawing it as a solid. It serves for every frame that has the same faces.
struct MeshLayout {
  explicit MeshLayout(Mesh const& mesh);

  struct Part {
    std::vector<int> vertices;
    /// Its surface has no border.
    bool is_closed = false;
  };
  /// Some triangles of one part that lie close together.
  struct Bunch {
    int first = 0;
    int count = 0;
    int part = 0;
    /// Its vertices, among `bunch_vertices`.
    int first_vertex = 0;
    int vertex_count = 0;
  };
  static constexpr int largest_bunch = 32;

  /// Seams between vertices in the same place are closed, and faces are wound so that each part's volume is
  /// positive.
  /// A triangle is the places of its corners among its bunch's vertices, in the three low bytes.
  std::vector<std::int32_t> triangles;
  std::vector<int> bunch_vertices;
  std::vector<Part> parts;
  std::vector<Bunch> bunches;
};

}  // namespace slipface
