#include "job/inputs/input_checksums.hpp"

#include "base/hash.hpp"
#include "io/raster/side_files.hpp"
#include "io/tile_names.hpp"

namespace slipface {
namespace {

bool reads_files(Inputs const& inputs) { return inputs.first().band().team.is_root(); }

std::uint64_t digest_of_input(Inputs const& inputs, Path const& path, std::uint64_t seed) {
  if (!reads_files(inputs)) return seed;
  if (!names_tile_set(path)) return digest_file(path, seed);
  for (TileFile const& tile : find_tiles(path))
    seed = digest_file(tile.path, digest(fmt::format("{} {}", tile.x.value, tile.y.value), seed));
  return seed;
}

}  // namespace

SettingsRecord first_checksums(Settings const& settings, Inputs const& inputs) {
  SettingsRecord checksums;
  for (InputFile const& file : inputs.files_at(inputs.start_frame()))
    checksums[file.option + " file"] +=
        to_hex(digest_of_input(inputs, file.path, file.is_of_sequence ? 1 : 0));
  if (inputs.first().wind) checksums["wind-record file"] = to_hex(digest_file(settings[param::wind_record]));
  return checksums;
}

SequenceChecksums SequenceChecksums::up_to(Inputs const& inputs, int last_frame) {
  SequenceChecksums checksums;
  for (int frame = inputs.start_frame() + 1; frame <= last_frame; ++frame) checksums.add(inputs, frame);
  return checksums;
}

void SequenceChecksums::add(Inputs const& inputs, int frame) {
  for (InputFile const& file : inputs.files_at(frame)) {
    std::string& checksum = files[file.option + " sequence"];
    checksum = to_hex(digest_of_input(inputs, file.path, digest(checksum)));
    if (!reads_files(inputs)) continue;
    for (Path const& map : files_of_input(file.path)) {
      side_files = digest("map", side_files);
      for (Path const& side : side_files_of(map))
        side_files = digest_file(side, digest(ending_of(side), side_files));
    }
  }
}

}  // namespace slipface
