#include "io/raster/side_files.hpp"

#include "base/text.hpp"

namespace slipface {
namespace {

std::vector<Path> image_side_names(Path const& image, std::string_view world_ending) {
  return {Path(image).replace_extension(world_ending), Path(image).replace_extension(".wld"),
          Path(image) += "w", Path(image) += ".aux.xml", Path(image) += ".msk"};
}

/// With their endings as given, or in capitals.
std::vector<Path> existing(std::vector<Path> const& names) {
  std::vector<Path> found;
  for (Path const& name : names) {
    for (Path const& spelling : {name, Path(name).replace_extension(upper_case(name.extension().string()))}) {
      std::error_code error;
      if (!is_regular_file(spelling, error)) continue;
      // Where the file system ignores case, both spellings are one file.
      if (found.empty() || found.back() != name || !equivalent(name, spelling, error))
        found.push_back(spelling);
    }
  }
  return found;
}

}  // namespace

std::optional<Path> side_file(Path const& map, std::string_view ending) {
  std::vector<Path> const found = existing({Path(map).replace_extension(ending)});
  return found.empty() ? std::nullopt : std::optional(found.front());
}

bool has_side_file(Path const& image, std::string_view world_ending) {
  return !existing(image_side_names(image, world_ending)).empty();
}

std::vector<Path> side_files_of(Path const& map) {
  // A world file's ending is the first and last letters of the map's, and "w".
  std::string const ending = ending_of(map);
  std::vector<Path> names =
      image_side_names(map, ending.size() > 2 ? std::string{'.', ending[1], ending.back(), 'w'} : ".wld");
  for (char const* const other : {".hdr", ".prj"}) names.push_back(Path(map).replace_extension(other));
  return existing(names);
}

}  // namespace slipface
