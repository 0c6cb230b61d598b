#include "models/sandbox.hpp"

#include "base/error.hpp"
#include "grid/infill.hpp"

namespace slipface {

Stride Sandbox::current_stride() const {
  int const substeps = settings[param::substeps];
  return stride.value_or(Stride{0, 1, substeps, substeps, substep_seconds(settings)});
}

Quanta Sandbox::least_step() const {
  if (least_repose_step) return *least_repose_step;
  Field<float> const& steps = (*this)[plane::repose];
  return steps.empty() ? repose_step : static_cast<Quanta>(std::ranges::min(steps));
}

void Sandbox::set_band(Band const& band) {
  part.reset();
  if (!band.team.alone()) part = Domain::of(band, settings[param::edges], band.team.rank());
}

Sandbox Sandbox::gathered(RowsByRank const& wanted) const {
  Sandbox whole = *this;
  whole.part.reset();
  auto const gather = [&](auto& field) { field = fetched(field, band(), wanted); };
  gather(whole.heights);
  if (!rim.empty()) gather(whole.rim);
  for (auto& [plane, values] : whole.controls) std::visit(gather, values);
  return whole;
}

Sandbox Sandbox::cut(Rect area) const {
  if (part || area.empty() || area.clipped(Rect::of(heights.size())) != area) {
    throw InputError("cells ({}, {}) to ({}, {}) are no part of a whole {}x{} map.\nCut within it.",
                     area.left, area.top, area.right, area.bottom, heights.width(), heights.height());
  }
  Sandbox piece{.settings = settings,
                .cell = cell,
                .repose_step = repose_step,
                .quantum = quantum,
                .heights = cropped(heights, area),
                .rim = rim.empty() ? Field<Quanta>() : cropped(rim, area),
                .extras = extras,
                .pressed_mobility = pressed_mobility,
                .least_repose_step = least_step(),
                .local_wind = local_wind,
                .part = Domain{heights.size(), settings[param::edges], area}};
  for (auto const& [plane, values] : controls)
    piece.controls[plane] =
        std::visit([area](auto const& field) -> AnyField { return cropped(field, area); }, values);
  if (model().is_blown()) piece.stand_in = cropped(filled_in(heights, band(), no_ground), area);
  return piece;
}

std::int64_t total_quanta(Field<Quanta> const& heights) {
  std::int64_t total = 0;
  for (Quanta const height : heights) total += height == no_ground ? 0 : height;
  return total;
}

}  // namespace slipface
