// The ASCII grids of ESRI and GRASS: a header of names and numbers, then the rows from north to south.

#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/gdal/crs.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/side_files.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

std::vector<std::string> const& asc_keys() {
  static std::vector<std::string> const keys{"ncols",     "nrows",       "xllcorner", "yllcorner",
                                             "xllcenter", "yllcenter",   "cellsize",  "dx",
                                             "dy",        "nodata_value"};
  return keys;
}

bool is_grass_key(std::string const& word) {
  constexpr auto keys =
      name_list("north", "south", "east", "west", "rows", "cols", "null", "type", "multiplier");
  std::size_t const colon = word.find(':');
  return colon != std::string::npos && std::ranges::count(keys, word.substr(0, colon)) > 0;
}

bool is_asc_key(std::string const& word) {
  return std::count(asc_keys().begin(), asc_keys().end(), word) != 0;
}

class AscParser {
 public:
  AscParser(Source const& source, std::string_view text) : source_(&source), words_(text) {}

  RasterHeader header() {
    if (is_grass_key(lower_case(words_.peek()))) return grass_header();
    read_keys();
    RasterHeader header{.format = "ESRI ASCII grid",
                        .size = source_->checked_size(count("ncols"), count("nrows"), 0.5),
                        .type = SampleType::float64};
    CellSize const cell{length(values_.contains("dx") ? "dx" : "cellsize"),
                        length(values_.contains("dy") ? "dy" : "cellsize")};
    header.placement.georeference = Georeference::north_up(
        corner("xll", cell.x), corner("yll", cell.y) + header.size.height * cell.y, cell);
    // The format's own default.
    header.placement.nodata = values_.contains("nodata_value") ? values_["nodata_value"] : -9999;
    return header;
  }

  /// None at the end of the text.
  std::optional<double> next_number() {
    std::string_view const word = words_.next();
    if (word.empty()) return std::nullopt;
    if (word == null_) return NAN;
    auto number = to_number(word);
    if (number) {
      seen_point_ |= word.find('.') != std::string_view::npos;
    } else {
      std::string pointed(word);
      std::replace(pointed.begin(), pointed.end(), ',', '.');
      number = word.ends_with(',') ? std::nullopt : to_number(pointed);
      if (!number)
        fail(fmt::format("\"{}\" is not a number", quotable(word)), "Separate plain numbers with spaces");
      seen_comma_ = true;
    }
    if (seen_comma_ && seen_point_) {
      fail("numbers have both commas and points, so a comma could be either mark",
           "Use one decimal mark, and none between thousands");
    }
    return number;
  }

  [[noreturn]] void fail(std::string_view cause, std::string_view fix) const {
    throw InputError("{}, line {}: {}.\n{}.", source_->name(), words_.line(), cause, fix);
  }

 private:
  /// Its bounds are those of the whole map. A value may follow its colon with no space.
  RasterHeader grass_header() {
    null_ = "*";
    while (is_grass_key(lower_case(words_.peek()))) {
      std::string_view const word = words_.next();
      std::string const key = lower_case(word.substr(0, word.find(':')));
      std::string const value(word.size() > key.size() + 1 ? word.substr(key.size() + 1) : words_.next());
      if (key == "null") null_ = value;
      if (key == "null" || key == "type") continue;
      auto const number = to_number(replaced(value, ",", "."));
      if (!number || !std::isfinite(*number))
        fail(key + " is no plain number", "Give it in decimals, or export a GeoTIFF with r.out.gdal");
      if (!values_.emplace(key, *number).second) fail(key + " is given twice", "Remove one");
    }
    RasterHeader header{.format = "GRASS ASCII grid",
                        .size = source_->checked_size(count("cols"), count("rows"), 0.5),
                        .type = SampleType::float64};
    values_["east less west"] = required("east") - required("west");
    values_["north less south"] = required("north") - required("south");
    header.placement.georeference = Georeference::north_up(
        values_["west"], values_["north"],
        {length("east less west") / header.size.width, length("north less south") / header.size.height});
    header.placement.nodata = to_number(null_);
    if (values_.contains("multiplier")) header.scalings = {{values_["multiplier"]}};
    return header;
  }

  void read_keys() {
    for (std::string key; !(key = lower_case(words_.peek())).empty();) {
      if (key[0] < 'a' || key[0] > 'z' || to_number(key)) return;
      words_.next();
      if (!is_asc_key(key)) {
        fail(fmt::format("\"{}\" is no part of an ESRI ASCII header", quotable(key)),
             "The nearest name is " + nearest_name(key, asc_keys()));
      }
      std::size_t const line = words_.line();
      auto const value = next_number();
      if (!value || words_.line() != line) fail(key + " has no value", "Put its number on the same line");
      if (!values_.emplace(key, *value).second) fail(key + " is given twice", "Remove one");
    }
  }

  double required(std::string const& key) {
    if (!values_.contains(key)) fail("the header has no " + key, "Add it, or export the file again");
    return values_[key];
  }

  std::int64_t count(std::string const& key) {
    double const value = required(key);
    if (!(value >= 1) || value != std::floor(value)) fail(key + " is no whole number above 0", "Correct it");
    return static_cast<std::int64_t>(std::min(value, 1e18));
  }

  double length(std::string const& key) {
    double const value = required(key);
    if (!std::isnormal(value) || value < 0) fail(key + " is no number above 0", "Correct it");
    return value;
  }

  double corner(std::string const& axis, double cell) {
    return values_.contains(axis + "center") ? values_[axis + "center"] - cell / 2 : values_[axis + "corner"];
  }

  Source const* source_;
  Words words_;
  std::map<std::string, double> values_;
  /// What a GRASS grid has where there is no data.
  std::string null_;
  bool seen_point_ = false;
  bool seen_comma_ = false;
};

void read_projection(Path const& path, RasterHeader& header) {
  double const scale = header.scalings.empty() ? 1 : header.scalings.front().scale;
  if (auto const projection = side_file(path, ".prj"))
    header.scalings = {{scale * gdal::describe_projection(*projection, header)}};
}

}  // namespace

bool is_asc(std::string_view head) {
  std::string const word = lower_case(Words(decode_text(std::string(head))).next());
  return is_asc_key(word) || is_grass_key(word);
}

void read_asc(Source const& source, RasterSink& sink) {
  source.require_memory(2 * source.bytes);
  std::string const text = decode_text(source.read(0, source.bytes));
  AscParser parser(source, text);
  RasterHeader header = parser.header();
  read_projection(source.path, header);
  RowFeeder feeder(sink, header);
  std::vector<double> row(header.size.width);
  for (int y = 0; y < header.size.height; ++y) {
    for (double& value : row) {
      auto const number = parser.next_number();
      if (!number) {
        parser.fail(fmt::format("the values end in row {} of {}", y + 1, header.size.height),
                    "The file is truncated, or ncols or nrows is wrong");
      }
      value = *number;
    }
    feeder.feed(y, [&](int x, int) { return row[x]; });
  }
  if (parser.next_number()) parser.fail("there are more values than ncols * nrows", "Correct the header");
}

}  // namespace slipface
