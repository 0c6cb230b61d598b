// Tile sets that are numbered or overlap otherwise than ours.

#include <thread>

#include "io/raster/heightmap.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

constexpr int tile_side = 21;

/// Rolling ground, whole and in 3 by 3 tiles.
struct Rolling : Workplace {
  Field<float> whole;

  Rolling(int overlap, std::function<std::string(int, int)> const& name, int phase = 0)
      : whole(generate(Size{3 * tile_side - 2 * overlap, 3 * tile_side - 2 * overlap}, [&](int x, int y) {
          return static_cast<float>(9 * std::sin(0.05 * x + 0.11 * y + phase) +
                                    4 * std::cos(0.13 * x - 0.04 * y) + 0.2 * y);
        })) {
    int const pitch = tile_side - overlap;
    for (int i = 0; i < 9; ++i)
      put(name(i % 3, i / 3),
          cropped(whole, Rect::of({tile_side, tile_side}).moved(i % 3 * pitch, i / 3 * pitch)));
  }

  [[nodiscard]] Heightmap read(std::string const& pattern, ReadOptions const& options = {}) const {
    return read_heightmap(*this / pattern, options);
  }
};

TEST_CASE("the seams tell which way rows count, and how far tiles overlap") {
  for (int const overlap : {0, 1, 2, 7}) {
    for (bool const up : {false, true}) {
      for (int phase = 0; phase < 4; ++phase) {
        INFO(overlap, " ", up, " ", phase);
        Rolling const place(
            overlap, [&](int x, int y) { return fmt::format("t_{}_{}.exr", x, up ? 2 - y : y); }, phase);
        Heightmap const found = place.read("t_{x}_{y}.exr");
        CHECK(found.heights == place.whole);
        CHECK(found.header.warnings.size() == (up ? 1 : 0) + (overlap > 1 ? 1 : 0));
        Heightmap const told = place.read(
            "t_{x}_{y}.exr", {.tile_order = up ? TileOrder::up : TileOrder::down, .tile_overlap = overlap});
        CHECK(told.heights == place.whole);
        CHECK(told.header.warnings.empty());
      }
    }
  }
  Rolling const swapped(0, [](int x, int y) { return fmt::format("t_{}_{}.exr", y, x); });
  CHECK(swapped.run("info t_{x}_{y}.exr").says("jumps at the seams"));
}

TEST_CASE("UDIM tiles count upward, in and out, and side maps follow the input's order") {
  Rolling const place(2, [](int x, int y) { return fmt::format("t.{}.exr", 1021 + x - 10 * y); });
  CHECK(place.read("t.{udim}.exr").heights == place.whole);
  place.put("whole.exr", place.whole);
  std::string const still = " --angle 89.9 ";
  place.run("settle whole.exr -o u.{udim}.exr --tile-size 21 --tile-overlap 2" + still);
  place.run("settle t.{udim}.exr -o v_{x}_{y}.exr" + still);
  CHECK(place.field("u.1022.exr") == place.field("t.1022.exr"));
  CHECK(place.field("v_1_2.exr") == place.field("t.1022.exr"));
  place.refuses("settle whole.exr -o w.{udim}.exr --tile-size 5", "10 columns");
  place.refuses("info t.{udim}.exr --tile-overlap 40", "more than a tile");

  // Level tiles, whose seams tell nothing. The top row is frozen.
  for (int i = 0; i < 9; ++i)
    place.put(fmt::format("m_{}_{}.exr", i % 3, i / 3), Field<float>({tile_side, tile_side}, i < 6 ? 1 : 0));
  place.run("settle v_{x}_{y}.exr --mask m_{x}_{y}.exr -o rest.exr --angle 10");
  CHECK(place.field("rest.exr")(30, 5) == place.whole(30, 5));
  CHECK(place.field("rest.exr")(30, 50) != place.whole(30, 50));
}

TEST_CASE("georeferenced tiles lie where they say, whatever their numbers") {
  for (int const overlap : {0, 1, 3}) {
    Rolling const place(overlap, [](int x, int y) { return fmt::format("{}{}.exr", x, y); });
    for (int i = 0; i < 9; ++i) {
      int const west = 500000 + i % 3 * (tile_side - overlap);
      int const north = 900000 - i / 3 * (tile_side - overlap);
      place.put_tiff("plain.tif", place.field(fmt::format("{}{}.exr", i % 3, i / 3)));
      place.shell(fmt::format(
          "gdal_translate -q -a_srs EPSG:32633 -a_ullr {0} {1} {2} {3} plain.tif E{0}N{1}.tif; cp "
          "E{0}N{1}.tif N{4}W{5}.tif",
          west, north, west + tile_side, north - tile_side, 26 - i / 3, 118 - i % 3));
    }
    for (char const* pattern : {"E{x}N{y}.tif", "N{y}W{x}.tif", "N{x}W{y}.tif"})
      CHECK(place.read(pattern).heights == place.whole);
    place.shell("rm N25W*");
    CHECK(place.read("N{y}W{x}.tif").heights(7, 50) == place.whole(7, 50));
    CHECK(place.run("info N{y}W{x}.tif").says("N25W118.tif"));
  }
}

TEST_CASE("tiles left by a larger set are named and kept, and a listing sees new files") {
  Workplace const place;
  place.put("large.exr", crags({48, 48}));
  place.put("small.exr", crags({32, 32}));
  CHECK(!place.run("run large.exr -o out --frames 1 --tile-size 16").says("earlier set"));
  CHECK(place.run("run small.exr -o out --frames 1 --tile-size 16").says("and 4 more will not be written"));
  Path const pattern = place / "out/height_x{x}_y{y}.0001.exr";
  std::this_thread::sleep_for(std::chrono::milliseconds(30));
  CHECK(find_tiles(pattern).size() == 9);
  place.put("out/height_x3_y0.0001.exr", crags({16, 16}));
  CHECK(find_tiles(pattern).size() == 10);
}

}  // namespace
}  // namespace slipface::test
