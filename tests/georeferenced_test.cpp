// GDAL's own tools make these files, and say what the outputs hold.

#include <bit>
#include <cstring>

#include "grid/statistics.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// 20 by 14 cells, from 200 to 259, with three that have no data.
struct Survey : Workplace {
  Survey() {
    std::string text = "ncols 20\nnrows 14\nxllcorner 400000\nyllcorner 5200000\ncellsize 30\n";
    for (int i = 0; i < 20 * 14; ++i) text += i >= 45 && i < 48 ? "-9999 " : fmt::format("{} ", 200 + i % 60);
    put("plain.asc", text);
    shell("gdal_translate -q -a_nodata -9999 -a_srs EPSG:32633 -ot Float32 plain.asc utm.tif");
  }

  [[nodiscard]] Json info(std::string const& arguments) const {
    return run("info --json " + arguments).json();
  }
  [[nodiscard]] Json gdalinfo(std::string const& file) const {
    return Json::parse(shell("gdalinfo -json -mm " + file));
  }

  void check_info(std::string const& arguments, double metres, double cell_x, double cell_y,
                  int holes = 3) const {
    INFO(arguments);
    Json const found = info(arguments);
    CHECK(found["min"].get<double>() == about(200 * metres, 1e-4));
    CHECK(found["max"].get<double>() == about(259 * metres, 1e-4));
    CHECK(found["cell_size"][0].get<double>() == about(cell_x, 0.004));
    CHECK(found["cell_size"][1].get<double>() == about(cell_y, 0.004));
    CHECK(found["nodata"] == holes);
  }
};

TEST_CASE_FIXTURE(Survey,
                  "cells and heights are in metres on the ground, and the output lies where the input does") {
  struct Case {
    std::string options;
    double metres, cell_x, cell_y;
  };
  constexpr double foot = 0.3048;
  for (auto const& [options, metres, cell_x, cell_y] :
       std::vector<Case>{{"-ot Int16 -co TILED=YES -co COMPRESS=LZW", 1, 30, 30},
                         {"-ot Float64 -a_srs EPSG:2263", 1, 30 * foot, 30 * foot},
                         {"-a_srs EPSG:2222+8228", foot, 30 * foot, 30 * foot},
                         {"-a_srs EPSG:32633+5773 -mo AREA_OR_POINT=Point", 1, 30, 30},
                         {"-a_srs EPSG:3031 -a_ullr 0 1400000 600 1399720", 1, 30, 20},
                         // At 45 degrees north, in degrees on the Earth and on Mars, and in grads.
                         {"-a_srs EPSG:4258 -a_ullr 7 45.007 7.02 44.993", 1, 78.71, 111.32},
                         {"-a_srs '+proj=longlat +R=3396190' -a_ullr 7 45.007 7.02 44.993", 1, 41.91, 59.27},
                         {"-a_srs EPSG:4807 -a_ullr 7 50.007 7.02 49.993", 1, 70.84, 100.19},
                         {"-a_srs EPSG:3857 -a_ullr 0 5621731 600 5621311", 1, 21.21, 21.21},
                         {"-a_srs '+proj=eqc +R=1737400' -a_ullr 0 1819611 600 1819191", 1, 15, 30}}) {
    shell("gdal_translate -q " + options + " utm.tif in.tif");
    check_info("in.tif", metres, cell_x, cell_y);
    run("run in.tif -o out --frames 0-0 --format tiff --compression zip");
    check_info("out/height.0000.tif", metres, cell_x, cell_y);
    Json const input = gdalinfo("in.tif");
    Json const output = gdalinfo("out/height.0000.tif");
    CHECK(output["geoTransform"] == input["geoTransform"]);
    CHECK(output.value("wgs84Extent", Json()) == input.value("wgs84Extent", Json()));
    CHECK(output["bands"][0]["computedMin"].get<double>() == about(200 * metres, 1e-4));
    CHECK(output["bands"][0].value("unit", "metre") == "metre");
  }
  CHECK(files("out").size() == 2);
}

TEST_CASE_FIXTURE(Survey, "scales, masks and places count wherever a file keeps them") {
  shell("gdal_translate -q -ot Int32 -scale 0 1 -400 -396 -a_scale 0.25 -a_offset 100 utm.tif scaled.tif");
  check_info("scaled.tif", 1, 30, 30);
  for (int const scale : {7, 2}) shell(fmt::format("gdal_translate -q -a_scale {0} utm.tif {0}.tif", scale));
  shell("gdalbuildvrt -q -separate bands.vrt 7.tif 2.tif; gdal_translate -q bands.vrt bands.tif");
  check_info("bands.tif --channel 1", 7, 30, 30);
  check_info("bands.tif --channel 2", 2, 30, 30);
  shell("gdal_translate -q -ot UInt16 -mask mask,1 -a_nodata none utm.tif masked.tif");
  check_info("masked.tif", 1, 30, 30);
  shell("gdal_translate -q -b 1 -b mask -co ALPHA=YES -a_nodata none utm.tif alpha.tif");
  check_info("alpha.tif", 1, 30, 30);
  shell("gdal_translate -q -co PROFILE=BASELINE -co TFW=YES utm.tif sides.tif");
  check_info("sides.tif", 1, 30, 30);
  put("sides.tif.aux.xml",
      R"(<PAMDataset><PAMRasterBand band="1"><NoDataValue>-9999</NoDataValue><UnitType>cm</UnitType></PAMRasterBand></PAMDataset>)");
  check_info("sides.tif", 0.01, 30, 30);
  shell(
      "gdal_translate -q -gcp 0 0 500 900 -gcp 20 0 600 900 -gcp 0 14 500 830 -a_srs EPSG:32633 utm.tif "
      "points.tif");
  check_info("points.tif", 1, 5, 5);
  shell(
      "gdal_translate -q -gcp 0 0 500 900 -gcp 20 0 600 900 -gcp 0 14 500 830 -gcp 20 14 700 700 utm.tif "
      "warped.tif");
  refuses("info warped.tif", "control points");
  shell("gdal_translate -q -a_nodata none utm.tif undeclared.tif");
  CHECK(run("info undeclared.tif").says("--nodata -9999"));
  CHECK(!run("info utm.tif").says("warning"));
}

TEST_CASE_FIXTURE(Survey, "a shot starts afresh when a side file has changed its heights") {
  std::string const job = "run utm.tif -o out --angle 10 --nodata -9999 --resume --json --frames ";
  run(job + "1");
  CHECK(run(job + "2").json()["resumed_at_step"] == 20);
  put("utm.tif.aux.xml",
      R"(<PAMDataset><PAMRasterBand band="1"><NoDataValue>259</NoDataValue></PAMRasterBand></PAMDataset>)");
  CHECK(run(job + "3").json()["resumed_at_step"] == 0);
}

TEST_CASE_FIXTURE(Survey, "a shot goes back to before a frame of a sequence whose side file has changed") {
  auto const rock = [&](int frame, std::string_view byte_order) {
    put(fmt::format("rock.{}.hdr", frame),
        fmt::format("nrows 14\nncols 20\nnbits 16\npixeltype signedint\nbyteorder {}\nulxmap 400015\n"
                    "ulymap 5200405\nxdim 30\nydim 30\n",
                    byte_order));
  };
  // The same bytes are 1 or 256.
  std::string samples;
  for (int i = 0; i < 20 * 14; ++i) samples += {'\1', '\0'};
  for (int frame = 0; frame <= 4; ++frame) {
    put(fmt::format("rock.{}.bil", frame), samples);
    rock(frame, "I");
  }
  std::string const job = "run utm.tif --bedrock rock.%d.bil --angle 10 --checkpoint-every 1 --json ";
  run(job + "-o out --frames 3");
  Field<float> const before = field("out/height.0003.exr");
  CHECK(run(job + "-o out --frames 3 --resume").json()["resumed_at_step"] == 60);
  rock(2, "M");
  CHECK(run(job + "-o out --frames 4 --resume").json()["resumed_at_step"] == 20);
  run(job + "-o fresh --frames 4");
  CHECK(field("out/height.0003.exr")(5, 5) != before(5, 5));
  CHECK((read_file(*this / "out/height.0004.exr") == read_file(*this / "fresh/height.0004.exr")));
}

TEST_CASE_FIXTURE(Survey, "an .asc has the coordinate system of its .prj, and the format's own marker") {
  check_info("plain.asc", 1, 30, 30);
  shell("gdalsrsinfo -o wkt_esri EPSG:2263 >plain.prj");
  check_info("plain.asc", 1, 9.144, 9.144);
  run("settle plain.asc -o out.tif --angle 85");
  CHECK(mentions(gdalinfo("out.tif")["coordinateSystem"]["wkt"], "ID[\"EPSG\",2263]"));
}

TEST_CASE_FIXTURE(Survey, "terrain formats are read with their cell size, and refused when cut short") {
  shell("gdal_translate -q -srcwin 0 3 20 11 -a_nodata none utm.tif whole.tif");
  for (auto const& [file, options] : std::map<std::string, std::string>{
           {"a.ter", "Terragen -co MINUSERPIXELVALUE=0 -co MAXUSERPIXELVALUE=600"},
           {"a.bt", "BT"},
           {"a.hf2", "HF2"},
           {"a.hfz", "HF2 -co COMPRESS=YES"},
           {"a.xyz", "XYZ"},
           {"a.flt", "EHdr"},
           {"b.bil", "EHdr -ot Int16"},
           {"a.grd", "GSAG"},
           {"b.grd", "GSBG"},
           {"c.grd", "GS7BG"},
           {"a.tif", "GTiff"},
           {"b.tif", "GTiff -ot UInt32 -co NBITS=24"}}) {
    shell(fmt::format("gdal_translate -q -of {} whole.tif {}", options, file));
    check_info(file, 1, 30, 30, 0);
    // A list of points that is cut short is a smaller map.
    if (file == "a.xyz") continue;
    put(file, bytes(file).substr(0, bytes(file).size() * 2 / 3));
    refuses("info " + file, "damaged");
  }
}

TEST_CASE_FIXTURE(Survey,
                  "a file that points elsewhere is refused, and GDAL is needed only where it is used" *
                      linux_only()) {
  shell("gdal_translate -q -of VRT utm.tif link.vrt; cp link.vrt link.tif; cp link.vrt link.xyz");
  refuses("info link.vrt", "never followed");
  refuses("info link.tif", "never followed");
  refuses("info link.xyz", "damaged");

  std::string const without = "export SLIPFACE_GDAL=/absent;";
  put("in.exr", hill());
  CHECK(attempt("run in.exr -o out --frames 1 --format png16", without).code == 0);
  CHECK(attempt("info plain.asc", without).code == 0);
  Finished const refused = attempt("info utm.tif", without);
  CHECK(refused.code == 2);
  CHECK(refused.says("libgdal32"));
  CHECK(refused.says("SLIPFACE_GDAL names /absent"));
}

TEST_CASE_FIXTURE(Survey,
                  "maps that lie elsewhere are refused, and so is a flip that would move the heights") {
  shell("gdal_translate -q -a_ullr 400030 5200420 400630 5200000 utm.tif moved.tif");
  shell("gdal_translate -q -a_srs EPSG:32634 utm.tif zone.tif");
  shell("gdal_translate -q -a_srs EPSG:25833 utm.tif datum.tif");
  shell("gdal_translate -q -outsize 10 7 utm.tif coarse.tif");
  for (std::string const other : {"moved.tif", "zone.tif"}) {
    refuses("run utm.tif -o out --frames 1 --bedrock " + other, "does not lie on the input");
    CHECK(attempt("compare utm.tif " + other).code == 1);
  }
  run("run utm.tif -o out --frames 1 --bedrock datum.tif");
  run("run utm.tif -o out --frames 1 --emit coarse.tif --emit-rate 1e-3 --resample");
  refuses("run utm.tif -o out --frames 1 --flip-y --format tiff", "mirror");

  for (auto const& [name, left] : {std::pair("here.exr", 0), {"there.exr", 8}}) {
    Rect const window = Rect::of({40, 24}).moved(left, 0);
    write_image(*this / name, Image::of(hill()), {.placement = {.windows = Windows{window, window}}});
  }
  refuses("run here.exr -o out --frames 1 --bedrock there.exr", "data window");
  CHECK(attempt("compare here.exr there.exr").code == 1);
}

TEST_CASE_FIXTURE(Survey, "a georeferenced mask of 0 and 1 is the same as one of black and white") {
  for (int const top : {1, 255}) {
    shell(fmt::format(
        "gdal_translate -q -ot Byte -a_nodata none -scale 229 229.001 0 {0} -exponent 1 utm.tif {0}.tif",
        top));
    run(fmt::format("run utm.tif -o {0} --frames 1 --angle 10 --mask {0}.tif", top));
  }
  CHECK(bytes("1/height.0001.exr") == bytes("255/height.0001.exr"));
  CHECK(info("1/height.0001.exr")["max"] < 255);
}

TEST_CASE("a marker near the lowest float is found, however many of its digits are given") {
  Workplace const place;
  place.put("in.exr",
            generate({4, 4}, [](int x, int) { return x == 0 ? std::bit_cast<float>(0xff7ffffbU) : 5; }));
  for (std::string const marker : {"-3.4028226550889e38", "-3.40282e38"})
    CHECK(place.run("info in.exr --json --nodata " + marker).json()["nodata"] == 4);
}

TEST_CASE("a tile that repeats its border wraps without it, and gets it back") {
  Workplace const place;
  Field<float> const period =
      generate({16, 32}, [](int x, int y) { return static_cast<float>((x * 7 + y * 3) % 11); });
  place.put("period.exr", period);
  place.put("tile.exr", generate({17, 33}, [&](int x, int y) { return period(x % 16, y % 32); }));
  place.run("run period.exr -o period --edges wrap --frames 1");
  CHECK(place.run("run tile.exr -o tile --edges wrap --frames 1 --json").json()["width"] == 17);
  Field<float> const expected = place.field("period/height.0001.exr");
  CHECK(place.field("tile/height.0001.exr") ==
        generate({17, 33}, [&](int x, int y) { return expected(x % 16, y % 32); }));
}

TEST_CASE("a NumPy array is read in any real type and either order") {
  Workplace const place;
  auto const rows_of = [&](std::string const& type, std::string const& order, std::string const& data) {
    std::string header =
        fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': (2, 3), }}", type, order);
    header.resize(118, ' ');
    place.put("a.npy", std::string("\x93NUMPY\1\0\x76\0", 10) + header + data);
    Field<float> const field = place.field("a.npy");
    return std::vector(field.begin(), field.end());
  };
  CHECK(rows_of("|i1", "False", "\1\2\3\4\5\xff") == std::vector<float>{1, 2, 3, 4, 5, -1});
  CHECK(rows_of("|u1", "True", "\1\2\3\4\5\xff") == std::vector<float>{1, 3, 5, 2, 4, 255});
  CHECK(rows_of(">u2", "False", "\1\2\1\2\1\2\1\2\1\2\2\1") ==
        std::vector<float>{258, 258, 258, 258, 258, 513});
  std::array const doubles{0.5, 1.0, 2.0, 3.0, 4.0, -8.25};
  std::string data(sizeof doubles, '\0');
  std::memcpy(data.data(), doubles.data(), data.size());
  CHECK(rows_of("<f8", "False", data) == std::vector<float>{0.5, 1, 2, 3, 4, -8.25});
  place.put("short.npy", place.bytes("a.npy").substr(0, 170));
  place.refuses("info short.npy", "truncated");
}

}  // namespace
}  // namespace slipface::test
