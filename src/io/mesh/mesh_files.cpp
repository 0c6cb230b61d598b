#include "io/mesh/mesh_files.hpp"

#include <bit>
#include <cmath>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "grid/polygon.hpp"
#include "io/raster/raster.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

[[noreturn]] void fail_mesh(Path const& path, std::string_view cause) {
  throw InputError("{} is a broken mesh: {}.\nExport it again as a Wavefront OBJ.", path.string(), cause);
}

/// Near the origin a coordinate is the float that the exporter had, however many digits it wrote. Far from
/// it, as on a map's grid, floats are too coarse, and every digit counts.
double as_exported(double coordinate) {
  return std::abs(coordinate) < 8192 ? static_cast<float>(coordinate) : coordinate;
}

/// Adds what follows a "v" or an "f". Libraries read what is not a number as 0 and drop short faces, either
/// of which would bend the mesh without a word.
void add_line(Mesh& mesh, bool is_vertex, Words& words, Path const& path, std::size_t line) {
  auto const vertices = static_cast<std::int64_t>(mesh.vertices.size());
  std::vector<double> numbers;
  std::vector<int> corners;
  for (std::string_view word; !(word = words.next()).empty();) {
    auto const index = to_integer(word.substr(0, word.find('/'))).value_or(0);
    numbers.push_back(is_vertex ? to_number(word).value_or(NAN) : 0);
    if (is_vertex ? !(std::abs(numbers.back()) < 1e30)
                  : index == 0 || index < -vertices || index > vertices) {
      fail_mesh(path, fmt::format("\"{}\" on line {} is no {}", quotable(word), line,
                                  is_vertex ? "finite number" : "vertex of the mesh"));
    }
    if (!is_vertex) corners.push_back(static_cast<int>(index < 0 ? vertices + index : index - 1));
  }
  if (numbers.size() < 3) fail_mesh(path, fmt::format("line {} has fewer than three values", line));
  if (corners.size() > most_polygon_corners) {
    throw InputError(
        "{}, line {}: a face has {} corners, and the limit is {}.\nExport the mesh as triangles.",
        path.string(), line, corners.size(), most_polygon_corners);
  }
  if (is_vertex) {
    mesh.vertices.push_back({as_exported(numbers[0]), as_exported(numbers[1]), as_exported(numbers[2])});
  } else {
    add_polygon(mesh, corners);
  }
}

/// `extras` name the floats that follow a Particle's own values.
template <typename T>
void write_points(Path const& path, std::vector<T> const& points, std::initializer_list<char const*> extras) {
  static_assert(std::endian::native == std::endian::little && sizeof(Particle) == 28 && sizeof(Grain) == 40);
  AtomicFile file(path);
  file.write(fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", points.size()));
  auto const declare = [&](std::initializer_list<char const*> names) {
    for (char const* name : names) file.write(fmt::format("property float {}\n", name));
  };
  declare({"x", "y", "z", "vx", "vy", "vz"});
  file.write("property int id\n");
  declare(extras);
  file.write("end_header\n");
  file.write(bytes_of(std::span(points)));
  file.commit();
}

}  // namespace

void refuse_other_meshes(Path const& path) {
  constexpr auto endings =
      name_list(".3ds", ".abc", ".bgeo", ".blend", ".dae", ".fbx", ".geo", ".glb", ".gltf", ".ma", ".mb",
                ".mdd", ".off", ".pc2", ".ply", ".sc", ".stl", ".usd", ".usda", ".usdc", ".usdz", ".vdb");
  if (std::ranges::count(endings, ending_of(path)) == 0) return;
  throw InputError(
      "{} is in a mesh format that cannot be read.\nExport a Wavefront .obj, or one for each frame, as in "
      "foot.####.obj.",
      path.string());
}

Mesh read_obj(Path const& path, bool may_be_empty) {
  Source{path}.require_memory(8 * readable_size(path));
  return parse_obj(read_file(path), path, may_be_empty);
}

Mesh parse_obj(std::string bytes, Path const& path, bool may_be_empty) {
  std::string text = decode_text(std::move(bytes));
  // A backslash continues a line.
  for (auto at = text.find("\\\n"); at != std::string::npos; at = text.find("\\\n", at))
    text.replace(at, 2, "  ");
  if (text.find('\0') != std::string::npos) fail_mesh(path, "it is not text");
  Mesh mesh;
  std::size_t number = 0;
  for (auto const& line : split(text, '\n')) {
    ++number;
    Words words(line);
    std::string_view const keyword = words.next();
    if (keyword == "V" || keyword == "F")
      fail_mesh(path, fmt::format("line {} starts with a capital", number));
    if (keyword == "v" || keyword == "f") add_line(mesh, keyword == "v", words, path, number);
  }
  // Vertices come first, so a file that is cut short has those alone.
  if (mesh.triangles.empty() && (!may_be_empty || !mesh.vertices.empty())) fail_mesh(path, "it has no faces");
  return mesh;
}

void write_ply(Path const& path, std::vector<Particle> const& particles) {
  write_points(path, particles, {});
}

void write_ply(Path const& path, std::vector<Grain> const& grains) {
  write_points(path, grains, {"radius", "age", "flying"});
}

}  // namespace slipface
