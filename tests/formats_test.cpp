#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfMultiPartOutputFile.h>
#include <ImfOutputFile.h>
#include <ImfOutputPart.h>
#include <ImfPartType.h>
#include <stb_image_write.h>

#include "base/hash.hpp"
#include "grid/resample.hpp"
#include "io/mesh/mesh_files.hpp"
#include "io/raster/heightmap.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

std::string as_text(Field<float> const& field) {
  std::string text;
  for (float const value : field) text += fmt::format("{} ", value);
  return text;
}

std::string as_samples(Field<float> const& field, int bytes, bool big_endian) {
  std::string samples;
  for (float const value : field) {
    std::string sample(bytes, '\0');
    sample[big_endian ? bytes - 1 : 0] = static_cast<char>(value);
    samples += sample;
  }
  return samples;
}

/// Each channel is the hill times its factor.
void put_channels(Path const& path, std::map<std::string, float> const& factors) {
  Size const size = hill().size();
  Imf::Header header(size.width, size.height);
  Imf::FrameBuffer buffer;
  std::map<std::string, Field<float>> fields;
  for (auto const& channel : factors) {
    fields[channel.first] = mapped(hill(), [&](float height) { return height * channel.second; });
    header.channels().insert(channel.first, Imf::Channel(Imf::FLOAT));
    buffer.insert(channel.first,
                  Imf::Slice::Make(Imf::FLOAT, fields[channel.first].begin(), header.dataWindow()));
  }
  Imf::OutputFile file(path.string().c_str(), header);
  file.setFrameBuffer(buffer);
  file.writePixels(size.height);
}

/// The hill in each format, and the options that read it back as it was.
std::map<std::string, std::string> put_every_format(Workplace const& place, Field<float> const& map) {
  int const side = map.width();
  std::string const bytes = as_samples(map, 1, false);
  place.put("a.exr", map);
  write_image(place / "rgb.exr", Image::of(map), {ImageFormat::exr_rgb, Compression::piz});
  write_image(place / "a.tif", Image::of(map), {ImageFormat::tiff, Compression::lzw});
  write_image(place / "a16.png", Image::of(map, {0, 65535}), {ImageFormat::png16});
  stbi_write_png((place / "dünes 100%.JPG").string().c_str(), side, side, 1, bytes.data(), 0);
  stbi_write_bmp((place / "a.bmp").string().c_str(), side, side, 1, bytes.data());
  stbi_write_tga((place / "a.tga").string().c_str(), side, side, 1, bytes.data());
  place.put("a.pgm", fmt::format("P5 {0} {0} 1000\n{1}", side, as_samples(map, 2, true)));
  place.put("plain.pgm", fmt::format("P2\n# hill\n{0} {0} 64\n{1}", side, as_text(map)));
  place.put("a.asc", fmt::format("ncols {0}\nnrows {0}\ncellsize 1\n{1}", side, as_text(map)));
  place.put("a.r16", as_samples(map, 2, false));
  place.put("a.r32", bytes_of(map.values()));
  place.put("a.raw", bytes);
  place.put("N10E020.hgt", as_samples(map, 2, true));
  std::string const eight = "--height-scale 255";
  std::string const sixteen = "--height-scale 65535";
  return {{"a.exr", ""},
          {"rgb.exr", ""},
          {"a.tif", ""},
          {"a16.png", sixteen},
          {"dünes 100%.JPG", eight},
          {"a.bmp", eight},
          {"a.tga", eight},
          {"a.pgm", "--height-scale 1000"},
          {"plain.pgm", "--height-scale 64"},
          {"a.asc", ""},
          {"a.r16", sixteen},
          {"a.r32", ""},
          {"a.raw", eight + " --raw-type u8"},
          {"N10E020.hgt", "--cell-size 1"}};
}

std::string refusal_to_read(Path const& path, ReadOptions const& options = {}) {
  return refusal_of([&] { static_cast<void>(read_heightmap(path, options)); });
}

TEST_CASE("one terrain saved in every format gives the same frames") {
  Workplace const place;
  std::set<std::string> results;
  for (auto const& [name, options] : put_every_format(place, hill({30, 30}))) {
    place.run(fmt::format("run '{}' {} -o out --frames 1", name, options));
    results.insert(place.bytes("out/height.0001.exr"));
  }
  CHECK(results.size() == 1);
  CHECK_FALSE(place.field("out/height.0001.exr") == hill({30, 30}));
}

TEST_CASE("a truncated file of any format is refused") {
  Workplace const place;
  auto formats = put_every_format(place, hill({30, 30}));
  stbi_write_jpg((place / "a.jpg").string().c_str(), 30, 30, 1, as_samples(hill({30, 30}), 1, false).data(),
                 100);
  CHECK(read_heightmap(place / "a.jpg", {.height_scale = 255}).heights(10, 10) ==
        about(hill({30, 30})(10, 10), 0.05));
  formats["a.jpg"] = "";
  for (auto const& format : formats) {
    std::string const& name = format.first;
    std::string const whole = place.bytes(name);
    for (std::size_t const length : {std::size_t{0}, std::size_t{11}, whole.size() / 3, whole.size() - 3}) {
      place.put(name, whole.substr(0, length));
      CHECK_MESSAGE(mentions(refusal_to_read(place / name), name), name, " cut to ", length);
    }
  }
}

TEST_CASE("a header that claims a huge size is refused before anything is allocated") {
  Workplace const place;
  place.put("wide.pgm", "P5 70000 1 255\n");
  place.put("large.asc", "ncols 40000\nnrows 40000\ncellsize 1\n1 2 3\n");
  CHECK(mentions(refusal_to_read(place / "wide.pgm"), "the limit is 65536"));
  CHECK(mentions(refusal_to_read(place / "large.asc"), "cannot hold the 40000x40000"));
}

TEST_CASE("an EXR's height channel is found where it is plain, and asked for where it is not") {
  Workplace const place;
  using Factors = std::map<std::string, float>;
  for (Factors const& plain :
       {Factors{{"height", 1}}, Factors{{"R", 1}, {"G", 0}, {"B", 0}, {"A", 2}},
        Factors{{"ground.R", 1}, {"ground.G", 1}, {"ground.B", 1}}, Factors{{"Y", 1}, {"Z", 3}}}) {
    put_channels(place / "a.exr", plain);
    CHECK(read_heightmap(place / "a.exr", {}).heights == hill());
  }
  put_channels(place / "a.exr", {{"height", 1}, {"water", 2}});
  CHECK(mentions(refusal_to_read(place / "a.exr"), "--channel one of: height, water"));
  put_channels(place / "a.exr", {{"R", 2}, {"G", 1}, {"B", 3}});
  CHECK(mentions(refusal_to_read(place / "a.exr"), "colour picture"));
  CHECK(read_heightmap(place / "a.exr", {.channel = "g"}).heights == hill());
}

TEST_CASE("a channel is found in a later part of an EXR") {
  Workplace const place;
  {
    std::array headers{Imf::Header(2, 1), Imf::Header(2, 1)};
    std::array const names{"Y", "height"};
    for (int i = 0; i < 2; ++i) {
      headers.at(i).setName(fmt::format("part{}", i));
      headers.at(i).setType(Imf::SCANLINEIMAGE);
      headers.at(i).channels().insert(names.at(i), Imf::Channel(Imf::FLOAT));
    }
    Imf::MultiPartOutputFile file((place / "a.exr").string().c_str(), headers.data(), 2);
    for (int i = 0; i < 2; ++i) {
      std::array row{1.0F, 5.0F * static_cast<float>(i + 1)};
      Imf::FrameBuffer buffer;
      buffer.insert(names.at(i), Imf::Slice::Make(Imf::FLOAT, row.data(), headers.at(i).dataWindow()));
      Imf::OutputPart part(file, i);
      part.setFrameBuffer(buffer);
      part.writePixels(1);
    }
  }
  CHECK(read_heightmap(place / "a.exr", {}).heights(1, 0) == 5);
  for (std::string const name : {"height", "part1"})
    CHECK(read_heightmap(place / "a.exr", {.channel = name}).heights(1, 0) == 10);
}

TEST_CASE("an .asc reads the same however it was saved, or names the line at fault") {
  Workplace const place;
  std::string const plain =
      "ncols 2\nnrows 2\nxllcorner 500\nyllcorner 9\ncellsize 2.5\nNODATA_value -9999\n1.5 2\n-9999 4\n";
  std::string wide = "\xff\xfe";
  for (char const letter : plain) wide += std::string{letter, '\0'};
  for (std::string const& text :
       {plain, "\xef\xbb\xbf" + plain, wide,
        std::string("NCOLS\t2\r\nNRows 2\r\nCELLSIZE 2,5\r\nnodata_value -9999\r\n1,5 2 -9999,0\r\n4")}) {
    place.put("a.asc", text);
    Heightmap const map = read_heightmap(place / "a.asc", {});
    CHECK(as_text(map.heights) == "1.5 2 nan 4 ");
    CHECK(map.cell.y == 2.5);
  }
  place.put("a.asc", "ncols 2\nnrows 1\ncellsize 2.5\n1,234 7\n");
  CHECK(mentions(refusal_to_read(place / "a.asc"), "line 4: numbers have both commas and points"));
  place.put("a.asc", "ncols 2\nnrows 1\ncelsize 1\n1 7\n");
  CHECK(mentions(refusal_to_read(place / "a.asc"), "nearest name is cellsize"));
}

TEST_CASE("a headerless file gets its size and byte order questioned") {
  Workplace const place;
  place.put("a.r32", as_samples(hill({31, 31}), 2, false));
  CHECK(mentions(refusal_to_read(place / "a.r32"),
                 "1922 bytes, which is no square of 32-bit cells.\nAs 16-bit cells it is 31x31"));
  place.put("a.r16", as_samples(hill(), 2, true));
  CHECK(mentions(read_heightmap(place / "a.r16", {.raw = {Size{40, 24}}}).header.warnings.at(0), "u16be"));
  Heightmap const map = read_heightmap(
      place / "a.r16", {.height_scale = 65535, .flip_y = true, .raw = {Size{40, 24}, RawType::u16be}});
  CHECK(map.heights(13, 23 - 8) == hill()(13, 8));
}

TEST_CASE("no-data is compared in the sample's own type") {
  Workplace const place;
  place.put("a.exr", Field<float>({2, 1}, -9999.9F));
  CHECK(as_text(read_heightmap(place / "a.exr", {.nodata = -9999.9}).heights) == "nan nan ");
}

TEST_CASE("smoothing turns terraces back into the ramp that they came from") {
  Workplace const place;
  place.put("a.pgm", "P2 64 8 255 " + as_text(generate({64, 8}, [](int x, int) {
                       return std::round(static_cast<float>(x) / 5);
                     })));
  Field<float> const smooth = read_heightmap(place / "a.pgm", {.height_scale = 255, .smooth = true}).heights;
  for (int x = 16; x < 48; ++x) CHECK(std::abs(smooth(x, 4) - x / 5.0) < 0.1);
}

TEST_CASE("an even slope stays even when it is resampled by an odd ratio") {
  Field<float> const ramp = generate({77, 2}, [](int x, int) { return static_cast<float>(x); });
  Field<float> const smaller = resampled(ramp, {64, 2});
  for (int x = 1; x < 62; ++x) CHECK(smaller(x + 1, 0) - smaller(x, 0) == doctest::Approx(77.0 / 64));
}

TEST_CASE("a broken mesh is refused with its line") {
  auto const refusal = [](std::string const& text) {
    return refusal_of([&] { static_cast<void>(parse_obj(text, "a.obj")); });
  };
  std::string const corners = "v 0 0 0\nv 1 0 0\nv 1 0 1\nv 0 0 1\n";
  CHECK(parse_obj(corners + "f 1 2/1 3//2 -1\n", "a.obj").mesh.triangles.size() == 2);
  CHECK(parse_obj("\f" + corners + "f 1 2 4\n", "a.obj").mesh.vertices.size() == 4);
  CHECK(mentions(refusal(corners), "no faces"));
  CHECK(mentions(refusal(corners + "f 1 2 9\n"), "line 5"));
  CHECK(mentions(refusal("v 0 nan 0\n"), "line 1"));
  CHECK(mentions(refusal("v 0,5 1 0\n"), "line 1"));
}

TEST_CASE("a GRASS grid, and an array with its band first, are read") {
  Workplace const place;
  place.put(
      "g.asc",
      "north: 40\nsouth:20\nEast: 60\nwest: 0\nrows: 2\ncols: 3\nnull: x\nmultiplier: 2\n1 2 x\n4 5 6\n");
  Json const grid = place.run("info g.asc --json").json();
  CHECK(grid["cell_size"] == Json({20, 10}));
  CHECK(grid["nodata"] == 1);
  CHECK(grid["max"] == 12);
  std::string const header = "{'descr': '|u1', 'fortran_order': False, 'shape': (1, 2, 3), }\n";
  place.put("b.npy",
            std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + "abcdef");
  Json const array = place.run("info b.npy --json").json();
  CHECK(array["width"] == 3);
  CHECK(array["height"] == 2);
}

TEST_CASE("a GDAL that will not load, and a mesh that cannot be read, are named as such" * linux_only()) {
  Workplace const place;
  place.put("a.bt", "binterr1.3 and more");
  place.put("broken.so", "text");
  CHECK(place.attempt("info a.bt", "export SLIPFACE_GDAL=$PWD/broken.so;").says("broken.so: file too short"));
  place.put("in.exr", hill());
  place.put("foot.abc", "Ogawa");
  place.refuses("run in.exr -o out --collider foot.abc", "export it as glTF");
}

}  // namespace
}  // namespace slipface::test
