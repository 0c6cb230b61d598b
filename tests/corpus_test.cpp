// Real files, with values from independent readers. Skipped unless SLIPFACE_CORPUS names their folder.

#include "base/text.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "io/raster/heightmap.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

bool no_corpus() { return std::getenv("SLIPFACE_CORPUS") == nullptr; }
Path corpus(Path const& name) { return no_corpus() ? name : std::getenv("SLIPFACE_CORPUS") / name; }

/// The listing's path and description of each file.
std::map<std::string, std::string> corpus_files() {
  std::map<std::string, std::string> files;
  for (auto const& line : split(read_file(corpus("SOURCES.tsv")), '\n')) {
    if (auto const columns = split(line, '\t'); columns.size() >= 5 && columns[0] != "path")
      files[columns[0]] = columns[4];
  }
  return files;
}

TEST_CASE("a metre of cover on a real mountain comes to rest within three minutes" *
          doctest::skip(no_corpus())) {
  Workplace const place;
  Field<float> const peak =
      resampled(place.field(corpus("terrain/terrain3d_mountain_Y_float.exr")), {128, 128});
  auto const scale = static_cast<float>(55 / statistics_of(peak).max);
  place.put("peak.exr", mapped(peak, [scale](float height) { return height * scale; }));
  Json const result =
      place.run("run peak.exr -o out --model avalanche --sand-depth 1 --frames 4320-4320 --json").json();
  CHECK(result["at_rest"] == true);
  CHECK(result["quanta"]["end"] == result["quanta"]["start"]);
  CHECK(place.field("out/height.4320.exr") != place.field("peak.exr"));
}

TEST_CASE("terrain files read to their listed values" * doctest::skip(no_corpus())) {
  std::map<std::string, std::string> const options{{"fuji_16bit.png", "--height-scale 65535"},
                                                   {"gameplay_256.r16", "--height-scale 65535"},
                                                   {"raylib_8bit.png", "--height-scale 255"},
                                                   {"fuji_terrain_rgb.png", "--encoding terrain-rgb"},
                                                   {"grand_canyon_terrarium.png", "--encoding terrarium"}};
  Workplace const place;
  for (auto const& file : corpus_files()) {
    if (!mentions(file.second, "values:")) continue;
    std::string const name = Path(file.first).filename().string();
    INFO(name);
    Json const info = place
                          .run(fmt::format("info '{}' --json {}", corpus(file.first).string(),
                                           options.contains(name) ? options.at(name) : ""))
                          .json();
    auto const listed = [&](std::string const& key) {
      return std::stod(file.second.substr(file.second.rfind(key) + key.size()));
    };
    for (std::string const key : {"min", "max", "mean"})
      CHECK(info[key].get<double>() == about(listed(key + " "), 1e-5));
    CHECK(info["nodata"] == listed("nodata cells "));
  }
}

TEST_CASE("every file is read or asks for an option, and is refused when truncated" *
          doctest::skip(no_corpus())) {
  Workplace const place;
  for (auto const& file : corpus_files()) {
    INFO(file.first);
    std::string const refusal =
        refusal_of([&] { static_cast<void>(read_heightmap(corpus(file.first), {})); });
    CHECK((refusal.empty() || mentions(refusal, "--channel")));
    std::string const whole = read_file(corpus(file.first));
    Path const copy = Path(file.first).filename();
    for (std::size_t const length : {whole.size() / 2, whole.size() * 19 / 20}) {
      place.put(copy, whole.substr(0, length));
      std::string const cut = refusal_of([&] { static_cast<void>(read_heightmap(place / copy, {})); });
      CHECK((!cut.empty() && !mentions(cut, "--channel")));
    }
  }
}

TEST_CASE("gamma, interlacing and line order do not change the heights" * doctest::skip(no_corpus())) {
  auto const heights = [](char const* name) {
    return read_heightmap(corpus(name), {.height_scale = 1, .channel = "R"}).heights;
  };
  CHECK(heights("png/basi0g16.png") == heights("png/basn0g16.png"));
  CHECK(heights("png/basi3p08.png") == heights("png/basn3p08.png"));
  CHECK(heights("exr/lineOrder_decreasing.exr") == heights("exr/lineOrder_increasing.exr"));
  // GDAL's means of the stored samples; the last file is min-is-white.
  CHECK(statistics_of(heights("png/g03n0g16.png")).mean() * 65535 == doctest::Approx(43704.557));
  CHECK(statistics_of(heights("tiff/cramps.tif")).mean() * 255 == doctest::Approx(255 - 73.826));
}

TEST_CASE("cells in degrees become metres, narrower by the cosine of the latitude" *
          doctest::skip(no_corpus())) {
  CellSize const tile = read_heightmap(corpus("terrain/N44W072.hgt"), {}).cell;
  CHECK(tile.y == about(92.7, 0.005));
  CHECK(tile.x / tile.y == doctest::Approx(std::cos(radians(44.5))));
  CHECK(read_heightmap(corpus("terrain/srtm_colorado_degrees.asc"), {}).cell.x == about(70.9, 0.005));
}

TEST_CASE("windows, georeferencing and no-data reach the output" * doctest::skip(no_corpus())) {
  Workplace const place;
  place.run(fmt::format("run '{}' -o out --frames 1", corpus("exr/t07.exr").string()) + " --channel R");
  CHECK(read_heightmap(place / "out/height.0001.exr", {}).header.placement.windows.value().display ==
        Rect{-40, -40, 441, 331});
  Path const source = corpus("terrain/luxembourg_int16_lzw_nodata.tif");
  place.run(fmt::format("settle '{}' -o out.tif --angle 5", source.string()));
  Heightmap const output = read_heightmap(place / "out.tif", {});
  CHECK(output.header.placement.georeference.value().transform ==
        read_heightmap(source, {}).header.placement.georeference.value().transform);
  CHECK(output.header.placement.nodata == -32768);
  CHECK(statistics_of(output.heights).nodata == 3942);
  place.refuses(fmt::format("run '{}' -o wide", corpus("exr/WideFloatRange.exr").string()), "--nodata");
}

}  // namespace
}  // namespace slipface::test
