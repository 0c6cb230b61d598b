// Wind records as their providers write them, from each one's description of its format.

#include "base/text.hpp"
#include "io/wind/wind_files.hpp"
#include "support/desert.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

struct Download {
  std::string header;
  /// With {0} for the hour, and {1} for its seconds.
  std::string row;
  std::optional<WindUnit> unit;
};

std::string text_of(Download const& download) {
  std::string text = download.header;
  for (int hour = 10; hour < 14; ++hour)
    text += fmt::format(fmt::runtime(download.row), hour, 3600 * hour, 1709251200 + 3600 * hour) + "\n";
  return text;
}

std::vector<std::string> spellings_of(std::string const& text) {
  std::string wide = "\xff\xfe";
  for (char const letter : text) wide += {letter, '\0'};
  std::vector<std::string> all{text,
                               upper_case(text),
                               replaced(text, "\n", "\r\n"),
                               replaced(text, "\n", "\r"),
                               "\xef\xbb\xbf" + text,
                               replaced(text, ",", "\t"),
                               replaced(replaced(text, ",", ";"), ".", ",")};
  if (std::ranges::all_of(text, [](unsigned char letter) { return letter < 128; })) all.push_back(wide);
  return all;
}

/// Of 10 m/s from the west, at those minutes.
WindSummary wind_at_minutes(std::vector<int> const& minutes) {
  std::string text = "time,speed (m/s),direction\n";
  for (int const minute : minutes) text += fmt::format("{},10,270\n", 1709251200 + 60 * minute);
  return summary_of(parse_wind_record(text, "wind"), 9.81, 1600);
}

TEST_CASE("each provider's file gives four hours of 10 m/s from the south-west, however it is saved") {
  for (Download const& download : std::vector<Download>{
           {"#DEBUG: Format Typ    -> comma\nstation,valid,tmpf,drct,sknt,gust\n",
            "DSM,2024-03-01 {0}:00,70,225.00,19.44,M\nDSM,2024-03-01 {0}:05,70,M,M,M"},
           {"station,valid,drct,sped\n", "DSM,2024-03-01 {0}:00,225,22.37"},
           {"\"STATION\",\"DATE\",\"WND\",\"TMP\"\n",
            "\"7\",\"2024-03-01T{0}:00:00\",\"225,1,N,0100,1\",\"+0100,1\"\n\"7\",\"2024-03-01T{0}:00:00\","
            "\"225,5,N,0100,5\",\"\"\n"
            "\"7\",\"2024-03-01T{0}:20:00\",\"090,1,N,0400,3\",\"\"\n\"7\",\"2024-03-01T{0}:59:00\",\"999,9,"
            "9,9999,9\",\"\""},
           {"STATION,DATE,HourlyWindDirection,HourlyWindGustSpeed,HourlyWindSpeed\n",
            "7,2024-03-01T{0}:53:00,225,40,22.37\n7,2024-03-01T{0}:59:00,90,,61s", WindUnit::miles_an_hour},
           {"time,temp,rhum,wdir,wspd,wpgt,coco\n", "2024-03-01 {0}:00:00,10,50,225,36.0,,1"},
           {"year,month,day,hour,wdir,wdir_source,wspd,wspd_source\n", "2024,3,1,{0},225,metar,36,metar"},
           {"latitude,longitude,timezone\n24.1,13.2,GMT\n\ntime,wind_speed_10m (kn),wind_direction_10m (°)\n",
            "{2},19.44,225"},
           {"valid_time,u10,v10,latitude\n", "2024-03-01 {0}:00:00,7.071,7.071,24"},
           {"time (UTC),wind_speed (m s⁻¹),wind_from_direction (degrees)\n", "2024-03-01T{0}:00Z,10,225"},
           {"#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n",
            "2024 03 01 {0} 40 225 10.0 99.0"},
           {"date,time,speed,direction\n,UTC,knots,degrees\n", "2024-03-01,{0}:00,19.44,225"},
           {"time,speed,direction\n#UTC,km/h,deg\n", "20240301{0},36,225"},
           {"time,speed (км/ч),direction\n", "2024-03-01T{0},36,225"},
           {"time,speed (ｋｍ／ｈ),direction\n", "2024-03-01T{0},36,225", WindUnit::km_an_hour},
           {"", "{1}.0 10.0 225.0", WindUnit::metres_a_second}}) {
    for (std::string const& text : spellings_of(text_of(download))) {
      // With spaces between fields, a comma could be either mark.
      if (text_of(download).find(',') == std::string::npos && text.find(',') != std::string::npos) continue;
      CAPTURE(text);
      WindRecord const record = parse_wind_record(text, "wind", download.unit);
      WindSummary const wind = summary_of(record, 9.81, 1600);
      CHECK(record.warnings.empty());
      CHECK(wind.seconds == 4 * 3600);
      CHECK(wind.resultant.value_or(0) == doctest::Approx(45));
      CHECK(wind.flux == about(flux_at_ten, 2e-3));
    }
  }
}

TEST_CASE("a unit is never guessed without a word") {
  Workplace const place;
  place.put("bed.exr", rough_bed({48, 40}));
  place.put("w.csv", text_of({"datetime,windspeed,winddir\n", "2024-03-01T{0},36,225"}));
  CHECK(place.run("info w.csv").says("--wind-unit"));
  Finished const told = place.run("info w.csv --wind-unit km/h --json");
  CHECK(told.err.empty());
  CHECK(told.json()["mean_speed"].get<double>() == doctest::Approx(10));
  std::string const shot =
      "run bed.exr -o out --model dunes --edges wrap --wind-record w.csv --frame-time 1h --frames 1 --resume";
  CHECK(place.run(shot + " --wind-unit km/h").says("speeds in km/h"));
  place.refuses(shot + " --wind-unit mph", "wind-unit");

  for (auto const& [header, words] : std::map<std::string, std::string>{
           {"time,speed (ｋｍ／ｈ),direction\n", "--wind-unit"},
           {"DATE,HourlyWindSpeed,HourlyWindDirection\n", "--wind-unit"},
           {"time,speed,direction\n#UTC,beaufort,deg\n", "\"beaufort\" is not known"},
           {"time,speed (mph),direction\nUTC,knots,deg\n", "in knots here"}}) {
    place.put("w.csv", text_of({header, "2024-03-01T{0},36,225"}));
    place.refuses("info w.csv", words);
  }
  place.put("w.csv",
            text_of({"station,valid,drct,sknt\n", "A,2024-03-01 {0}:00,225,9\nB,2024-03-01 {0}:00,90,9"}));
  place.refuses("info w.csv", "another station");
}

TEST_CASE("markers for missing values are gaps, and a second table is left out") {
  std::string const start = text_of({"time,speed (km/h),direction\n", "2024-03-01T{0},36,99"});
  for (std::string const wind : {"99.0,270", "99.9,270", "999,270", "-9999,270", "36,999"}) {
    CAPTURE(wind);
    WindRecord const record = parse_wind_record(fmt::format("{}2024-03-01T14,{}\n", start, wind), "wind");
    CHECK(summary_of(record, 9.81, 1600).gap_seconds == 3600);
    CHECK(mentions(joined(record.warnings), "on line 6"));
  }
  WindRecord const gale = parse_wind_record(
      start + "2024-03-01T14,90,0\n2024-03-01T15,99,0\n\ntime,sunrise\n2024-03-01,5\n", "wind");
  CHECK(summary_of(gale, 9.81, 1600).top_speed == doctest::Approx(27.5));
  CHECK(gale.warnings == std::vector<std::string>{"a second table begins on line 9, and is not read"});
}

TEST_CASE("a change of interval is no gap, and a night without readings is one") {
  std::vector<int> changing;
  for (int minute = 0; minute < 2000; minute += minute < 600 || minute >= 1200 ? 60 : 10)
    changing.push_back(minute);
  CHECK(wind_at_minutes(changing).gaps == 0);
  CHECK(wind_at_minutes(
            {0, 60, 120, 180, 185, 190, 200, 215, 221, 230, 240, 300, 304, 311, 320, 333, 340, 350, 360})
            .gaps == 0);
  std::vector<int> by_day;
  for (int hour = 0; hour < 24 * 5; ++hour) {
    if (hour % 24 < 10) by_day.push_back(60 * hour);
  }
  CHECK(wind_at_minutes(by_day).gap_seconds == 4 * 14 * 3600);
}

TEST_CASE("a weather file may give its period with the year first") {
  std::string text = "LOCATION,Nowhere,,,,0,0,0,0,0\nDATA PERIODS,1,1,Data,Sunday,2015/03/02,3/2/2015\n";
  for (int hour = 1; hour <= 24; ++hour)
    text += fmt::format("2015,3,2,{},0,?,0,0,0,0,0,0,0,0,0,0,0,0,0,0,90,7,9,9\n", hour);
  CHECK(summary_of(parse_wind_record(text, "wind"), 9.81, 1600).mean_speed == 7);
}

TEST_CASE("a north wind blows south on a map whichever way up it is stored") {
  Workplace const place;
  place.put("north.txt", "0 10 1\n");
  Size const size{64, 64};
  place.put_tiff("plain.tif", heap_at(size, 32, 32, 4));
  place.put("rock.exr", Field<float>(size, 0));
  for (auto const& [corners, option, way] : {std::tuple("500000 900064 500064 900000", "", 1),
                                             {"500000 900000 500064 900064", "", -1},
                                             {"500000 900000 500064 900064", "--flip-y", 1}}) {
    std::string const stored = fmt::format("{} {}", corners, option);
    CAPTURE(stored);
    place.shell(fmt::format("gdal_translate -q -a_srs EPSG:32633 -a_ullr {} plain.tif placed.tif", corners));
    place.run(
        fmt::format("run placed.tif -o out --model dunes --dune-size 10 --bedrock rock.exr --edges open "
                    "--wind-record north.txt --frames 1 --frame-time 10d {}",
                    option));
    CHECK(way * (std::get<1>(centre_of(place.field("out/height.0001.exr"))) - 32) > 2);
  }
}

TEST_CASE("dunes warn if the air can hold all the sand") {
  Workplace const place;
  place.put("heap.exr", heap_at({96, 96}, 48, 48, 3));
  place.put("rock.exr", Field<float>({96, 96}, 0));
  place.put("deep.exr", Field<float>({96, 96}, -2));
  std::string const shot = "run heap.exr -o out --model dunes --edges wrap --frames 1 --quiet --bedrock ";
  CHECK(place.run(shot + "rock.exr").says("Lower --dune-size"));
  CHECK(place.run(shot + "deep.exr").err.empty());
}

}  // namespace
}  // namespace slipface::test
