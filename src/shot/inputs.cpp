#include "shot/inputs.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "contact/motion.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "io/mesh/mesh_files.hpp"
#include "shot/side_maps.hpp"

namespace slipface {
namespace {

/// The input, two heights on the device, and a frame on its way to the disk.
constexpr int simulation_bytes_per_cell = 24;

bool is_present(Path const& path) {
  std::error_code error;
  return exists(path, error);
}

/// Passes on a file's warnings, and its guesses in one line.
void report_guesses(Path const& path, RasterHeader const& header, Reporter const& reporter) {
  if (!header.guesses.empty())
    reporter.note(fmt::format("{}: {}.", path.filename().string(), joined(header.guesses, "; ")));
  for (auto const& warning : header.warnings) reporter.warn(fmt::format("{}: {}.", path.string(), warning));
}

}  // namespace

Inputs::Inputs(InputFiles files, std::optional<int> start_frame, Reporter const& reporter)
    : files_(std::move(files)), start_(start_frame.value_or(0)) {
  bool const patterns = start_frame.has_value();
  add_track("input", Role::surface, files_.input, patterns);
  add_track("bedrock", Role::bedrock, files_.bedrock, patterns);
  add_track("mask", Role::mask, files_.mask, patterns);
  add_track("angle-map", Role::angles, files_.angle_map, patterns);
  add_track("emit", Role::emit, files_.emit, patterns);
  add_track("force", Role::force, files_.force, patterns);
  add_track("compress", Role::compress, files_.compress, patterns);
  for (Path const& collider : files_.colliders) add_track("collider", Role::collider, collider, patterns);

  Path const path = file_of(tracks_.front(), start_);
  Heightmap map = read_heightmap(path, options_for(Role::surface));
  Statistics const range = statistics_of(map.heights);
  facts_ = {map.header, map.cell, map.height_scale, range.min, range.max};
  reporter.note(fmt::format("{}: {}, {}x{} cells of {:.6g} by {:.6g}, heights {:.6g} to {:.6g}{}.",
                            path.filename().string(), map.header.format, map.heights.width(),
                            map.heights.height(), map.cell.x, map.cell.y, range.min, range.max,
                            range.nodata > 0 ? fmt::format(", {} with no data", range.nodata) : ""));
  report_guesses(path, map.header, reporter);
  first_.surface = std::make_shared<Field<float>>(std::move(map.heights));
  first_.colliders.resize(files_.colliders.size());
  for (Track const& track : tracks_) {
    first_.surface_is_animated |= track.role == Role::surface && track.pattern.animated();
    first_.angles_are_animated |= track.role == Role::angles && track.pattern.animated();
  }
  read_into(first_, start_, reporter);
}

void Inputs::add_track(std::string option, Role role, Path const& path, bool patterns) {
  if (path.empty()) return;
  tracks_.push_back(
      {std::move(option), role, patterns ? FramePattern::of_input(path) : FramePattern::still(path)});
}

std::vector<std::string> Inputs::options_in_use() const {
  std::vector<std::string> options;
  for (Track const& track : std::span(tracks_).subspan(1)) options.push_back(track.option);
  return options;
}

Path Inputs::file_of(Track const& track, int frame) const {
  Path path = track.pattern.at(frame);
  if (!track.pattern.animated() || is_present(path)) return path;
  bool const starts_later = frame == start_ && is_present(track.pattern.at(frame + 1));
  // Nothing acts before the first frame after the start, so a control may begin there.
  if (starts_later && track.role != Role::surface) return track.pattern.at(frame + 1);
  throw InputError(
      "frame {} of the {} sequence is missing: there is no {}.\n{}", frame, track.option, path.string(),
      starts_later      ? fmt::format("If the sequence begins at {0}, give --start-frame {0}.", frame + 1)
      : frame == start_ ? "Check the pattern, and give the sequence's first frame as --start-frame."
                        : "Supply it, or end --frames before it.");
}

ReadOptions Inputs::options_for(Role role) const {
  ReadOptions options = files_.read;
  options.bytes_per_cell = simulation_bytes_per_cell;
  if (role == Role::surface) return options;
  options.borrowed = true;
  if (!files_.map_channel.empty()) options.channel = files_.map_channel;
  options.cell_size = facts_.cell;
  options.world_size.reset();
  if (files_.resample) options.world_size = longer_side(facts_.header.size, facts_.cell);
  options.transparent_is_nodata = role == Role::collider;
  if (role == Role::bedrock || role == Role::collider) return options;
  return {.height_scale = 1,
          .cell_size = facts_.cell,
          .channel = options.channel,
          .flip_y = options.flip_y,
          .raw = options.raw,
          .borrowed = true,
          .holds_shares = true};
}

void Inputs::check_size(Track const& track, Path const& path, Size size) const {
  Size const wanted = facts_.header.size;
  if (size == wanted || files_.resample) return;
  throw InputError(
      "the {} map {} is {}x{}, but the input is {}x{}.\nMake them match, or give --resample to stretch it.",
      track.option, path.string(), size.width, size.height, wanted.width, wanted.height);
}

Field<float> Inputs::read_map(Track const& track, Path const& path, Reporter const& reporter) const {
  Heightmap map = read_heightmap(path, options_for(track.role));
  check_size(track, path, map.heights.size());
  Field<float>& values = map.heights;
  if (values.size() != facts_.header.size) values = resampled(values, facts_.header.size);
  auto& warnings = map.header.warnings;
  switch (track.role) {
    case Role::surface: check_same_nodata(path, values, *first_.surface); break;
    case Role::mask:
    case Role::compress: make_shares(values, warnings); break;
    case Role::angles: make_angles(values, map.header.white > 0, warnings); break;
    case Role::emit: make_amounts(values, 1); break;
    case Role::force: make_amounts(values, files_.force_scale); break;
    case Role::collider: remove_backdrop(values, facts_.highest, map.header.guesses); break;
    case Role::bedrock: break;
  }
  report_guesses(path, map.header, reporter);
  return std::move(values);
}

std::shared_ptr<ColliderShape const> Inputs::read_collider(Track const& track, Path const& path,
                                                           Reporter const& reporter) const {
  auto shape = std::make_shared<ColliderShape>();
  if (!is_mesh(path)) {
    shape->underside = read_map(track, path, reporter);
    return shape;
  }
  Point offset = files_.mesh_offset;
  if (files_.mesh_origin == MeshOrigin::centre) {
    offset[0] += facts_.header.size.width * facts_.cell.x / 2;
    offset[2] += facts_.header.size.height * facts_.cell.y / 2;
  }
  shape->mesh = read_obj(path);
  for (Point& vertex : shape->mesh.vertices) {
    for (int axis = 0; axis < 3; ++axis) vertex[axis] = vertex[axis] * files_.mesh_scale + offset[axis];
  }
  return shape;
}

void Inputs::read_into(Maps& maps, int frame, Reporter const& reporter) const {
  std::array const places{&maps.surface, &maps.bedrock, &maps.mask,    &maps.angles,
                          &maps.emit,    &maps.force,   &maps.compress};
  std::size_t colliders = 0;
  for (Track const& track : tracks_) {
    colliders += track.role == Role::collider ? 1 : 0;
    if (frame == start_ ? track.role == Role::surface : !track.pattern.animated()) continue;
    Path const path = file_of(track, frame);
    if (track.role == Role::collider) {
      maps.colliders[colliders - 1] = read_collider(track, path, reporter);
      continue;
    }
    *places.at(static_cast<std::size_t>(track.role)) =
        std::make_shared<Field<float>>(read_map(track, path, reporter));
    // Later on, rock may rise through the sand of a still input, and lifts it.
    if (track.role == Role::bedrock && (frame == start_ || maps.surface_is_animated)) {
      check_bedrock(path, *maps.bedrock, *maps.surface);
    }
  }
}

Maps Inputs::load(int frame) const {
  Maps maps = first_;
  if (frame != start_) read_into(maps, frame, Reporter());
  return maps;
}

FileSet Inputs::check_frames(int last) const {
  FileSet all;
  all.add(files_.scene_file);
  for (Track const& track : tracks_) {
    all.add(file_of(track, start_));
    for (int frame = start_ + 1; frame <= last && track.pattern.animated(); ++frame) {
      Path const path = file_of(track, frame);
      all.add(path);
      if (!is_mesh(path))
        check_size(track, path, read_size(path, raw_layout_for(path, options_for(track.role))));
    }
  }
  return all;
}

SettingsRecord Inputs::first_checksums() const {
  SettingsRecord checksums;
  for (Track const& track : tracks_) {
    checksums[track.option + " file"] +=
        to_hex(digest_file(file_of(track, start_), track.pattern.animated() ? 1 : 0));
  }
  return checksums;
}

void Inputs::add_checksums(int frame, SettingsRecord& checksums) const {
  for (Track const& track : tracks_) {
    if (!track.pattern.animated()) continue;
    std::string& checksum = checksums[track.option + " sequence"];
    checksum = to_hex(digest_file(file_of(track, frame), digest(checksum)));
  }
}

SettingsRecord Inputs::checksums_up_to(int last) const {
  SettingsRecord checksums;
  for (int frame = start_ + 1; frame <= last; ++frame) add_checksums(frame, checksums);
  return checksums;
}

}  // namespace slipface
