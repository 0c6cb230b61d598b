#include "io/picture/picture.hpp"

#include <cfloat>
#include <cmath>
#include <numeric>

#include "base/error.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

class ChannelsSink final : public RasterSink {
 public:
  ChannelsSink(Path path, Channels& result) : path_(std::move(path)), result_(&result) {}

  std::vector<int> begin(RasterHeader const& header) override {
    std::vector<int> all(header.channels.size());
    // Room for a second file to compare it with, or a picture to make of it.
    Source{path_}.require_memory(header.size.cells() * (all.size() + 1) * 2 * sizeof(float));
    std::iota(all.begin(), all.end(), 0);
    result_->header = header;
    for (std::size_t i = 0; i < all.size(); ++i) result_->values.emplace_back(header.size);
    return all;
  }

  void take_row(int y, std::span<double const> samples) override {
    double const* sample = samples.data();
    for (auto& channel : result_->values) {
      for (float& value : std::span(channel.row(y), channel.width())) {
        value = static_cast<float>(std::isfinite(*sample) ? std::clamp<double>(*sample, -FLT_MAX, FLT_MAX)
                                                          : *sample);
        ++sample;
      }
    }
  }

 private:
  Path path_;
  Channels* result_;
};

}  // namespace

Channels read_channels(Path const& path, RawLayout const& raw) {
  Channels channels;
  ChannelsSink sink(path, channels);
  read_raster(path, raw, sink);
  return channels;
}

Picture read_picture(Path const& path) {
  Channels const file = read_channels(path);
  auto const count = static_cast<int>(file.values.size());
  if (file.header.white == 0 || file.header.channels != picture_channels(count)) {
    throw InputError("{} is {}, which is no ordinary picture.\nSave it as a PNG.", path.string(),
                     file.header.format);
  }
  return generate(file.header.size, [&](int x, int y) {
    auto const level = [&](int channel) {
      return static_cast<std::uint8_t>(std::lround(file.values[channel](x, y) * 255.0 / file.header.white));
    };
    int const step = count >= 3 ? 1 : 0;
    return Colour{level(0), level(step), level(2 * step),
                  count % 2 == 0 ? level(count - 1) : std::uint8_t{255}};
  });
}

void write_picture(Path const& path, Picture const& picture) {
  AtomicFile file(path);
  write_png(file, {.size = picture.size(), .channels = 4}, [&](int y) { return picture.row(y); });
  file.commit();
}

}  // namespace slipface
