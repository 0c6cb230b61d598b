#include "job/outputs/ranges.hpp"

#include "sim/process.hpp"

namespace slipface {
namespace {

/// The heights that a shot can be expected to reach.
Range height_range(Settings const& settings, Inputs const& inputs) {
  InputFacts const& facts = inputs.facts();
  Range range{facts.lowest, facts.highest};
  if (is_driven(settings, inputs.first())) {
    double const tallest_cone = longer_side(facts.header.size, facts.cell) / 2 * repose_slope(settings);
    range = {range.low - tallest_cone / 2, range.high + tallest_cone};
  } else if (facts.header.white > 0 && facts.height_scale > 0) {
    // The input's own range, so that the output can take its place.
    range = {settings[param::height_offset], settings[param::height_offset] + facts.height_scale};
  }
  return range.high > range.low ? range : Range{range.low, range.low + 1};
}

}  // namespace

Range range_of(Layer const& layer, Settings const& settings, Inputs const& inputs) {
  if (layer.range == nullptr) return {0, 1};
  return layer.range(settings, settings.find(param::range).value_or(height_range(settings, inputs)));
}

void report_ranges(LayerRanges const& ranges, Inputs const& inputs, Reporter const& reporter) {
  for (auto const& [layer, range] : ranges) {
    if (find_layer(layer)->is_flags) continue;
    reporter.note(fmt::format(
        "16-bit {} runs from {:.9g} to {:.9g}: read it with --height-offset {:.9g} --height-scale {:.9g}.",
        layer, range.low, range.high, range.low, range.high - range.low));
  }
  if (!ranges.empty() && inputs.facts().has_nodata) warn_of_unmarked_cells(reporter);
}

void warn_of_unmarked_cells(Reporter const& reporter) {
  reporter.warn(
      "16-bit files cannot mark cells with no data, which are written as 0. EXR and TIFF keep them.");
}

void report_clipping(std::size_t clipped, Reporter const& reporter) {
  if (clipped == 0) return;
  reporter.warn(fmt::format(
      "{} values were clipped to the 16-bit range. Widen it with --range LOW,HIGH, or write EXR.", clipped));
}

}  // namespace slipface
