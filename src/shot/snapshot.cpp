#include "shot/snapshot.hpp"

#include <fmt/core.h>

#include "grid/statistics.hpp"

namespace slipface {
namespace {

Image flags_image(Field<std::uint8_t> const& flags) {
  return {.size = flags.size(),
          .fill_row = [&flags](int y, float* row) { std::copy_n(flags.row(y), flags.width(), row); },
          .is_flags = true};
}

/// X is to the right, Y is up the picture and Z is out of the ground, as in an OpenGL normal map.
Image normal_image(Snapshot const& snapshot) {
  auto const heights = std::make_shared<Field<float> const>(snapshot.heights());
  CellSize const cell = snapshot.encoder->settings().physics.cell;
  auto const fill_row = [heights, cell](int y, float* row) {
    for (int x = 0; x < heights->width(); ++x) {
      auto const [across, down] = gradient_at(*heights, cell, x, y);
      double const length = std::sqrt(1 + across * across + down * down);
      for (double const part : {0 - across, down, 1.0})
        *row++ = std::isnan((*heights)(x, y)) ? NAN : static_cast<float>(part / length);
    }
  };
  return {.size = heights->size(), .fill_row = fill_row, .channels = 3};
}

/// The heights that a shot can be expected to reach.
Range height_range(Job const& job, Inputs const& inputs) {
  InputFacts const& facts = inputs.facts();
  Range range{facts.lowest, facts.highest};
  if (is_driven(job.settings, inputs.first())) {
    double const tallest_cone = longer_side(facts.header.size, facts.cell) / 2 * job.settings.slope;
    range = {range.low - tallest_cone / 2, range.high + tallest_cone};
  } else if (facts.header.white > 0 && facts.height_scale > 0) {
    // The input's own range, so that the output can take its place.
    range = {job.files.read.height_offset, job.files.read.height_offset + facts.height_scale};
  }
  return range.high > range.low ? range : Range{range.low, range.low + 1};
}

}  // namespace

void Snapshot::depth_row(int y, double floor, float* row) const {
  encoder->decode_row(quanta, maps, y, row);
  for (int x = 0; x < quanta.width(); ++x) {
    std::size_t const index = static_cast<std::size_t>(y) * quanta.width() + x;
    row[x] = encoder->has_bedrock() ? encoder->depth_at(maps, index, quanta[index], row[x])
                                    : std::max(static_cast<float>(row[x] - floor), 0.0F);
  }
}

Scenery Snapshot::scenery() const {
  Scenery scenery{heights(), encoder->settings().physics.cell};
  if (encoder->has_bedrock()) {
    scenery.sand_depth = Field<float>(quanta.size());
    for (int y = 0; y < quanta.height(); ++y) depth_row(y, 0, scenery.sand_depth.row(y));
  }
  if (maps.compress) scenery.wetness = *maps.compress;
  for (Ball const& ball : balls) scenery.balls.push_back({ball.position, ball.radius});
  return scenery;
}

Image layer_image(Snapshot const& snapshot, Layer layer, double floor) {
  SceneEncoder const& encoder = *snapshot.encoder;
  Size const size = encoder.size();
  switch (layer) {
    case Layer::mask: return flags_image(snapshot.unstable);
    case Layer::contact: return flags_image(snapshot.touched);
    case Layer::pressure: return Image::of(snapshot.pressure);
    case Layer::normal: return normal_image(snapshot);
    case Layer::sand:
      return {size, [&snapshot, floor](int y, float* row) { snapshot.depth_row(y, floor, row); }};
    case Layer::flow:
      return {size, [&](int y, float* row) {
                auto const quantum = static_cast<float>(encoder.codec().quantum());
                for (int x = 0; x < snapshot.flow.width(); ++x) row[x] = snapshot.flow(x, y) * quantum;
              }};
    case Layer::delta:
      return {size, [&](int y, float* row) {
                encoder.decode_row(snapshot.quanta, snapshot.maps, y, row);
                for (int x = 0; x < snapshot.quanta.width(); ++x) row[x] -= (*encoder.first().surface)(x, y);
              }};
    case Layer::height: break;
  }
  return {size, [&](int y, float* row) { encoder.decode_row(snapshot.quanta, snapshot.maps, y, row); }};
}

std::map<Layer, Range> layer_ranges(Job const& job, Inputs const& inputs) {
  Range const heights = job.range.value_or(height_range(job, inputs));
  double const span = heights.high - heights.low;
  double const column = std::max(heights.high - job.pressure.floor, span);
  return {{Layer::height, heights},
          {Layer::mask, {0, 1}},
          {Layer::contact, {0, 1}},
          {Layer::normal, {-1, 1}},
          {Layer::sand, {0, column + job.settings.sand_depth.value_or(0)}},
          {Layer::flow, {0, span}},
          {Layer::delta, {-span, span}},
          {Layer::pressure, {0, column * job.settings.density * gravity}}};
}

void report_ranges(std::map<Layer, Range> const& ranges, Inputs const& inputs, Reporter const& reporter) {
  for (auto const& [layer, range] : ranges) {
    if (layer == Layer::mask || layer == Layer::contact) continue;
    reporter.note(fmt::format(
        "16-bit {} runs from {:.9g} to {:.9g}: read it with --height-offset {:.9g} --height-scale {:.9g}.",
        name_of(layer), range.low, range.high, range.low, range.high - range.low));
  }
  if (!ranges.empty() && statistics_of(*inputs.first().surface).nodata > 0) {
    reporter.warn(
        "16-bit files cannot mark cells with no data, which are written as 0. EXR and TIFF keep them.");
  }
}

void report_clipping(std::size_t clipped, Reporter const& reporter) {
  if (clipped == 0) return;
  reporter.warn(fmt::format(
      "{} values were clipped to the 16-bit range. Widen it with --range LOW,HIGH, or write EXR.", clipped));
}

}  // namespace slipface
