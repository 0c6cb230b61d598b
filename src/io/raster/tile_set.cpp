#include "io/raster/tile_set.hpp"

#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/gdal/crs.hpp"
#include "io/raster/alignment.hpp"

namespace slipface {
namespace {

constexpr std::string_view cut_again = "Export the whole set again in one go";
constexpr std::size_t most_tiles_listed = 4;
/// Of Fit::jump, which is about 1 where the ground runs on: the most that passes for that, and the least that
/// is worth a warning.
constexpr double smooth_jump = 2;
constexpr double broken_jump = 8;

/// Columns and rows together.
std::size_t count_lines(std::vector<TilePlace> const& places) {
  std::set<std::pair<bool, int>> lines;
  for (auto const [column, row] : places) lines.insert({{false, column}, {true, row}});
  return lines.size();
}

}  // namespace

TileSet::TileSet(Path pattern, ReadOptions const& options)
    : pattern_(std::move(pattern)), files_(find_tiles(pattern_)) {
  if (files_.empty()) {
    throw InputError("no file matches {}.\nCheck the path; {{x}} and {{y}} each stand for a whole number.",
                     pattern_.string());
  }
  for (TileFile const& file : files_) headers_.push_back(read_map_header(file.path, options));
  check_kinds();
  bool const placed = files_.size() > 1 && is_placed();
  std::optional<TileGrid> grid = placed ? grid_of_placed(headers_) : std::nullopt;
  // A tile that is out of place makes a line of its own. The names then tell which it is.
  if (grid && count_lines(grid->places) > count_lines(places_by_name(TileOrder::down))) grid.reset();
  arrange(grid ? grid->places
               : places_by_name(has_udim_token(pattern_) ? TileOrder::up : options.tile_order));
  Size const least = size_with(1);
  Source{pattern_}.require_memory(least.cells() / options.parts * options.bytes_per_cell);
  if (placed) {
    int const overlap = grid ? grid->overlap : misplacement(1, 0, 1).empty() ? 1 : 0;
    check_places(overlap);
    bool const is_said = options.tile_borders != TileBorders::automatic || options.tile_overlap;
    join(overlap != 1 || is_said || options.expected_size ? overlap : overlap_by_values(options, true));
  } else {
    choose_order(options);
    join(choose_overlap(options));
  }
  note_missing_tiles();
}

void TileSet::refuse(std::size_t a, std::size_t b, std::string_view cause, std::string_view fix) const {
  throw InputError("the tiles {} and {} do not fit together: {}.\n{}.", files_[a].path.string(),
                   files_[b].path.string(), cause, fix);
}

void TileSet::check_kinds() const {
  RasterHeader const& first = headers_.front();
  for (std::size_t i = 1; i < headers_.size(); ++i) {
    RasterHeader const& other = headers_[i];
    if (first.placement.georeference.has_value() != other.placement.georeference.has_value())
      refuse(0, i, "only one of them is georeferenced", cut_again);
    if ((first.white > 0) != (other.white > 0) || first.holds_heights != other.holds_heights ||
        (first.holds_heights && first.white != other.white))
      refuse(0, i, fmt::format("one is {}, and the other {}", first.format, other.format), cut_again);
    CellSize const a = first.cell.value_or(CellSize{});
    CellSize const b = other.cell.value_or(CellSize{});
    if (!first.placement.georeference && std::max(std::abs(a.x / b.x - 1), std::abs(a.y / b.y - 1)) > 1e-6)
      refuse(0, i, fmt::format("their cells are {:.6g} by {:.6g}, and {:.6g} by {:.6g}", a.x, a.y, b.x, b.y),
             cut_again);
    if (first.settings.contains("range") && other.settings.contains("range") &&
        first.settings.at("range") != other.settings.at("range"))
      refuse(0, i, "their 16 bits stand for different ranges of height", "Write them with one --range");
  }
}

std::vector<TilePlace> TileSet::places_by_name(TileOrder order) const {
  std::vector<TilePlace> places(files_.size());
  std::ranges::transform(files_, places.begin(), [&](TileFile const& file) {
    return TilePlace{file.x.value, order == TileOrder::up ? -file.y.value : file.y.value};
  });
  return places;
}

void TileSet::arrange(std::vector<TilePlace> places) {
  std::vector<std::size_t> order(places.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(places[i].row, places[i].column); });
  auto const sort = [&](auto& values) {
    auto unsorted = values;
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = std::move(unsorted[order[i]]);
  };
  places_ = std::move(places);
  sort(places_);
  sort(files_);
  sort(headers_);
  sort(borders_);
  columns_ = measure(false);
  rows_ = measure(true);
}

TileSet::Axis TileSet::measure(bool rows) const {
  auto const number = [rows](TilePlace place) { return rows ? place.row : place.column; };
  auto const [lowest, highest] = std::ranges::minmax_element(places_, {}, number);
  std::int64_t const count = std::int64_t{number(*highest)} - number(*lowest) + 1;
  if (count > most_cells_a_side) {
    refuse(lowest - places_.begin(), highest - places_.begin(), "their numbers are too far apart",
           "Number the tiles one by one, and move stray files away");
  }
  Axis axis{number(*lowest), std::vector<int>(count), std::vector<std::optional<std::size_t>>(count)};
  for (std::size_t i = 0; i < files_.size(); ++i) {
    int const index = number(places_[i]) - axis.first_number;
    int const length = rows ? headers_[i].size.height : headers_[i].size.width;
    std::optional<std::size_t>& witness = axis.witnesses[index];
    if (witness && length != axis.lengths[index]) {
      refuse(*witness, i,
             fmt::format("they are in one {}, but are {} and {} cells {}", rows ? "row" : "column",
                         axis.lengths[index], length, rows ? "high" : "wide"),
             "Check that {x} and {y} are not swapped, and that both are of one set");
    }
    witness = witness.value_or(i);
    axis.lengths[index] = length;
  }
  // A line of tiles that is all missing is taken to be like the first.
  std::ranges::replace(axis.lengths, 0, int{axis.lengths.front()});
  return axis;
}

std::int64_t TileSet::Axis::start_of(std::size_t index, int overlap) const {
  auto const count = static_cast<std::int64_t>(index);
  return std::accumulate(lengths.begin(), lengths.begin() + count, -overlap * count);
}

Size TileSet::size_with(int overlap) const {
  return Source{pattern_, 1}.checked_size(columns_.start_of(columns_.lengths.size(), overlap) + overlap,
                                          rows_.start_of(rows_.lengths.size(), overlap) + overlap, INFINITY);
}

Rect TileSet::area_of(std::size_t tile, int overlap) const {
  return Rect::of(headers_[tile].size)
      .moved(static_cast<int>(columns_.start_of(places_[tile].column - columns_.first_number, overlap)),
             static_cast<int>(rows_.start_of(places_[tile].row - rows_.first_number, overlap)));
}

std::vector<Seam> TileSet::seams() const {
  std::map<std::pair<int, int>, std::size_t> earlier;
  std::vector<Seam> found;
  for (std::size_t i = 0; i < files_.size(); ++i) {
    std::pair const place{places_[i].column, places_[i].row};
    for (int const down : {0, 1}) {
      auto const neighbour = earlier.find({place.first - 1 + down, place.second - down});
      if (neighbour != earlier.end()) found.push_back({neighbour->second, i, down == 1});
    }
    earlier[place] = i;
  }
  return found;
}

bool TileSet::is_placed() const {
  Placement const& first = headers_.front().placement;
  return std::ranges::any_of(headers_, [&](RasterHeader const& header) {
    Placement const& own = header.placement;
    if (own.georeference) return own.georeference->is_placed(header.size);
    return own.windows && first.windows &&
           (own.windows->data.left != first.windows->data.left ||
            own.windows->data.top != first.windows->data.top);
  });
}

std::string TileSet::misplacement(std::size_t tile, std::size_t other, int overlap) const {
  Rect const from = area_of(other, overlap);
  Rect const area = area_of(tile, overlap).moved(-from.left, -from.top);
  Placement const& beside = headers_[other].placement;
  Placement const& own = headers_[tile].placement;
  if (beside.georeference && own.georeference) {
    return grid_misalignment(moved_by(*beside.georeference, area.left, area.top), area.size(),
                             *own.georeference, area.size(), files_[tile].path);
  }
  RasterHeader expected{.size = area.size()};
  if (beside.windows)
    expected.placement.windows = {area.moved(beside.windows->data.left, beside.windows->data.top)};
  return misalignment(expected, headers_[tile], files_[tile].path);
}

void TileSet::check_places(int overlap) const {
  auto const check = [&](std::size_t other, std::size_t tile) {
    if (std::string const fault = misplacement(tile, other, overlap); !fault.empty()) {
      refuse(other, tile, "the second is out of place, since " + fault, "Merge them with gdalwarp");
    }
  };
  for (Seam const& seam : seams()) check(seam.first, seam.second);
  for (std::size_t tile = 1; tile < files_.size(); ++tile) check(0, tile);
}

std::vector<Seam> TileSet::surveyed_seams(ReadOptions const& options) {
  if (borders_.empty()) borders_ = read_borders(files_, options);
  std::vector<Seam> all = seams();
  survey_seams(all, borders_);
  return all;
}

void TileSet::choose_order(ReadOptions const& options) {
  if (options.tile_order != TileOrder::automatic || has_udim_token(pattern_) || rows_.lengths.size() == 1)
    return;
  auto const fit_of_rows = [&](TileOrder order) {
    arrange(places_by_name(order));
    std::vector<Seam> level = surveyed_seams(options);
    std::erase_if(level, [](Seam const& seam) { return !seam.is_level; });
    return Fit(level);
  };
  Fit const down = fit_of_rows(TileOrder::down);
  if (down.jump <= smooth_jump) return;
  Fit const up = fit_of_rows(TileOrder::up);
  if (up.jump > std::min(smooth_jump, down.jump / 2)) return arrange(places_by_name(TileOrder::down));
  warnings_.emplace_back(
      "its rows of tiles seem to count upward, and are read so; --tile-order says which way they count");
}

int TileSet::overlap_by_values(ReadOptions const& options, bool must_share) {
  std::vector<Seam> const all = surveyed_seams(options);
  Fit const fit(all);
  if (!must_share && fit.overlap > 1) {
    warnings_.push_back(fmt::format(
        "its tiles seem to overlap by {} cells, and are read so; --tile-overlap says how many", fit.overlap));
    return fit.overlap;
  }
  if (!must_share && fit.jump > broken_jump) {
    warnings_.push_back(
        fmt::format("the ground jumps at the seams, by {:.0f} times its steps beside them; check {{x}} and "
                    "{{y}}, --tile-order and --tile-overlap",
                    fit.jump));
  }
  auto const broken = std::ranges::find_if(all, [](Seam const& seam) { return seam.unequal > 0; });
  if (broken == all.end()) {
    is_guess_ = !must_share && std::ranges::all_of(all, [](Seam const& seam) { return seam.lopsided == 0; });
    // Tiles that share borders nearly always have 2ⁿ + 1 cells a side, and others an even number.
    auto const is_odd = [](Axis const& axis) {
      return axis.lengths.size() == 1 || axis.lengths.front() % 2 == 1;
    };
    return !is_guess_ || (is_odd(columns_) && is_odd(rows_)) ? 1 : 0;
  }
  if (!must_share && std::ranges::none_of(all, &Seam::is_plainly_shared)) return 0;
  refuse(broken->first, broken->second,
         fmt::format("the set shares its borders, but these differ on theirs at {} cell{}", broken->unequal,
                     broken->unequal == 1 ? "" : "s"),
         must_share ? "Mend the seam, or give --tile-borders shared to let the later tile count"
                    : "Mend the seam, or say --tile-borders shared or separate");
}

int TileSet::choose_overlap(ReadOptions const& options) {
  if (files_.size() == 1) return 0;
  if (auto const said = options.tile_overlap) {
    auto const swallows = [&](Axis const& axis) {
      return axis.lengths.size() > 1 && std::ranges::min(axis.lengths) < *said;
    };
    if (swallows(columns_) || swallows(rows_))
      throw InputError("--tile-overlap {} is more than a tile of {}.\nLower it.", *said, pattern_.string());
    return *said;
  }
  for (int const overlap : {0, 1}) {
    if (options.expected_size == size_with(overlap)) return overlap;
  }
  if (int const overlap = options.expected_overlap;
      overlap <= std::min(std::ranges::min(columns_.lengths), std::ranges::min(rows_.lengths)) &&
      options.expected_size == size_with(overlap))
    return overlap;
  if (options.tile_borders == TileBorders::automatic) return overlap_by_values(options, false);
  return options.tile_borders == TileBorders::shared ? 1 : 0;
}

void TileSet::join(int overlap) {
  whole_ = headers_.front();
  whole_.size = size_with(overlap);
  whole_.warnings = warnings_;
  Placement& placement = whole_.placement;
  bool const placed = is_placed();
  if (!placed && files_.size() > 1) placement.windows.reset();
  for (std::size_t i = 0; i < files_.size(); ++i) {
    Placement const& own = headers_[i].placement;
    tiling_.push_back({files_[i].x, files_[i].y, area_of(i, overlap), own});
    if (placement.windows && own.windows)
      placement.windows->display = placement.windows->display.united(own.windows->display);
    for (std::string const& warning : headers_[i].warnings)
      whole_.warnings.push_back(fmt::format("in {}, {}", files_[i].path.filename().string(), warning));
  }
  Rect const first = tiling_.front().area;
  if (auto& windows = placement.windows)
    windows->data =
        Rect::of(whole_.size).moved(windows->data.left - first.left, windows->data.top - first.top);
  if (auto& place = placement.georeference; place && placed) {
    place = moved_by(*place, -first.left, -first.top);
    gdal::measure_ground(files_.front().path, *place, whole_.size);
  }
  std::string const borders = overlap > 1    ? fmt::format("overlap by {} cells", overlap)
                              : overlap == 1 ? "repeat their neighbours' borders"
                                             : "share no borders";
  whole_.guesses.insert(
      whole_.guesses.begin(),
      is_guess_
          ? fmt::format(
                "its {} by {} tiles are level or symmetric at every seam, and by their size are taken to {}; "
                "--tile-borders says otherwise",
                columns_.lengths.size(), rows_.lengths.size(), borders)
          : fmt::format("its {} by {} tiles {}", columns_.lengths.size(), rows_.lengths.size(), borders));
}

TileNumber TileSet::number_at(bool rows, std::size_t index) const {
  auto const& witnesses = (rows ? rows_ : columns_).witnesses;
  auto const number = [&](std::optional<std::size_t> tile) {
    return rows ? files_[tile.value_or(0)].y : files_[tile.value_or(0)].x;
  };
  TileNumber const first = number(witnesses.front());
  auto const steps = static_cast<double>(std::max<std::size_t>(witnesses.size() - 1, 1));
  double const step = (static_cast<double>(number(witnesses.back()).value) - first.value) / steps;
  return {first.value + static_cast<int>(std::lround(step * static_cast<double>(index))), first.digits};
}

void TileSet::note_missing_tiles() {
  std::size_t const places = columns_.lengths.size() * rows_.lengths.size();
  std::size_t const count = places - files_.size();
  if (count == 0) return;
  std::vector<std::string> names;
  auto next = places_.begin();
  for (std::size_t place = 0; place < places && names.size() < most_tiles_listed; ++place) {
    std::size_t const column = place % columns_.lengths.size();
    std::size_t const row = place / columns_.lengths.size();
    if (next != places_.end() && std::cmp_equal(next->column - columns_.first_number, column) &&
        std::cmp_equal(next->row - rows_.first_number, row)) {
      ++next;
    } else {
      names.push_back(tile_path(pattern_, number_at(false, column), number_at(true, row)).string());
    }
  }
  whole_.warnings.push_back(fmt::format("{} missing, and taken as no data: {}{}",
                                        count == 1 ? "a tile is" : fmt::format("{} tiles are", count),
                                        joined(names), count > names.size() ? " and more" : ""));
}

}  // namespace slipface
