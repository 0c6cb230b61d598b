#include "job/memory_estimate.hpp"

#include "job/parameters.hpp"
#include "scene/ground.hpp"
#include "sim/process.hpp"
#include "sim/storage.hpp"

namespace slipface {
namespace {

/// The input, a frame on its way to the disk, and the buffers of the file being read.
constexpr int host_bytes_per_cell = 12;
/// The coarser grids, the heights before a leap, and the changes and regions of a correction.
constexpr int multigrid_bytes_per_cell = 10;

}  // namespace

int estimate_bytes_per_cell(Settings const& settings, Team const& team) {
  // The board itself refuses, if it turns out that it must be kept whole.
  if (!settings.has(param::output_file) && may_use_patches(settings, team))
    return static_cast<int>(sizeof(float) *
                                (1 + std::ranges::count_if(all_controls(),
                                                           [&](Control const* control) {
                                                             return control->file(settings).has_value();
                                                           })) +
                            1);
  int bytes = host_bytes_per_cell;
  Sandbox box{.settings = settings, .extras = planes_for(settings[param::layers], *settings[param::model])};
  for (Control const* control : all_controls()) {
    if (!control->file(settings)) continue;
    bytes += control->channels() * static_cast<int>(sizeof(float));
    if (control->plane != nullptr) box.extras.insert(control->plane);
  }
  for (DerivedPlane const& derived : derived_planes()) {
    if (derived.is_used(settings)) box.extras.insert(derived.plane);
  }
  for (ProcessKind const* kind : processes_for(settings)) {
    bytes += kind->bytes_per_cell;
    box.extras.insert(kind->planes.begin(), kind->planes.end());
  }
  if (settings.has(param::output_file) && settle_method(settings) == SettleMethod::multigrid)
    bytes += multigrid_bytes_per_cell;
  return bytes + bytes_per_cell(rule_for(box).planes);
}

}  // namespace slipface
