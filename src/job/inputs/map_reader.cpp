#include "job/inputs/map_reader.hpp"

#include <bit>

#include "base/error.hpp"
#include "base/text.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "io/raster/alignment.hpp"
#include "job/inputs/band_reading.hpp"
#include "job/memory_estimate.hpp"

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

Handed channel_of_array(Handed const& colors, MapUse const& use) {
  auto const pick = [&](auto const& values) -> Handed {
    if (values.width() % 3 != 0)
      throw InputError(
          "the {} map has not three values for each cell.\nGive red, green and blue side by side.",
          use.option);
    return channel_of(values, use.channel);
  };
  auto const* floats = std::get_if<Field<float>>(&colors);
  return floats != nullptr ? pick(*floats) : pick(std::get<Field<double>>(colors));
}

/// Passes on a file's warnings, and its guesses in one line.
void report_guesses(Path const& path, RasterHeader const& header, Reporter const& reporter) {
  if (!header.guesses.empty())
    reporter.note(fmt::format("{}: {}.", path.filename().string(), joined(header.guesses, "; ")));
  for (auto const& warning : header.warnings) reporter.warn(fmt::format("{}: {}.", path.string(), warning));
}

}  // namespace

MapReader::MapReader(Settings settings, Path const& input, Handed const* handed, Reporter const& reporter,
                     Team team)
    : settings_(std::move(settings)), team_(team) {
  MapUse const use{"input"};
  Heightmap map = read_any(use, input, handed);
  Statistics const range = statistics_of(map.heights, team_);
  file_ = {map.header, map.cell, map.height_scale, range.min, range.max, false, map.tiling, range.nodata > 0};
  reporter.note(fmt::format("{}: {}, {}x{} cells of {:.6g} by {:.6g}, heights {:.6g} to {:.6g}{}.",
                            input.filename().string(), map.header.format, map.header.size.width,
                            map.header.size.height, map.cell.x, map.cell.y, range.min, range.max,
                            range.nodata > 0 ? fmt::format(", {} with no data", range.nodata) : ""));
  report_guesses(input, map.header, reporter);
  file_.repeats_border =
      settings_[param::edges] == Edges::wrap && repeats_its_border(map.heights, {map.header.size, team_});
  facts_ = file_;
  if (settings_.has(param::resolution)) choose_resolution(reporter);
  if (facts_.repeats_border)
    reporter.note(
        "Its last row and column repeat the first, so it wraps without them, and outputs repeat theirs.");
  if (int const rows = facts_.header.size.height - (facts_.repeats_border ? 1 : 0); rows < team_.ranks())
    throw InputError("{} has {} rows, which {} ranks cannot share.\nUse fewer ranks.", input.string(), rows,
                     team_.ranks());
  if (!file_.repeats_border && !changes_resolution()) range_ = range;
  surface_ = Map(onto_grid(use, std::move(map.heights)), input.string());
}

void MapReader::choose_resolution(Reporter const& reporter) {
  int const wanted = settings_[param::resolution];
  if (wanted == std::max(file_.header.size.width, file_.header.size.height)) return;
  int const repeats = file_.repeats_border ? 1 : 0;
  Size const from{file_.header.size.width - repeats, file_.header.size.height - repeats};
  auto const scaled_side = [&](int side) {
    return std::max(1, static_cast<int>(std::lround(static_cast<double>(side) * wanted /
                                                    std::max(from.width, from.height))));
  };
  Size const size = facts_.header.size = {scaled_side(from.width), scaled_side(from.height)};
  if (size.cells() > most_cells)
    throw InputError("--resolution {} makes {}x{} cells, and the limit is {}.\nLower it.", wanted, size.width,
                     size.height, most_cells);
  require_memory(fmt::format("--resolution {}", wanted),
                 size.cells() / team_.ranks() * estimate_bytes_per_cell(settings_, team_));
  double const across = static_cast<double>(from.width) / size.width;
  double const down = static_cast<double>(from.height) / size.height;
  facts_.header.cell = facts_.cell = {file_.cell.x * across, file_.cell.y * down};
  facts_.repeats_border = false;
  facts_.tiling.clear();
  facts_.header.placement.windows.reset();
  if (auto& place = facts_.header.placement.georeference) {
    for (int const term : {1, 4}) {
      place->transform.at(term) *= across;
      place->transform.at(term + 1) *= down;
    }
    if (place->ground_cell)
      place->ground_cell = {place->ground_cell->x * across, place->ground_cell->y * down};
  }
  reporter.note(fmt::format("It is simulated as {}x{} cells of {:.6g} by {:.6g}.", size.width, size.height,
                            facts_.cell.x, facts_.cell.y));
}

ReadOptions MapReader::options_for(MapUse const& use) const {
  ReadOptions options = for_band(read_options_of(settings_), team_);
  options.bytes_per_cell = estimate_bytes_per_cell(settings_, team_);
  if (surface_) {
    options.expected_size = file_.header.size;
    options.expected_overlap = overlap_of(file_.tiling);
    if (options.tile_order == TileOrder::automatic &&
        (use.is_input() || !has_udim_token(settings_[param::input])))
      options.tile_order = order_of(file_.tiling);
  }
  if (use.is_input()) return options;
  options.borrowed = true;
  options.channel = settings_.find(param::map_channel).value_or(options.channel);
  options.cell_size = file_.cell;
  options.world_size.reset();
  if (settings_[param::resample]) options.world_size = longer_side(file_.header.size, file_.cell);
  options.transparent_is_nodata = use.collider.has_value();
  if (use.collider || use.control->holds == Holds::heights) return options;
  return for_band(
      {.height_scale = 1,
       .cell_size = file_.cell,
       .channel = use.control->channels() == 3 ? std::string(1, "RGB"[use.channel]) : options.channel,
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

void MapReader::check_fit(MapUse const& use, Path const& path, RasterHeader const& header) const {
  Size const wanted = file_.header.size;
  if (header.size != wanted && !settings_[param::resample]) {
    throw InputError(
        "the {} map {} is {}x{}, but the input is {}x{}.\nMake them match, or give --resample to stretch it.",
        use.option, path.string(), header.size.width, header.size.height, wanted.width, wanted.height);
  }
  if (std::string const fault = misalignment(file_.header, header, path); !fault.empty()) {
    throw InputError(
        "the {} map {} does not lie on the input: {}.\nCut it to the same grid, as with gdalwarp or "
        "oiiotool.",
        use.option, path.string(), fault);
  }
}

Heightmap MapReader::read_any(MapUse const& use, Path const& path, Handed const* handed) const {
  ReadOptions const options = options_for(use);
  auto const* floats = std::get_if<Field<float>>(handed);
  MapRows rows = handed == nullptr   ? read_rows(path, options)
                 : floats != nullptr ? rows_of_array(*floats, path, options)
                                     : rows_of_array(std::get<Field<double>>(*handed), path, options);
  return interpret_band(std::move(rows), path, options, team_);
}

Field<float> MapReader::read(MapUse const& use, Path const& path, Handed const* handed,
                             Reporter const& reporter) const {
  if (use.control == nullptr || use.control->channels() == 1)
    return read_channel(use, path, handed, reporter);
  std::array<Field<float>, 3> channels;
  for (MapUse one = use; one.channel < 3; ++one.channel) {
    std::optional<Handed> const part =
        handed != nullptr ? std::optional(channel_of_array(*handed, one)) : std::nullopt;
    channels.at(one.channel) = read_channel(one, path, part ? &*part : nullptr, reporter);
  }
  return interleaved(channels);
}

Field<float> MapReader::read_channel(MapUse const& use, Path const& path, Handed const* handed,
                                     Reporter const& reporter) const {
  Heightmap map = read_any(use, path, handed);
  check_fit(use, path, map.header);
  Field<float>& values = map.heights;
  if (map.header.size != file_.header.size)
    values = resampled(values, {map.header.size, team_}, file_.header.size);
  if (use.control != nullptr)
    use.control->clean(values, team_, map.header.white > 0, settings_, map.header.warnings);
  if (use.collider) remove_backdrop(values, file_.highest, map.header.guesses);
  report_guesses(path, map.header, reporter);
  return onto_grid(use, std::move(values));
}

Field<float> MapReader::onto_grid(MapUse const& use, Field<float> map) const {
  Band band{file_.header.size, team_};
  if (file_.repeats_border) {
    Band const kept{{band.whole.width - 1, band.whole.height - 1}, team_};
    if (!team_.alone()) map = fetched(map, band, [&](int rank) { return kept.rows_of(rank); });
    map = cropped(map, Rect::of(kept.size()));
    band = kept;
  }
  if (!changes_resolution()) return map;
  Field<float> values = resampled(map, band, facts_.header.size);
  if (use.control != nullptr) use.control->tidy(values);
  // A force is for a whole cell.
  if (use.control == &control::force) {
    for (float& value : values) value = static_cast<float>(value * facts_.cell.area() / file_.cell.area());
  }
  if (use.control != &control::bedrock) return values;
  // Where rock ends, it is blended from fewer cells than the surface is, and might come out above it.
  Field<float> const gaps = resampled(mapped(map, [](float rock) { return std::isnan(rock) ? 1.0F : 0.0F; }),
                                      band, facts_.header.size);
  for (std::size_t i = 0; i < values.cells(); ++i) {
    if (gaps[i] > 0 && values[i] > (*surface_)[i]) values[i] = (*surface_)[i];
  }
  return values;
}

}  // namespace slipface
