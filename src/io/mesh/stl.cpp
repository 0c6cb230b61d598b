// STL: a list of triangles, each with its own corners.

#include <bit>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "grid/polygon.hpp"
#include "io/mesh/mesh_files.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

constexpr std::size_t stl_header_bytes = 84;
/// A normal, three corners, and two spare bytes.
constexpr std::size_t stl_facet_bytes = 50;

/// Makes a face of the vertices from `first` on.
void close_facet(Mesh& mesh, std::size_t first, Path const& path) {
  if (mesh.vertices.size() != first + 3) fail_mesh(path, "a facet has not three vertices");
  auto const corner = static_cast<int>(first);
  add_polygon(mesh, std::array{corner, corner + 1, corner + 2});
}

Mesh parse_binary_stl(std::string const& bytes, std::size_t facets, Path const& path) {
  Mesh mesh;
  for (std::size_t facet = 0; facet < facets; ++facet) {
    for (std::size_t corner = 1; corner <= 3; ++corner) {
      Point& point = mesh.vertices.emplace_back();
      for (std::size_t axis = 0; axis < 3; ++axis) {
        point[axis] = std::bit_cast<float>(unsigned_at(
            &bytes[stl_header_bytes + facet * stl_facet_bytes + 12 * corner + 4 * axis], 4, false));
        if (!std::isfinite(point[axis])) fail_mesh(path, "it holds a number that is not finite");
      }
    }
    close_facet(mesh, 3 * facet, path);
  }
  return mesh;
}

GroupedMesh parse_text_stl(std::string const& text, Path const& path) {
  GroupedMesh grouped;
  Mesh& mesh = grouped.mesh;
  bool is_open = false;
  std::size_t number = 0;
  for (std::string const& line : split(text, '\n')) {
    ++number;
    Words words(line);
    std::string const keyword = lower_case(words.next());
    if (keyword == "solid") {
      grouped.begin_group(std::string(trimmed(words.rest())));
    } else if (keyword == "vertex") {
      for (double& coordinate : mesh.vertices.emplace_back())
        coordinate = coordinate_in(words.next(), path, number);
    } else if (keyword == "endloop") {
      close_facet(mesh, 3 * mesh.triangles.size(), path);
    } else if (keyword.empty()) {
      continue;
    } else if (keyword != "facet" && keyword != "outer" && keyword != "endfacet" && keyword != "endsolid") {
      fail_mesh(path, fmt::format("\"{}\" on line {} is no word of STL", quotable(keyword), number));
    }
    is_open = keyword != "endsolid";
  }
  if (is_open || mesh.vertices.size() != 3 * mesh.triangles.size()) fail_mesh(path, "it is cut short");
  return grouped;
}

}  // namespace

GroupedMesh parse_stl(std::string bytes, Path const& path) {
  // A binary file may start with "solid" too, so its size decides.
  std::size_t const facets =
      bytes.size() >= stl_header_bytes ? unsigned_at(&bytes[stl_header_bytes - 4], 4, false) : 0;
  std::size_t const binary_size = stl_header_bytes + facets * stl_facet_bytes;
  if (bytes.size() == binary_size) return {parse_binary_stl(bytes, facets, path)};
  std::string const text = decode_text(std::move(bytes));
  if (text.find('\0') != std::string::npos)
    fail_mesh(path, fmt::format("its size is not that of {} triangles", facets));
  return parse_text_stl(text, path);
}

}  // namespace slipface
