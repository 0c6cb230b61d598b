#include "solver/sandbox.hpp"

namespace slipface {

Stride Sandbox::current_stride() const {
  int const substeps = settings[param::substeps];
  return stride.value_or(Stride{0, 1, substeps, substeps, substep_seconds(settings)});
}

Quanta Sandbox::top_layer() const {
  double const depth = settings.find(param::top_layer).value_or(cell.shorter() / 4);
  return static_cast<Quanta>(std::clamp<double>(depth / quantum, 16, load_limit));
}

Quanta Sandbox::least_step() const {
  if (least_repose_step) return *least_repose_step;
  Field<float> const& steps = (*this)[plane::repose];
  return steps.empty() ? repose_step : static_cast<Quanta>(std::ranges::min(steps));
}

AnyField Sandbox::part_of(Plane const& plane, Rect area) const {
  if (maker) return maker(plane, area);
  if (&plane == &plane::heights) return cropped(heights, area);
  return std::visit([&](auto const& field) -> AnyField { return cropped(field, area); }, controls.at(&plane));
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

std::int64_t total_quanta(Field<Quanta> const& heights) {
  std::int64_t total = 0;
  for (Quanta const height : heights) total += height == no_ground ? 0 : height;
  return total;
}

}  // namespace slipface
