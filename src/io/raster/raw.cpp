// Files with no header: RAW, R16 and R32, and SRTM tiles.

#include <bit>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"

namespace slipface {
namespace {

int bytes_per_cell(RawType type) { return type == RawType::u8 ? 1 : type == RawType::f32 ? 4 : 2; }

/// The side of the square of such cells that fills the file, or 0.
std::int64_t square_side(std::uint64_t bytes, int cell_bytes) {
  auto const side =
      static_cast<std::uint64_t>(std::llround(std::sqrt(static_cast<double>(bytes) / cell_bytes)));
  return side * side * cell_bytes == bytes ? static_cast<std::int64_t>(side) : 0;
}

Size raw_size(Source const& source, std::optional<Size> given, RawType type) {
  int const cell_bytes = bytes_per_cell(type);
  std::vector<std::string> fits;
  for (auto const other : {RawType::u16, RawType::f32, RawType::u8}) {
    std::int64_t const side = square_side(source.bytes, bytes_per_cell(other));
    if (given ? given->cells() * bytes_per_cell(other) != source.bytes : side == 0) continue;
    std::int64_t const width = given ? given->width : side;
    std::int64_t const height = given ? given->height : side;
    if (bytes_per_cell(other) == cell_bytes) return source.checked_size(width, height, 1);
    fits.push_back(fmt::format("As {}-bit cells it is {}x{}: try --raw-type {}.", 8 * bytes_per_cell(other),
                               width, height, name_of(other)));
  }
  throw InputError("{} has {} bytes, which is no {} of {}-bit cells.\n{}", source.name(), source.bytes,
                   given ? fmt::format("{}x{} grid", given->width, given->height) : "square", 8 * cell_bytes,
                   fits.empty()
                       ? "Give its size with --raw-size WxH and --raw-type, or check that it is whole."
                       : joined(fits, "\n"));
}

/// How far the 16-bit values of a piece from the middle of the file step up and down.
double roughness(std::string_view piece, bool big_endian) {
  double sum = 0;
  for (std::size_t i = 2; i + 2 <= piece.size(); i += 2) {
    sum += std::abs(static_cast<double>(unsigned_at(&piece[i], 2, big_endian)) -
                    unsigned_at(&piece[i - 2], 2, big_endian));
  }
  return sum;
}

void check_byte_order(Source const& source, bool big_endian, RasterHeader& header) {
  constexpr std::uint64_t sample_bytes = 1 << 20;
  std::string const piece =
      source.read((source.bytes - std::min(source.bytes, sample_bytes)) / 4 * 2, sample_bytes);
  if (4 * roughness(piece, !big_endian) < roughness(piece, big_endian)) {
    header.warnings.push_back(fmt::format("it is far smoother in the other byte order; try --raw-type {}",
                                          big_endian ? "u16" : "u16be"));
  }
}

template <typename Decode>
void feed_raw_rows(Source const& source, RasterHeader const& header, RasterSink& sink, Decode decode) {
  RowFeeder feeder(sink, header);
  std::uint64_t const row_bytes = source.bytes / header.size.height;
  std::size_t const cell_bytes = row_bytes / header.size.width;
  for (int y = 0; y < header.size.height; ++y) {
    if (!feeder.wants_row(y)) continue;
    std::string const row = source.read(y * row_bytes, row_bytes);
    feeder.feed(y, [&](int x, int) { return decode(&row[x * cell_bytes]); });
  }
}

/// The longitude and latitude of a tile's south-west cell, from a name such as N44W072.
std::optional<std::pair<double, double>> tile_corner(Path const& path) {
  std::string const name = lower_case(path.filename().string());
  for (std::size_t i = 0; i + 7 <= name.size(); ++i) {
    auto const latitude = to_integer(name.substr(i + 1, 2));
    auto const longitude = to_integer(name.substr(i + 4, 3));
    if (latitude && longitude && (name[i] == 'n' || name[i] == 's') &&
        (name[i + 3] == 'e' || name[i + 3] == 'w')) {
      return std::pair(name[i + 3] == 'w' ? -*longitude : *longitude,
                       name[i] == 's' ? -*latitude : *latitude);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<RawType> raw_type_of(Path const& path) {
  std::string const ending = ending_of(path);
  if (ending == ".r8") return RawType::u8;
  if (ending == ".r16") return RawType::u16;
  if (ending == ".r32") return RawType::f32;
  return std::nullopt;
}

void read_raw(Source const& source, RawLayout const& layout, RasterSink& sink) {
  RawType const type = layout.type.value_or(raw_type_of(source.path).value_or(RawType::u16));
  int const cell_bytes = bytes_per_cell(type);
  RasterHeader header{.format = fmt::format("RAW, {}", name_of(type)),
                      .size = raw_size(source, layout.size, type),
                      .type = type == RawType::f32 ? SampleType::float32 : SampleType::integer,
                      .white = type == RawType::f32 ? 0 : std::ldexp(1.0, 8 * cell_bytes) - 1};
  if (!layout.size) header.guesses.emplace_back("it has no header, and is assumed to be square");
  if (!layout.type)
    header.guesses.push_back(fmt::format("it is assumed to be {}-bit little-endian", 8 * cell_bytes));
  if (cell_bytes == 2) check_byte_order(source, type == RawType::u16be, header);
  feed_raw_rows(source, header, sink, [&](char const* cell) -> double {
    std::uint32_t const bits = unsigned_at(cell, cell_bytes, type == RawType::u16be);
    return type == RawType::f32 ? static_cast<double>(std::bit_cast<float>(bits)) : bits;
  });
}

void read_hgt(Source const& source, RasterSink& sink) {
  // North of 50 degrees, one-second tiles have half the columns.
  bool const narrow = source.bytes == std::uint64_t{2} * 1801 * 3601;
  std::int64_t const side = narrow ? 3601 : square_side(source.bytes, 2);
  if (side < 2) source.fail_damaged(fmt::format("{} bytes make no square SRTM tile", source.bytes));
  RasterHeader header{.format = "SRTM tile", .size = source.checked_size(narrow ? 1801 : side, side, 1)};
  if (side != 1201 && side != 3601)
    header.warnings.emplace_back("it has not the size of an SRTM tile; is it whole?");
  auto const corner = tile_corner(source.path);
  if (!corner) header.warnings.emplace_back("its name gives no latitude, as N44W072 would; try --cell-size");
  auto const [west, south] = corner.value_or(std::pair(0.0, -0.5));
  CellSize const cell{1.0 / (header.size.width - 1), 1.0 / (header.size.height - 1)};
  Georeference place = Georeference::north_up(west - cell.x / 2, south + 1 + cell.y / 2, cell);
  place.units = Georeference::Units::angles;
  place.crs =
      R"(GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],)"
      R"(UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]])";
  header.placement = {.georeference = place, .nodata = INT16_MIN};
  feed_raw_rows(source, header, sink,
                [](char const* bytes) { return static_cast<std::int16_t>(unsigned_at(bytes, 2, true)); });
}

}  // namespace slipface
