#include "io/wind/columns.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"

namespace slipface::wind_table {
namespace {

using Names = std::vector<std::string>;

constexpr std::string_view known_units =
    "Give speeds in m/s, knots, km/h or mph, and in degrees where the wind comes from";

bool is_foreign(char letter) { return static_cast<unsigned char>(letter) >= 128; }

/// The words of a column's name, without those that tell nothing. Letters outside ASCII are left out unless
/// it `keeps_foreign` ones.
Names words_of(std::string const& field, bool keeps_foreign = false) {
  std::string spaced = replaced(lower_case(field), "¹", "1");
  for (std::string_view const sign : {"⁻", "−", "·", "⋅"}) spaced = replaced(spaced, sign, " ");
  std::ranges::replace_if(
      spaced, [&](char letter) { return is_foreign(letter) ? !keeps_foreign : std::isalnum(letter) == 0; },
      ' ');
  Names words = split(spaced, ' ');
  std::erase_if(words, [](std::string const& word) {
    return word.empty() || is_among(word, "wind mean average avg in per 10m");
  });
  return words;
}

std::string after_first(Names const& words) {
  return words.empty() ? "" : joined({words.begin() + 1, words.end()}, "");
}

std::optional<WindUnit> unit_called(std::string const& name) {
  if (is_among(name, "ms ms1 mps msec metressecond meterssecond мс")) return WindUnit::metres_a_second;
  if (is_among(name, "kn kt kts knot knots узлы 节")) return WindUnit::knots;
  if (is_among(name, "kmh kmh1 kph kmph kmhr кмч")) return WindUnit::km_an_hour;
  return is_among(name, "mph mih") ? std::optional(WindUnit::miles_an_hour) : std::nullopt;
}

bool means_degrees_from(std::string const& unit) {
  return is_among(unit, "deg degt degree degrees degreestrue from degfrom fromdeg");
}

enum class Meaning { none, time, speed, direction, share };

Meaning meaning_of(Names const& words) {
  if (words.empty()) return Meaning::none;
  if (is_among(words[0], "time date datetime timestamp")) return Meaning::time;
  if (is_among(words[0], "speed windspeed")) return Meaning::speed;
  if (is_among(words[0], "direction dir winddirection winddir")) return Meaning::direction;
  return is_among(words[0], "share probability frequency freq") ? Meaning::share : Meaning::none;
}

/// Whether the rest of a name leaves its meaning plain.
bool is_understood(std::string const& name, bool unit_is_given) {
  Meaning const meaning = meaning_of(words_of(name));
  std::string const rest = after_first(words_of(name, meaning == Meaning::speed));
  switch (meaning) {
    case Meaning::speed:
      return rest.empty() || unit_called(rest) || (unit_is_given && std::ranges::any_of(rest, is_foreign));
    case Meaning::direction: return rest.empty() || means_degrees_from(rest);
    case Meaning::time: return rest != "zone";
    default: return true;
  }
}

/// The first column from `from` on whose name is in `list`, with or without a unit after it.
Columns::Place column_called(Names const& names, std::string_view list, std::size_t from = 0) {
  for (std::size_t i = from; i < names.size(); ++i) {
    Names const words = words_of(names[i]);
    std::string stem;
    for (auto word = words.begin(); word != words.end(); ++word) {
      stem += *word;
      std::string const rest = joined({word + 1, words.end()}, "");
      if (is_among(stem, list) &&
          (rest.empty() || rest == "utc" || unit_called(rest) || means_degrees_from(rest)))
        return i;
    }
  }
  return std::nullopt;
}

/// The unit with which a name ends.
std::optional<WindUnit> unit_after(std::string const& name) {
  Names const words = words_of(name, true);
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (auto const unit = unit_called(joined({word, words.end()}, ""))) return unit;
  }
  return std::nullopt;
}

struct ProvidersSpeed {
  std::string_view name;
  Provider provider;
  std::optional<WindUnit> unit;
};
constexpr std::array providers_speeds{ProvidersSpeed{"sknt", Provider::iowa, WindUnit::knots},
                                      ProvidersSpeed{"sped", Provider::iowa, WindUnit::miles_an_hour},
                                      ProvidersSpeed{"wnd", Provider::noaa_isd, WindUnit::metres_a_second},
                                      // In mph or m/s, by the version and the order.
                                      ProvidersSpeed{"hourlywindspeed", Provider::noaa_lcd, std::nullopt},
                                      // Meteostat's is in km/h, and a buoy's in m/s.
                                      ProvidersSpeed{"wspd", Provider::none, std::nullopt}};

/// Fills in the wind's columns that our own names have left unset.
void find_providers_wind(Names const& names, Columns& columns) {
  if (!columns.direction)
    columns.direction = column_called(names, "drct wdir hourlywinddirection fromdirection wnd");
  if (columns.speed) return;
  for (auto const& [name, provider, unit] : providers_speeds) {
    columns.speed = column_called(names, name);
    if (!columns.speed) continue;
    columns.provider = provider;
    columns.unit = unit;
    columns.station = column_called(names, "station");
    if (name == "wspd" && column_called(names, "wpgt coco tsun rhum tavg wspdsource")) {
      columns.provider = Provider::meteostat;
      columns.unit = WindUnit::km_an_hour;
    }
    return;
  }
  // ERA5, and others that follow the CF conventions.
  columns.eastward = column_called(names, "u10 10u uas eastward ucomponentof");
  columns.northward = column_called(names, "v10 10v vas northward vcomponentof");
  if (!columns.eastward || !columns.northward) return;
  columns.speed = columns.eastward;
  columns.direction = columns.northward;
  columns.unit = WindUnit::metres_a_second;
}

std::vector<std::size_t> providers_time(Names const& names) {
  if (auto const valid = column_called(names, "valid validtime")) return {*valid};
  std::vector<std::size_t> parts;
  for (std::string_view const list : {"year yy yyyy", "month mm", "day dd", "hour hh", "minute mm"}) {
    // "mm" is the month, and after the hour it is the minute.
    auto const part = column_called(names, list, parts.size() == 4 ? parts.back() : 0);
    if (!part) break;
    parts.push_back(*part);
  }
  return parts.size() >= 3 ? parts : std::vector<std::size_t>();
}

}  // namespace

Names names_in(Line line) {
  if (line.text.starts_with('#')) line.text = trimmed(line.text.substr(1));
  return line.fields(line.separator());
}

bool names_wind(Line const& line) {
  Names const names = names_in(line);
  bool const has_own = std::ranges::any_of(names, [](std::string const& name) {
    Meaning const meaning = meaning_of(words_of(name));
    return meaning == Meaning::speed || meaning == Meaning::direction;
  });
  Columns providers;
  if (!has_own) find_providers_wind(names, providers);
  return has_own || (providers.speed && providers.direction);
}

Columns columns_in(Line const& header, bool unit_is_given) {
  Names const names = names_in(header);
  std::map<Meaning, Columns::Place> found;
  std::map<Meaning, std::string> unknown;
  Columns columns{.count = names.size()};
  for (std::size_t i = 0; i < names.size(); ++i) {
    Meaning const meaning = meaning_of(words_of(names[i]));
    if (meaning == Meaning::none) continue;
    if (!is_understood(names[i], unit_is_given)) {
      unknown[meaning] = names[i];
      continue;
    }
    std::size_t const earlier = found[meaning].value_or(i);
    bool const is_time_of_day =
        columns.time.size() == 1 && words_of(names[earlier])[0] == "date" && words_of(names[i])[0] == "time";
    if (earlier != i && !is_time_of_day)
      header.refuse(
          fmt::format("the columns \"{}\" and \"{}\" hold the same thing", names[earlier], names[i]),
          "Keep one");
    found[meaning] = earlier;
    if (meaning == Meaning::time) columns.time.push_back(i);
  }
  columns.speed = found[Meaning::speed];
  columns.direction = found[Meaning::direction];
  columns.share = found[Meaning::share];
  for (auto const& [meaning, name] : unknown) {
    if (found[meaning]) continue;
    header.refuse(fmt::format("the unit of \"{}\" is not known", name),
                  std::ranges::any_of(name, is_foreign) && meaning == Meaning::speed ? "Give --wind-unit"
                                                                                     : known_units);
  }
  find_providers_wind(names, columns);
  if (columns.time.empty() && !columns.share) columns.time = providers_time(names);

  if (!columns.speed) header.refuse("the header names no speed", forms);
  if (!columns.direction) header.refuse("the header names no direction", forms);
  if (columns.time.empty() != columns.share.has_value())
    header.refuse(columns.share ? "the header names both a time and a share" : "the header names no time",
                  forms);
  if (auto const named = unit_after(names[columns.speed.value()])) columns.unit = named;
  return columns;
}

bool take_units(Line const& line, Columns& columns) {
  Names const units = names_in(line);
  if (units.size() != columns.count) return false;
  std::string const& speed = units[columns.speed.value()];
  std::string const& direction = units[columns.direction.value()];
  auto const unit = unit_called(joined(words_of(speed, true), ""));
  if (!unit) {
    if (!is_missing(speed) && means_degrees_from(joined(words_of(direction), "")))
      line.refuse(fmt::format("the unit \"{}\" is not known", speed), known_units);
    return false;
  }
  if (columns.unit && columns.unit != unit)
    line.refuse(fmt::format("the speeds are in {} here, and in {} by the header", name_of(*unit),
                            name_of(*columns.unit)),
                "Keep one of the two");
  columns.unit = unit;
  return true;
}

}  // namespace slipface::wind_table
