#include "io/gdal/crs.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "base/text.hpp"
#include "io/words.hpp"

namespace slipface::gdal {
namespace {

constexpr int east_then_north = 0;

/// Maths libraries differ in the last bits; this rounds the difference away.
double rounded(double value) { return static_cast<float>(value); }

Owned own_crs(Session const& gdal, Handle crs) {
  if (crs != nullptr) gdal->OSRSetAxisMappingStrategy(crs, east_then_north);
  return {crs, gdal->OSRDestroySpatialReference};
}

std::string wkt_of(Session const& gdal, Handle crs) {
  char* text = nullptr;
  std::array<char const*, 2> const options{"FORMAT=WKT2_2018", nullptr};
  gdal->OSRExportToWktEx(crs, &text, options.data());
  std::unique_ptr<char, void (*)(void*)> const owned(text, gdal->VSIFree);
  return text != nullptr ? text : "";
}

bool transform_between(Session const& gdal, Handle from, Handle to, std::span<double> x,
                       std::span<double> y) {
  if (from == nullptr || to == nullptr) return false;
  Owned const way(gdal->OCTNewCoordinateTransformation(from, to), gdal->OCTDestroyCoordinateTransformation);
  return way && gdal->OCTTransform(way.get(), static_cast<int>(x.size()), x.data(), y.data(), nullptr) != 0;
}

/// Empty for a name that is no unit of length.
std::optional<double> metres_in(std::string const& unit) {
  constexpr double survey_foot = 1200.0 / 3937;
  static std::map<std::string, double> const units{{"m", 1},
                                                   {"metre", 1},
                                                   {"meter", 1},
                                                   {"ft", 0.3048},
                                                   {"foot", 0.3048},
                                                   {"feet", 0.3048},
                                                   {"international foot", 0.3048},
                                                   {"international feet", 0.3048},
                                                   {"us survey foot", survey_foot},
                                                   {"us survey feet", survey_foot},
                                                   {"foot us", survey_foot},
                                                   {"us ft", survey_foot},
                                                   {"ftus", survey_foot},
                                                   {"sft", survey_foot},
                                                   {"km", 1000},
                                                   {"kilometre", 1000},
                                                   {"kilometer", 1000},
                                                   {"dm", 0.1},
                                                   {"decimetre", 0.1},
                                                   {"decimeter", 0.1},
                                                   {"cm", 0.01},
                                                   {"centimetre", 0.01},
                                                   {"centimeter", 0.01},
                                                   {"mm", 0.001},
                                                   {"millimetre", 0.001},
                                                   {"millimeter", 0.001},
                                                   {"in", 0.0254},
                                                   {"inch", 0.0254},
                                                   {"inches", 0.0254},
                                                   {"yd", 0.9144},
                                                   {"yard", 0.9144},
                                                   {"fathom", 1.8288}};
  std::string name = lower_case(trimmed(unit));
  std::ranges::replace_if(
      name, [](char letter) { return letter == '_' || letter == '-'; }, ' ');
  if (!units.contains(name) && name.ends_with('s')) name.pop_back();
  return units.contains(name) ? std::optional(units.at(name)) : std::nullopt;
}

/// A projection onto a cylinder stretches the ground without bound toward the poles, so there a cell is
/// measured on the globe. Others are made to be nearly true where they are used.
std::optional<CellSize> cell_on_globe(Session const& gdal, Handle crs, Georeference const& place, Size size) {
  char const* const method = gdal->OSRGetAttrValue(crs, "PROJECTION", 0);
  std::string const name = lower_case(method != nullptr ? method : "");
  if (!name.starts_with("mercator") && name != "equirectangular" &&
      name.find("cylindrical") == std::string::npos)
    return std::nullopt;
  std::array<double, 3> x{};
  std::array<double, 3> y{};
  for (int i = 0; i < 3; ++i)
    std::tie(x.at(i), y.at(i)) =
        place.at(size.width / 2.0 + (i == 1 ? 1 : 0), size.height / 2.0 + (i == 2 ? 1 : 0));
  Owned const globe = own_crs(gdal, gdal->OSRCloneGeogCS(crs));
  if (!transform_between(gdal, crs, globe.get(), x, y)) return std::nullopt;
  double const angle = gdal->OSRGetAngularUnits(globe.get(), nullptr);
  auto const length_to = [&](int i) {
    double const east =
        std::remainder((x.at(i) - x[0]) * angle, 2 * std::numbers::pi) * std::cos(y[0] * angle);
    return rounded(gdal->OSRGetSemiMajor(crs, nullptr) * std::hypot(east, (y.at(i) - y[0]) * angle));
  };
  return CellSize{length_to(1), length_to(2)};
}

void describe_units(Session const& gdal, Handle crs, Size size, Georeference& place) {
  if (gdal->OSRIsGeographic(crs) == 0) {
    place.units = Georeference::Units::lengths;
    place.unit = gdal->OSRGetLinearUnits(crs, nullptr);
    if (gdal->OSRIsProjected(crs) != 0) place.ground_cell = cell_on_globe(gdal, crs, place, size);
    place.is_local = gdal->OSRIsProjected(crs) == 0;
    return;
  }
  place.units = Georeference::Units::angles;
  place.unit = rounded(degrees(gdal->OSRGetAngularUnits(crs, nullptr)));
  // The Earth's ellipsoids differ by too little to matter.
  double const degree = radians(gdal->OSRGetSemiMajor(crs, nullptr));
  if (std::abs(degree / place.metres_a_degree - 1) > 0.002) place.metres_a_degree = degree;
}

/// ESRI's text has no EPSG code, which other tools know a system by.
Owned with_its_code(Session const& gdal, Owned crs) {
  int count = 0;
  int* percents = nullptr;
  std::unique_ptr<Handle, void (*)(Handle*)> const matches(
      gdal->OSRFindMatches(crs.get(), nullptr, &count, &percents), gdal->OSRFreeSRSArray);
  std::unique_ptr<int, void (*)(void*)> const certainty(percents, gdal->VSIFree);
  return count > 0 && *certainty == 100 ? own_crs(gdal, gdal->OSRClone(*matches)) : std::move(crs);
}

}  // namespace

Owned crs_from_wkt(Session const& gdal, std::string wkt) {
  Owned crs = own_crs(gdal, gdal->OSRNewSpatialReference(nullptr));
  char* text = wkt.data();
  if (wkt.empty() || gdal->OSRImportFromWkt(crs.get(), &text) != 0) crs.reset();
  return crs;
}

double describe_crs(Session const& gdal, Handle crs, std::string const& unit, RasterHeader& header) {
  std::optional<double> metres = metres_in(unit);
  if (!metres && crs != nullptr && gdal->OSRIsCompound(crs) != 0)
    metres = gdal->OSRGetTargetLinearUnits(crs, "VERT_CS", nullptr);
  if (!metres && !unit.empty() && unit != "unknown")
    header.warnings.push_back(fmt::format(
        "its unit, \"{}\", is not known, and is taken as metres; --height-scale sets it", quotable(unit)));
  auto& place = header.placement.georeference;
  if (crs == nullptr || !place) return metres.value_or(1);

  Owned const flat = own_crs(gdal, gdal->OSRClone(crs));
  gdal->OSRDemoteTo2D(flat.get(), nullptr);
  // Outputs are in metres, so a vertical system in other units would be a false label.
  bool const in_metres =
      gdal->OSRIsCompound(crs) == 0 || gdal->OSRGetTargetLinearUnits(crs, "VERT_CS", nullptr) == 1;
  place->crs = wkt_of(gdal, in_metres ? crs : flat.get());
  describe_units(gdal, flat.get(), header.size, *place);
  if (!metres && place->units == Georeference::Units::lengths && place->unit != 1)
    header.guesses.emplace_back("heights are taken as metres; if they are feet, give --height-scale 0.3048");
  return metres.value_or(1);
}

double describe_projection(Path const& file, RasterHeader& header) {
  constexpr std::uint64_t most_bytes = 1 << 16;
  Session const gdal(file);
  std::vector<std::string> lines = split(trimmed(decode_text(read_file(file, most_bytes))), '\n');
  std::vector<char*> pointers;
  pointers.reserve(lines.size() + 1);
  for (std::string& line : lines) pointers.push_back(line.data());
  pointers.push_back(nullptr);
  Owned crs = crs_from_wkt(gdal, joined(lines, " "));
  if (!crs) {
    // The older form, of keywords and values.
    crs = own_crs(gdal, gdal->OSRNewSpatialReference(nullptr));
    if (gdal->OSRImportFromESRI(crs.get(), pointers.data()) != 0) crs.reset();
  }
  if (!crs)
    header.warnings.push_back(
        fmt::format("{} cannot be read, and is ignored; check the cell size", file.filename().string()));
  if (crs) crs = with_its_code(gdal, std::move(crs));
  return describe_crs(gdal, crs.get(), "", header);
}

void measure_ground(Path const& file, Georeference& place, Size size) {
  if (!place.ground_cell) return;
  Session const gdal(file);
  if (Owned const crs = crs_from_wkt(gdal, place.crs))
    place.ground_cell = cell_on_globe(gdal, crs.get(), place, size);
}

bool transform(Path const& file, Georeference const& from, Georeference const& to, std::span<double> x,
               std::span<double> y) {
  Session const gdal(file);
  return transform_between(gdal, crs_from_wkt(gdal, from.crs).get(), crs_from_wkt(gdal, to.crs).get(), x, y);
}

}  // namespace slipface::gdal
