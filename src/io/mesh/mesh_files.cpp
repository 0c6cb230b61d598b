#include "io/mesh/mesh_files.hpp"

#include <tiny_obj_loader.h>

#include <bit>
#include <cmath>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "io/raster/raster.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

[[noreturn]] void fail_mesh(Path const& path, std::string_view cause) {
  throw InputError("{} is a broken mesh: {}.\nExport it again as a Wavefront OBJ.", path.string(), cause);
}

/// tinyobjloader reads what is not a number as 0 and drops short faces, either of which would bend the mesh
/// without a word. So it gets only the vertices and faces, checked and plainly spelt.
std::string checked_lines(Path const& path, std::string_view text) {
  std::string kept;
  std::int64_t vertices = 0;
  std::size_t number = 0;
  for (auto const& line : split(text, '\n')) {
    ++number;
    Words words(line);
    std::string const keyword(words.next());
    bool const is_vertex = keyword == "v";
    if (keyword == "V" || keyword == "F")
      fail_mesh(path, fmt::format("line {} starts with a capital", number));
    if (!is_vertex && keyword != "f") continue;
    vertices += is_vertex ? 1 : 0;
    int count = 0;
    kept += keyword;
    for (std::string_view word; !(word = words.next()).empty(); ++count) {
      auto const index = to_integer(word.substr(0, word.find('/'))).value_or(0);
      bool const sound = is_vertex ? std::abs(to_number(word).value_or(NAN)) < 1e30
                                   : index != 0 && index >= -vertices && index <= vertices;
      if (!sound) {
        fail_mesh(path, fmt::format("\"{}\" on line {} is no {}", quotable(word), number,
                                    is_vertex ? "finite number" : "vertex of the mesh"));
      }
      kept += is_vertex ? fmt::format(" {}", word) : fmt::format(" {}", index);
    }
    if (count < 3) fail_mesh(path, fmt::format("line {} has fewer than three values", number));
    kept += '\n';
  }
  return kept;
}

}  // namespace

Mesh read_obj(Path const& path) {
  Source{path}.require_memory(8 * readable_size(path));
  return parse_obj(read_file(path), path);
}

Mesh parse_obj(std::string bytes, Path const& path) {
  std::string text = decode_text(std::move(bytes));
  // A backslash continues a line.
  for (auto at = text.find("\\\n"); at != std::string::npos; at = text.find("\\\n", at))
    text.replace(at, 2, "  ");
  tinyobj::ObjReader reader;
  if (!reader.ParseFromString(checked_lines(path, text), "")) fail_mesh(path, trimmed(reader.Error()));

  Mesh mesh;
  auto const& numbers = reader.GetAttrib().vertices;
  for (std::size_t i = 0; i + 2 < numbers.size(); i += 3)
    mesh.vertices.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
  for (auto const& shape : reader.GetShapes()) {
    auto const& corners = shape.mesh.indices;
    for (std::size_t i = 0; i + 2 < corners.size(); i += 3) {
      mesh.triangles.push_back(
          {corners[i].vertex_index, corners[i + 1].vertex_index, corners[i + 2].vertex_index});
    }
  }
  if (mesh.triangles.empty()) fail_mesh(path, "it has no faces");
  return mesh;
}

void write_ply(Path const& path, std::vector<Particle> const& particles) {
  static_assert(std::endian::native == std::endian::little && sizeof(Particle) == 28);
  AtomicFile file(path);
  file.write(fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", particles.size()));
  for (char const* name : {"x", "y", "z", "vx", "vy", "vz"})
    file.write(fmt::format("property float {}\n", name));
  file.write("property int id\nend_header\n");
  file.write(bytes_of(std::span(particles)));
  file.commit();
}

}  // namespace slipface
