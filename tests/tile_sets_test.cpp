#include "base/hash.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

constexpr Size tiled_size{61, 45};

/// A map, and the same in 3 by 2 tiles of uneven sizes.
struct Tiled : Workplace {
  int overlap;

  explicit Tiled(int shared = 0) : overlap(shared) { put_both("land", crags(tiled_size)); }

  [[nodiscard]] Rect area(int x, int y) const {
    std::array const columns{0, 20, 44, tiled_size.width - overlap};
    std::array const rows{0, 26, tiled_size.height - overlap};
    return {columns.at(x), rows.at(y), columns.at(x + 1) + overlap, rows.at(y + 1) + overlap};
  }
  /// The numbers start at 9 and -1.
  [[nodiscard]] static std::string name(std::string const& stem, int x, int y,
                                        std::string const& ending = ".exr") {
    return fmt::format("{}_x{}_y{}{}", stem, x + 9, y - 1, ending);
  }
  void put_both(std::string const& stem, Field<float> const& map, std::string const& ending = ".exr") const {
    put(stem + ending, map);
    for (int i = 0; i < 6; ++i) put(name(stem, i % 3, i / 3, ending), cropped(map, area(i % 3, i / 3)));
  }
  void check_cut(std::string const& whole, std::string const& stem, std::string const& ending,
                 int channel = 0) const {
    for (int i = 0; i < 6; ++i) {
      INFO(name(stem, i % 3, i / 3, ending));
      CHECK(field(name(stem, i % 3, i / 3, ending), channel) ==
            cropped(field(whole, channel), area(i % 3, i / 3)));
    }
  }
};

TEST_CASE("3 by 2 tiles give the pixels of the whole, with shared borders or without") {
  for (int const overlap : {0, 1}) {
    Tiled const place(overlap);
    place.put_both("rock", mapped(crags(tiled_size), [](float height) { return height - 3; }));
    // Its values cannot tell whether borders are shared, and its size must.
    place.put_both("mask", Field<float>(tiled_size, 0.5F));
    std::string const options = " --frames 2 --layers height,normal,sand --json";
    Json const whole = place.run("run land.exr --bedrock rock.exr --mask mask.exr -o whole" + options).json();
    Finished const tiled =
        place.run("run land_x{x}_y{y}.exr --bedrock rock.exr --mask mask_x{x}_y{y}.exr -o cut" + options);
    CHECK(tiled.says(overlap == 1 ? "3 by 2 tiles repeat their neighbours' borders"
                                  : "3 by 2 tiles share no borders"));
    CHECK(tiled.json() == whole);
    CHECK(place.files("cut").size() == 2 * 3 * 6);
    CHECK(place.field("whole/height.0002.exr") != crags(tiled_size));
    for (std::string const layer : {"height", "sand", "normal"})
      place.check_cut("whole/" + layer + ".0002.exr", "cut/" + layer, ".0002.exr", layer == "normal" ? 2 : 0);

    place.run("settle land.exr -o rest.exr");
    place.run("settle land_x{x}_y{y}.exr -o rest_x{x}_y{y}.exr");
    place.check_cut("rest.exr", "rest", ".exr");
    place.run("settle land_x{x}_y{y}.exr -o joined.exr");
    CHECK(place.bytes("joined.exr") == place.bytes("rest.exr"));
  }
}

TEST_CASE("what --tile-size cuts reads back as the whole, in each format") {
  Tiled const place;
  for (std::string const ending : {".exr", ".png", ".tif", ".r16"}) {
    for (std::string const borders : {"shared", "separate"}) {
      INFO(ending, borders);
      // Raw tiles do not say their size, so they must be alike.
      int const side = borders == "shared" ? 31 : 30;
      place.put("even.exr", crags({2 * 30 + side - 30, 2 * 30 + side - 30}));
      place.run(fmt::format("settle even.exr -o whole{0}", ending));
      place.run(fmt::format("settle even.exr -o {1}/{{y}}/{{x}}{0} --tile-size {2} --tile-borders {1}",
                            ending, borders, side));
      place.run(fmt::format("settle whole{0} -o a.exr", ending));
      place.run(fmt::format("settle {1}/{{y}}/{{x}}{0} -o b.exr", ending, borders));
      CHECK(place.field("a.exr") == place.field("b.exr"));
    }
  }
  place.run("run land.exr -o out --frames 1 --layers height --tile-size 40 --particles");
  CHECK(place.field("out/height_x1_y1.0001.exr").size() == Size{21, 5});
  CHECK(place.files("out").size() == 5);
  CHECK(exists(place / "out/particles.0001.ply"));
}

TEST_CASE("tiles keep their georeferencing, and their map has the cell size of the whole") {
  for (int const overlap : {0, 1}) {
    Tiled const place(overlap);
    place.run("settle land.exr -o flat.tif --angle 80 --cell-size 100");
    // Far north on a cylinder, where a cell's size on the ground depends on the map's middle.
    place.shell(
        "gdal_translate -q -a_srs EPSG:3857 -a_ullr 1000000 9000000 1000122 8999910 flat.tif geo.tif");
    for (int i = 0; i < 6; ++i) {
      Rect const area = place.area(i % 3, i / 3);
      place.shell(fmt::format("gdal_translate -q -srcwin {} {} {} {} geo.tif {}", area.left, area.top,
                              area.size().width, area.size().height,
                              Tiled::name("geo", i % 3, i / 3, ".tif")));
    }
    auto const transform = [&](std::string const& file) {
      return Json::parse(place.shell("gdalinfo -json " + file))["geoTransform"];
    };
    place.run("settle geo.tif -o rest.tif");
    place.run("settle geo_x{x}_y{y}.tif -o rest_x{x}_y{y}.tif");
    place.check_cut("rest.tif", "rest", ".tif");
    CHECK(transform("rest_x11_y0.tif") == Json{1000088.0, 2.0, 0.0, 8999948.0, 0.0, -2.0});
    place.run("settle geo_x{x}_y{y}.tif -o joined.tif");
    CHECK(place.bytes("joined.tif") == place.bytes("rest.tif"));
    place.run("settle geo.tif -o cut{x}_{y}.tif --tile-size 32");
    CHECK(transform("cut1_1.tif") == Json{1000064.0, 2.0, 0.0, 8999936.0, 0.0, -2.0});

    place.shell("gdal_translate -q -a_ullr 1000090 8999948 1000124 8999910 rest_x11_y0.tif geo_x11_y0.tif");
    place.refuses("info geo_x{x}_y{y}.tif", "geo_x10_y0.tif and geo_x11_y0.tif do not fit together");
  }
}

TEST_CASE("a missing tile is no data, with a warning, and is not written") {
  for (int const overlap : {0, 1}) {
    Tiled const place(overlap);
    remove(place / "land_x9_y-1.exr");
    Field<float> holed = crags(tiled_size);
    for (int y = 0; y < 26; ++y) std::fill_n(holed.row(y), 20, NAN);
    place.put("holed.exr", holed);
    place.run("settle holed.exr -o whole.exr");
    CHECK(place.run("settle land_x{x}_y{y}.exr -o joined.exr --quiet")
              .says("missing, and taken as no data: land_x9_y-1.exr"));
    CHECK(place.bytes("joined.exr") == place.bytes("whole.exr"));
    place.run("settle land_x{x}_y{y}.exr -o out/{x}_{y}.exr");
    CHECK(place.files("out").size() == 5);
  }
}

TEST_CASE("tiles that do not fit together are refused, with both names") {
  Tiled const place(1);
  std::string const job = "settle land_x{x}_y{y}.exr -o out.exr";
  Field<float> tile = place.field("land_x11_y0.exr");
  tile(0, 7) += 1;
  place.put("land_x11_y0.exr", tile);
  place.refuses(job, "land_x10_y0.exr and land_x11_y0.exr do not fit together: the set shares its borders");
  CHECK(place.run("info land_x{x}_y{y}.exr --tile-borders shared --json").json()["width"] == 61);
  place.put("land_x11_y0.exr", crags({16, 19}));
  place.refuses(job, "land_x11_y-1.exr and land_x11_y0.exr do not fit together: they are in one column");
  write_image(place / "land_x11_y0.exr", Image::of(tile), {.cell = {2, 2}});
  place.refuses(job, "land_x9_y-1.exr and land_x11_y0.exr do not fit together: their cells");
  place.put("land_x011_y0.exr", tile);
  place.refuses(job, "land_x011_y0.exr and land_x11_y0.exr have the same numbers");
  place.refuses("info none{x}.exr", "no file matches none{x}.exr");
  CHECK(!exists(place / "out.exr"));
}

TEST_CASE("borders that differ only by rounding are not taken for separate ones") {
  for (int const overlap : {0, 1}) {
    Tiled const place(overlap);
    for (int i = 0; i < 6; ++i) {
      std::string const name = Tiled::name("land", i % 3, i / 3);
      place.put(name, mapped(place.field(name),
                             [&](float value) { return value + 1e-3F * static_cast<float>(i); }));
    }
    if (overlap == 1)
      place.refuses("info land_x{x}_y{y}.exr", "the set shares its borders");
    else
      CHECK(place.run("info land_x{x}_y{y}.exr --json").json()["width"] == 61);
  }
}

TEST_CASE("an output must name each tile, and may overwrite none of the input's") {
  Tiled const place;
  place.refuses("settle land_x{x}_y{y}.exr -o out{x}.exr", "two tiles one name");
  place.refuses("settle land.exr -o out.exr --tile-size 16", "two tiles one name");
  place.refuses("settle land_x{x}_y{y}.exr -o land_x{x}_y{y}.exr", "is also an input");
  place.refuses("run land_x{x}_y{y}.exr -o out_{x}_{y}", "names no file");
  // Braces that stand for nothing are part of a name.
  place.put("{x}.exr", crags({8, 8}));
  CHECK(place.run("settle {x}.exr -o {y}.exr").says("--tile-size cuts it"));
  CHECK(exists(place / "{y}.exr"));
}

TEST_CASE("where the seams are level or symmetric, the size of the tiles decides, and says so") {
  for (int const overlap : {0, 1}) {
    Workplace const place;
    int const side = 32 + overlap;
    double const middle = (side - 1) / 2.0;
    Field<float> const cone = generate(
        {side, side}, [&](int x, int y) { return static_cast<float>(-std::hypot(x - middle, y - middle)); });
    for (int i = 0; i < 4; ++i)
      place.put(fmt::format("{}_{}.exr", i % 2, i / 2),
                cropped(cone, Rect::of({16 + overlap, 16 + overlap}).moved(i % 2 * 16, i / 2 * 16)));
    Json const found = place.run("info {x}_{y}.exr --json").json();
    CHECK(found["width"] == side);
    CHECK(mentions(found["guesses"].dump(), "--tile-borders"));
  }
}

TEST_CASE("a tile set may be animated, flipped, wrapped and resumed") {
  Tiled const place(1);
  for (int frame = 0; frame <= 4; ++frame)
    place.put_both("rain", mapped(crags(tiled_size, frame), [](float value) { return value / 100; }),
                   fmt::format(".{}.exr", frame));
  std::string const options =
      " --flip-y --edges wrap --layers height --checkpoint-every 2 --resume --json --frames ";
  place.run("run land.exr --emit rain.#.exr -o whole" + options + "4");
  std::string const job = "run land_x{x}_y{y}.exr --emit rain_x{x}_y{y}.#.exr -o cut" + options;
  place.run(job + "2");
  CHECK(place.run(job + "4").json()["resumed_at_step"] == 40);
  CHECK(place.field("cut/height_x9_y-1.0004.exr") ==
        cropped(place.field("whole/height.0004.exr"), {0, 0, 21, 19}));
  remove(place / "cut/height_x10_y0.0003.exr");
  CHECK(place.run(job + "4").json()["resumed_at_step"] == 40);
  place.put("rain_x11_y0.1.exr", Field<float>(place.area(2, 1).size(), 0));
  place.refuses(job + "4", "emit sequence");
}

}  // namespace
}  // namespace slipface::test
