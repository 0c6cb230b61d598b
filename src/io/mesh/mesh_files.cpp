#include "io/mesh/mesh_files.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/words.hpp"

namespace slipface {

void GroupedMesh::begin_group(std::string_view name, std::vector<std::string> aliases) {
  groups.push_back({printable(name), std::move(aliases), mesh.polygons.size(), mesh.triangles.size()});
}

void fail_mesh(Path const& path, std::string_view cause) {
  throw InputError("{} is a broken mesh: {}.\nExport it again.", path.string(), cause);
}

double coordinate_in(std::string_view word, Path const& path, std::size_t line) {
  double const number = to_number(word).value_or(NAN);
  if (!(std::abs(number) < 1e30))
    fail_mesh(path, fmt::format("\"{}\" on line {} is no finite number", quotable(word), line));
  return as_exported(number);
}

}  // namespace slipface
