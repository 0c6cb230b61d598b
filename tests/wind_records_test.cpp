#include "io/wind/wind_files.hpp"
#include "support/desert.hpp"
#include "support/program.hpp"
#include "wind/spells.hpp"

namespace slipface::test {
namespace {

WindSummary summarised(std::string const& text) {
  return summary_of(parse_wind_record(text, "wind"), 9.81, 1600);
}

std::string fault_in(std::string const& text) {
  return refusal_of([&] { static_cast<void>(parse_wind_record(text, "wind")); });
}

/// Two days from 28 February, with that wind on all but the last hour.
std::string weather_file(std::string_view wind, std::string_view last_wind) {
  std::string text =
      "LOCATION,Nowhere,,,,0,0,0,0,0\nCOMMENTS 1,speed\nDATA PERIODS,1,1,Data,Sunday, 2/28, 3/ 1\n";
  for (int hour = 0; hour < 48; ++hour) {
    text += fmt::format("1999,{},{},0,?,0,0,0,0,0,0,0,0,0,0,0,0,0,0,{},9,9\n", hour < 24 ? "2,28" : "3,1",
                        hour % 24 + 1, hour < 47 ? wind : last_wind);
  }
  return text;
}

TEST_CASE("a CSV gives the same wind however it is spelt") {
  // Three hours of 10 m/s from the south-west.
  for (std::string const text :
       {"time,speed,direction\n2024-03-01T00:00,10,225\n2024-03-01T01:00,10,225\n2024-03-01T02:00,10,225",
        "\xef\xbb\xbf"
        "DIRECTION;Speed (km/h);Time\r\n225;36,0;2024-03-01 00:00:00\r\nSW;36;2024-03-01 "
        "01:00:00\r\nsw;36;2024-03-01 02:00:00\r\n;;\r\n",
        "Mast 4\n\n# by the pier\nspeed_knots\tgust speed\ttime\twind direction "
        "[deg]\n19.4384\t30\t20240301T0000Z\t225\n"
        "19.4384\t30\t2024-03-01T02:00+01:00\t225\n19.4384\t30\t2024-02-29T21:30-0430\t225\n",
        "\"time\",\"wind_speed_10m (mph)\",\"dir\",note\n2024-03-01T00:00:00.000,\"22,3694\",225,\"a, b\"\n"
        "2024-03-01T01,22.3694,225,\n2024/3/1 2:00,22.3694,225,\n"}) {
    CAPTURE(text);
    WindSummary const wind = summarised(text);
    CHECK(wind.seconds == 3 * 3600);
    CHECK(wind.resultant.value_or(0) == doctest::Approx(45));
    CHECK(wind.flux == about(flux_at_ten, 1e-3));
  }
}

TEST_CASE("gaps and calms move nothing, and are counted") {
  WindSummary const wind = summarised(
      "time,speed,direction\n2024-01-01T00:00,10,0\n2024-01-01T01:00,0,\n2024-01-01T02:00,,90\n2024-01-01T03:"
      "00,10,360\n"
      "2024-01-01T08:00,3,90\n2024-01-01T09:00,12,VRB\n");
  CHECK(wind.seconds == 10 * 3600);
  CHECK(wind.gaps == 3);
  CHECK(wind.gap_seconds == 6 * 3600);
  CHECK(wind.calms == 1);
  CHECK(wind.weak == 1);
  CHECK(wind.flux == about(0.2 * flux_at_ten, 1e-3));
  CHECK(wind.resultant.value_or(0) == doctest::Approx(270));
}

TEST_CASE("a weather file gives fields 21 and 22, and 999 is missing") {
  WindSummary const wind = summarised(weather_file("90,10", "90,999"));
  CHECK(wind.seconds == 48 * 3600);
  CHECK(wind.gaps == 1);
  CHECK(wind.mean_speed == 10);
  CHECK(wind.resultant.value_or(0) == doctest::Approx(180));
  CHECK(summarised(weather_file("90,10", "999,7")).gaps == 1);
}

TEST_CASE("each wind of a rose blows for its share of the time") {
  for (std::string const text : {"270 10 0.3\n180 10 0.1\n0 0 0.6\n",
                                 "# speed (km/h), share, direction\n36 30 270\n36 10 180\n0 60 0\n",
                                 "Direction;Speed;Frequency (%)\nW;10;30%\nS;10;10%\nN;calm;60%"}) {
    CAPTURE(text);
    WindSummary const wind = summarised(text);
    CHECK(wind.flux == about(0.4 * flux_at_ten, 1e-3));
    CHECK(wind.resultant.value_or(0) == doctest::Approx(degrees(std::atan(1.0 / 3))));
  }
  CHECK(!summarised("0 9 0.33\n120 9 0.33\n240 9 0.33\n").resultant);
}

TEST_CASE("a record that is ambiguous or cut short is refused, with its line and cause") {
  std::string const start = "time,speed,direction\n2024-01-01T00:00,10,270\n";
  std::string const weather = weather_file("90,10", "90,10");
  for (auto const& [text, words] : std::map<std::string, std::string>{
           {"", "is empty"},
           {"time,speed,direction\n", "line 1: there are no rows"},
           {"time,speed\n2024-01-01,3\n", "line 1: the header names no direction"},
           {"time,speed (beaufort),direction\n", "line 1: the unit of \"speed (beaufort)\""},
           {"time,speed,direction (to)\n", "line 1: the unit of \"direction (to)\""},
           {"time,speed,speed (knots),direction\n", "line 1: the columns"},
           {"2024-01-01T00:00,10,270\n", "line 1: this is no header"},
           {start + "01/02/2024 00:00,10,270\n", "line 3: \"01/02/2024 00:00\" is no ISO 8601"},
           {start + "2024-02-30T00:00,10,270\n", "line 3: \"2024-02-30T00:00\" is no ISO 8601"},
           {start + "2024-01-01T00:00,10,270\n", "line 3: 2024-01-01T00:00 is not later"},
           {start + "2024-01-01T01:00Z,10,270\n", "line 3: some times have a zone"},
           {start + "2024-01-01T01:00,10,5,270\n", "line 3: there are 4 fields"},
           {start + "2024-01-01T01:00,10", "line 3: the row is cut short"},
           {start + "2024-01-01T01:00,10,", "line 3: the row is cut short"},
           {start + "2024-01-01T01:00,150,270\n", "line 3: the speed \"150\""},
           {start + "2024-01-01T01:00,9,361\n", "line 3: the direction \"361\""},
           {start + "#VALUE!,9,270\n", "line 3: \"#VALUE!\" is no ISO 8601"},
           {"0 9 0.25\n90 9 0.25\n180 9 0.25\n", "line 3: the shares add up to 0.75"},
           {weather.substr(0, weather.size() - 9), "line 51: the row has"},
           {weather.substr(0, weather.rfind("1999")), "line 50: the rows stop here"},
           {weather.substr(0, 40), "ends before its data"},
           {std::string(weather).replace(weather.find("2,28,9,"), 7, "2,28,8,"),
            "line 12: its date and hour"}}) {
    std::string const fault = fault_in(text);
    CAPTURE(fault);
    CHECK(mentions(fault, words));
  }
}

TEST_CASE("spells keep each direction's share of the flux, and the order of the seasons") {
  WindRecord record;
  for (int hour = 0; hour < 2000; ++hour)
    record.blows.push_back(
        {3600, 14 * random_share(hour, 1), (hour < 1000 ? 0 : 120) + 100 * random_share(hour, 2)});
  WindSummary const wind = summary_of(record, 9.81, 1600);
  constexpr int count = 60;
  Spells spells(record, 9.81, 1600, wind.flux * wind.seconds / count);
  CHECK(spells.amount_by(2.0 * wind.seconds) == doctest::Approx(2 * wind.flux * wind.seconds));
  Heading net{};
  for (int spell = 0; spell < 10 * count; ++spell) {
    Heading const heading = spells.heading_of_spell(spell);
    net = {net[0] + heading[0], net[1] + heading[1]};
    double const toward = std::remainder(degrees(std::atan2(-heading[1], heading[0])) - 110, 360);
    if (spell < 25) CHECK(toward < -10);
    if (spell > 36 && spell < count) CHECK(toward > 10);
  }
  CHECK(std::hypot(net[0], net[1]) / (10 * count) == about(wind.net_flux / wind.flux, 0.03));
  CHECK(std::abs(degrees(std::atan2(-net[1], net[0])) - wind.resultant.value_or(0)) < 1);
  Heading const first = spells.heading_of_spell(0);
  CHECK(first == Spells(record, 9.81, 1600, wind.flux * wind.seconds / count).heading_of_spell(0));
}

TEST_CASE("info tells wind records from heightmaps, and a changed record does not resume") {
  Workplace const place;
  place.put("rose.txt", "270 10 0.5\n180 10 0.5\n");
  place.put("year.dat", weather_file("90,10", "90,10"));
  place.put("bad.csv", "time,speed,direction\nnoon,3,4\n");
  CHECK(place.run("info rose.txt --json").json()["resultant"].get<double>() == doctest::Approx(45));
  CHECK(mentions(place.run("info year.dat").out, "toward 180.0 degrees"));
  place.refuses("info bad.csv", "bad.csv, line 2");

  place.put("bed.exr", rough_bed({48, 40}));
  std::string const shot =
      "run bed.exr -o out --model dunes --edges wrap --wind-record rose.txt --frame-time 1d --resume "
      "--frames ";
  place.run(shot + "1");
  place.put("rose.txt", "270 10 0.4\n180 10 0.6\n");
  place.refuses(shot + "2", "wind-record file");
}

TEST_CASE("real records give their known resultants, and move a heap that way" *
          doctest::skip(std::getenv("SLIPFACE_WINDS") == nullptr)) {
  char const* const folder = std::getenv("SLIPFACE_WINDS");
  REQUIRE(folder != nullptr);
  for (auto const& [name, resultant, a_year, time] :
       {std::tuple("chicago.epw", 25.6, 41.6, "10y"), {"amalia_rose.txt", 42.6, 244, "1y"}}) {
    Size const size{200, 170};
    Maps maps = on_level_rock(size);
    maps.wind = Sealed(read_wind_record(Path(folder) / name));
    WindSummary const wind = summary_of(*maps.wind, 9.81, 1600);
    CHECK(std::abs(wind.resultant.value_or(0) - resultant) < 0.1);
    CHECK(wind.flux * seconds_a_year == about(a_year, 0.005));
    auto const [x, y] =
        centre_of(Take(heap_at(size, 55, 115, 8), 1, recorded(time).set(param::edges, "open"), maps).run());
    CHECK(std::hypot(x - 55, y - 115) > 25);
    CHECK(std::abs(degrees(std::atan2(115 - y, x - 55)) - resultant) < 6);
  }
}

}  // namespace
}  // namespace slipface::test
