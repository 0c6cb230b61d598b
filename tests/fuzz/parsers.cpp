// libFuzzer targets for the parsers written here. SLIPFACE_PARSER picks one; scripts/fuzz runs them all.

#include <cmath>
#include <cstdlib>
#include <functional>
#include <sstream>

#include "base/error.hpp"
#include "io/animation/readers.hpp"
#include "io/frames.hpp"
#include "io/raster/readers.hpp"
#include "io/state/checkpoint_file.hpp"
#include "io/wind/wind_files.hpp"
#include "wind/spells.hpp"

namespace slipface {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// Holds a reader to its header.
class CheckingSink final : public RasterSink {
 public:
  std::vector<int> begin(RasterHeader const& header) override {
    size_ = header.size;
    std::vector<std::string> guesses;
    if (auto const& place = header.placement.georeference)
      static_cast<void>(cell_in_metres(*place, size_, 100, guesses));
    return {static_cast<int>(header.channels.size()) - 1};
  }
  void take_row(int y, std::span<double const> samples) override {
    require(size_.contains(0, y) && samples.size() == static_cast<std::size_t>(size_.width));
  }

 private:
  Size size_;
};

void pose_all(Animation& animation) {
  std::vector<int> objects;
  // All but the last, so that choosing has work to do.
  for (int i = 0; i < std::ssize(animation.contents().objects) &&
                  (i < 2 || i + 1 < std::ssize(animation.contents().objects));
       ++i)
    objects.push_back(i);
  animation.choose(objects, animation.contents().clips.empty() ? std::vector<int>() : std::vector{0});
  Mesh const mesh = animation.at(0.3);
  for (auto const& triangle : mesh.triangles) {
    for (int const corner : triangle) require(static_cast<std::size_t>(corner) < mesh.vertices.size());
  }
}

void parse(std::string_view parser, std::string const& bytes) {
  std::istringstream stream(bytes);
  Source const source{"N44W072", bytes.size(), &stream};
  CheckingSink sink;
  if (parser == "asc") read_asc(source, sink);
  if (parser == "pgm" && is_pgm(bytes)) read_pgm(source, sink);
  if (parser == "npy") read_npy(source, sink);
  if (parser == "hgt") read_hgt({bytes.substr(0, 12), bytes.size(), &stream}, sink);
  if (parser == "raw" && bytes.size() > 3) {
    Size const size{1 + (bytes[1] & 31), 1 + (bytes[2] & 31)};
    read_raw(source, {bytes[3] < 0 ? std::optional(size) : std::nullopt, static_cast<RawType>(bytes[0] & 3)},
             sink);
  }
  if (parser == "checkpoint") static_cast<void>(parse_checkpoint(stream, bytes.size()));
  if (parser == "obj") pose_all(*animation_of(parse_obj(bytes, "a.obj"), "OBJ", "a.obj"));
  if (parser == "stl") pose_all(*animation_of(parse_stl(bytes, "a.stl"), "STL", "a.stl"));
  if (parser == "ply") pose_all(*animation_of(parse_ply(bytes, "a.ply"), "PLY", "a.ply"));
  if (parser == "fbx") pose_all(*animation_of(parse_fbx(bytes, "a.fbx"), "a.fbx"));
  if (parser == "gltf") pose_all(*animation_of(parse_gltf(bytes, "/no/such/a.gltf"), "a.gltf"));
  if (parser == "cache") {
    PointCache const cache(std::make_unique<std::istringstream>(bytes), bytes.size(),
                           bytes.starts_with('P') ? "a.pc2" : "a.mdd", std::vector<Point>(1), 0.04);
    require(cache.at(0.1).size() == 1);
  }
  if (parser == "wind") {
    Spells spells(parse_wind_record(bytes, "wind"), 9.81, 1600, 4.8);
    Heading const heading = spells.heading_of_spell(20);
    require(spells.amount_by(1e7) >= 0 && std::abs(std::hypot(heading[0], heading[1]) - 1) < 1e-3);
  }
  if (parser == "frames") {
    static_cast<void>(FramePattern(bytes).for_layer("{layer}").at(-7));
    require(!parse_frames(bytes, -3).empty());
  }
}

}  // namespace
}  // namespace slipface

extern "C" int LLVMFuzzerTestOneInput(std::uint8_t const* data, std::size_t size) {
  static char const* const parser = std::getenv("SLIPFACE_PARSER");
  try {
    slipface::parse(parser != nullptr ? parser : "asc", {reinterpret_cast<char const*>(data), size});
  } catch (slipface::Error const&) {
    // A refusal is a right answer.
  }
  return 0;
}
