#include "shot/inputs.hpp"

#include <bit>

#include "base/error.hpp"
#include "base/text.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "io/mesh/mesh_files.hpp"
#include "io/raster/alignment.hpp"
#include "shot/band_reading.hpp"
#include "shot/memory_estimate.hpp"
#include "shot/wind_input.hpp"

namespace slipface {
namespace {

/// A collider map with no way to mark empty cells holds one great height there. This makes those no-data.
void remove_backdrop(Field<float>& underside, double highest_ground, std::vector<std::string>& guesses) {
  Statistics const range = statistics_of(underside);
  auto const backdrop = static_cast<float>(range.max);
  if (range.nodata > 0 || backdrop <= highest_ground) return;
  if (static_cast<std::size_t>(std::count(underside.begin(), underside.end(), backdrop)) <=
      underside.cells() / 2)
    return;
  std::replace(underside.begin(), underside.end(), backdrop, NAN);
  guesses.push_back(fmt::format(
      "most of it is at {:.6g}, above all the ground, which is taken to mean no object", backdrop));
}

/// As a tile of 2ⁿ + 1 cells a side does. A level border says nothing either way.
bool repeats_its_border(Field<float> const& own, Band const& band) {
  int const right = band.whole.width - 1;
  int const bottom = band.whole.height - 1;
  if (std::min(right, bottom) < 4 || !std::has_single_bit<unsigned>(right) ||
      !std::has_single_bit<unsigned>(bottom))
    return false;
  auto const row = [&](int y) { return fetched(own, band, [y](int) { return Rows{y, y + 1}; }); };
  auto const column = [&](int x) {
    return gathered(cropped(own, {x, 0, x + 1, own.height()}), Band{{1, band.whole.height}, band.team});
  };
  Field<float> const top = row(0);
  Field<float> const left = column(0);
  auto const varies = [](Field<float> const& side) {
    return std::ranges::min(side) != std::ranges::max(side);
  };
  return top == row(bottom) && left == column(right) && (varies(top) || varies(left));
}

bool is_present(Path const& path) {
  std::error_code error;
  std::vector<Path> const files = files_of_input(path);
  return !files.empty() && exists(files.front(), error);
}

Handed const* handed_as(Path const& name, HandedFiles const& handed) {
  auto const found = handed.find(name);
  return found != handed.end() ? &found->second : nullptr;
}

/// Passes on a file's warnings, and its guesses in one line.
void report_guesses(Path const& path, RasterHeader const& header, Reporter const& reporter) {
  if (!header.guesses.empty())
    reporter.note(fmt::format("{}: {}.", path.filename().string(), joined(header.guesses, "; ")));
  for (auto const& warning : header.warnings) reporter.warn(fmt::format("{}: {}.", path.string(), warning));
}

}  // namespace

Inputs::Inputs(Settings settings, std::optional<int> start_frame, Reporter const& reporter,
               HandedFiles const& handed, Team team)
    : settings_(std::move(settings)), team_(team), start_(start_frame.value_or(0)) {
  auto const pattern = [&](Path const& path) {
    return start_frame ? FramePattern::of_input(path) : FramePattern::still(path);
  };
  tracks_.push_back({"input", pattern(settings_[param::input])});
  first_.surface_is_animated = tracks_.back().pattern.animated();
  for (Control const* control : all_controls()) {
    if (!control->file(settings_)) continue;
    tracks_.push_back({std::string(control->name), pattern(settings_[*control]), control});
    first_.angles_are_animated |= control == &control::angles && tracks_.back().pattern.animated();
  }
  for (Path const& collider : settings_.all(param::collider)) {
    tracks_.push_back({"collider", pattern(collider), nullptr, first_.colliders.size()});
    first_.colliders.emplace_back();
  }

  Path const path = file_of(tracks_.front(), start_);
  Heightmap map = read_any(tracks_.front(), path, handed_as(path, handed));
  Statistics const& range = range_ = statistics_of(map.heights, team_);
  facts_ = {map.header, map.cell, map.height_scale, range.min,
            range.max,  false,    map.tiling,       range.nodata > 0};
  reporter.note(fmt::format("{}: {}, {}x{} cells of {:.6g} by {:.6g}, heights {:.6g} to {:.6g}{}.",
                            path.filename().string(), map.header.format, map.header.size.width,
                            map.header.size.height, map.cell.x, map.cell.y, range.min, range.max,
                            range.nodata > 0 ? fmt::format(", {} with no data", range.nodata) : ""));
  report_guesses(path, map.header, reporter);
  if (settings_.has(param::wind_record))
    first_.wind = Sealed(read_wind_over(map.header, settings_, reporter));
  if (settings_[param::edges] == Edges::wrap && repeats_its_border(map.heights, {map.header.size, team_})) {
    facts_.repeats_border = true;
    reporter.note(
        "Its last row and column repeat the first, so it wraps without them, and outputs repeat theirs.");
  }
  if (int const less = facts_.repeats_border ? 1 : 0; !team_.alone()) {
    first_.share = {{map.header.size.width - less, map.header.size.height - less}, team_};
    if (int const rows = first_.share->whole.height; rows < team_.ranks()) {
      throw InputError("{} has {} rows, which {} ranks cannot share.\nUse fewer ranks.", path.string(), rows,
                       team_.ranks());
    }
  }
  first_.surface = Map(without_repeats(std::move(map.heights)), path.string());
  read_into(first_, start_, reporter, handed);
}

std::vector<std::string> Inputs::options_in_use() const {
  std::vector<std::string> options;
  for (Track const& track : std::span(tracks_).subspan(1)) options.push_back(track.option);
  if (first_.wind) options.emplace_back(param::wind_record.name);
  return options;
}

Path Inputs::file_of(Track const& track, int frame) const {
  Path path = track.pattern.at(frame);
  if (!track.pattern.animated() || is_present(path)) return path;
  bool const starts_later = frame == start_ && is_present(track.pattern.at(frame + 1));
  // Nothing acts before the first frame after the start, so a control may begin there.
  if (starts_later && !track.is_input()) return track.pattern.at(frame + 1);
  throw InputError(
      "frame {} of the {} sequence is missing: there is no {}.\n{}", frame, track.option, path.string(),
      starts_later      ? fmt::format("If the sequence begins at {0}, give --start-frame {0}.", frame + 1)
      : frame == start_ ? "Check the pattern, and give the sequence's first frame as --start-frame."
                        : "Supply it, or end --frames before it.");
}

ReadOptions Inputs::options_for(Track const& track) const {
  ReadOptions options = for_band(read_options_of(settings_), team_);
  options.bytes_per_cell = estimate_bytes_per_cell(settings_, team_);
  if (first_.surface) {
    options.expected_size = facts_.header.size;
    options.expected_overlap = overlap_of(facts_.tiling);
    if (options.tile_order == TileOrder::automatic &&
        (track.is_input() || !has_udim_token(settings_[param::input])))
      options.tile_order = order_of(facts_.tiling);
  }
  if (track.is_input()) return options;
  options.borrowed = true;
  options.channel = settings_.find(param::map_channel).value_or(options.channel);
  options.cell_size = facts_.cell;
  options.world_size.reset();
  if (settings_[param::resample]) options.world_size = longer_side(facts_.header.size, facts_.cell);
  options.transparent_is_nodata = track.collider.has_value();
  if (track.collider || track.control->holds == Holds::heights) return options;
  return for_band({.height_scale = 1,
                   .cell_size = facts_.cell,
                   .channel = options.channel,
                   .flip_y = options.flip_y,
                   .raw = options.raw,
                   .tile_borders = options.tile_borders,
                   .tile_order = options.tile_order,
                   .tile_overlap = options.tile_overlap,
                   .borrowed = true,
                   .holds_shares = true,
                   .expected_size = options.expected_size,
                   .expected_overlap = options.expected_overlap},
                  team_);
}

void Inputs::check_fit(Track const& track, Path const& path, RasterHeader const& header) const {
  Size const wanted = facts_.header.size;
  if (header.size != wanted && !settings_[param::resample]) {
    throw InputError(
        "the {} map {} is {}x{}, but the input is {}x{}.\nMake them match, or give --resample to stretch it.",
        track.option, path.string(), header.size.width, header.size.height, wanted.width, wanted.height);
  }
  if (std::string const fault = misalignment(facts_.header, header, path); !fault.empty()) {
    throw InputError(
        "the {} map {} does not lie on the input: {}.\nCut it to the same grid, as with gdalwarp or "
        "oiiotool.",
        track.option, path.string(), fault);
  }
}

Heightmap Inputs::read_any(Track const& track, Path const& path, Handed const* handed) const {
  ReadOptions const options = options_for(track);
  auto const* floats = std::get_if<Field<float>>(handed);
  MapRows rows = handed == nullptr   ? read_rows(path, options)
                 : floats != nullptr ? rows_of_array(*floats, path, options)
                                     : rows_of_array(std::get<Field<double>>(*handed), path, options);
  return interpret_band(std::move(rows), path, options, team_);
}

Field<float> Inputs::read_map(Track const& track, Path const& path, Handed const* handed,
                              Reporter const& reporter) const {
  Heightmap map = read_any(track, path, handed);
  check_fit(track, path, map.header);
  Field<float>& values = map.heights;
  if (map.header.size != facts_.header.size)
    values = resampled(values, {map.header.size, team_}, facts_.header.size);
  if (track.control != nullptr)
    track.control->clean(values, team_, map.header.white > 0, settings_, map.header.warnings);
  if (track.collider) remove_backdrop(values, facts_.highest, map.header.guesses);
  report_guesses(path, map.header, reporter);
  return without_repeats(std::move(values));
}

Field<float> Inputs::without_repeats(Field<float> map) const {
  if (!facts_.repeats_border) return map;
  Band const held{facts_.header.size, team_};
  Band const kept{{held.whole.width - 1, held.whole.height - 1}, team_};
  if (!team_.alone()) map = fetched(map, held, [&](int rank) { return kept.rows_of(rank); });
  return cropped(map, Rect::of(kept.size()));
}

ColliderShape Inputs::read_collider(Track const& track, Path const& path, Handed const* handed,
                                    Reporter const& reporter) const {
  if (handed == nullptr) refuse_other_meshes(path);
  if (handed != nullptr ? !std::holds_alternative<Mesh>(*handed) : !is_mesh(path))
    return {.underside = read_map(track, path, handed, reporter)};
  Point offset = settings_[param::collider_offset];
  if (settings_[param::collider_origin] == MeshOrigin::centre) {
    offset[0] += facts_.header.size.width * facts_.cell.x / 2;
    offset[2] += facts_.header.size.height * facts_.cell.y / 2;
  }
  double const scale = settings_[param::collider_scale];
  Mesh mesh = handed != nullptr ? std::get<Mesh>(*handed) : read_obj(path, track.pattern.animated());
  for (Point& vertex : mesh.vertices) {
    for (int axis = 0; axis < 3; ++axis) vertex[axis] = vertex[axis] * scale + offset[axis];
  }
  return {.mesh = with_y_and_z_swapped(std::move(mesh))};
}

void Inputs::read_track(Maps& maps, Track const& track, Path const& path, Handed const* handed,
                        Reporter const& reporter) const {
  if (track.collider) {
    maps.colliders[*track.collider] = Shape(read_collider(track, path, handed, reporter), path.string());
  } else {
    (track.is_input() ? maps.surface : maps.controls[track.control]) =
        Map(read_map(track, path, handed, reporter), path.string());
  }
}

void Inputs::read_into(Maps& maps, int frame, Reporter const& reporter, HandedFiles const& handed) const {
  for (Track const& track : tracks_) {
    if (frame == start_ ? track.is_input() : !track.pattern.animated()) continue;
    Path const path = file_of(track, frame);
    read_track(maps, track, path, handed_as(path, handed), reporter);
  }
}

void Inputs::replace(Maps& maps, std::string_view option, std::size_t index, Handed const& handed,
                     Reporter const& reporter) const {
  auto const track = std::ranges::find_if(tracks_, [&](Track const& each) {
    return each.option == option && each.collider.value_or(0) == index;
  });
  if (track == tracks_.end() || track->pattern.animated()) {
    throw InputError(
        "--{} cannot be changed: {}.\nGive it as an array from the start, with values that do nothing until "
        "it is wanted.",
        option,
        track == tracks_.end() ? "the simulation began without that one" : "it follows a sequence of files");
  }
  read_track(maps, *track, track->pattern.at(start_), &handed, reporter);
}

void Inputs::expect_changes(std::string_view option) {
  first_.surface_is_animated |= option == param::input.name;
  first_.angles_are_animated |= option == control::angles.name && first_[control::angles];
}

Maps Inputs::load(int frame) const {
  Maps maps = first_;
  if (frame != start_) update(maps, frame);
  return maps;
}

FileSet Inputs::check_frames(int last) const {
  FileSet all;
  all.add(settings_[param::config]);
  all.add(settings_[param::wind_record]);
  for (Track const& track : tracks_) {
    for (Path const& file : files_of_input(file_of(track, start_))) all.add(file);
    for (int frame = start_ + 1; frame <= last && track.pattern.animated(); ++frame) {
      Path const path = file_of(track, frame);
      for (Path const& file : files_of_input(path)) all.add(file);
      if (!is_mesh(path)) check_fit(track, path, read_map_header(path, options_for(track)));
    }
  }
  return all;
}

std::vector<InputFile> Inputs::files_at(int frame) const {
  std::vector<InputFile> files;
  for (Track const& track : tracks_) {
    if (frame == start_ || track.pattern.animated())
      files.push_back({track.option, file_of(track, frame), track.pattern.animated()});
  }
  return files;
}

}  // namespace slipface
