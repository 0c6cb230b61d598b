#include "shot/memory_estimate.hpp"

#include "io/tile_names.hpp"
#include "scene/ground.hpp"
#include "shot/parameters.hpp"
#include "sim/process.hpp"

namespace slipface {
namespace {

/// The input, a frame on its way to the disk, and the buffers of the file being read.
constexpr int host_bytes_per_cell = 12;
/// The coarser grids, the heights before a leap, and the changes and regions of a correction.
constexpr int multigrid_bytes_per_cell = 10;

}  // namespace

int estimate_bytes_per_cell(Settings const& settings) {
  int bytes = host_bytes_per_cell;
  Sandbox box{.settings = settings, .extras = planes_for(settings[param::layers])};
  for (Control const* control : all_controls()) {
    if (!control->file(settings)) continue;
    bytes += sizeof(float);
    if (control->plane != nullptr) box.extras.insert(control->plane);
  }
  for (DerivedPlane const& derived : derived_planes()) {
    if (derived.is_used(settings)) box.extras.insert(derived.plane);
  }
  for (ProcessKind const* kind : processes_for(settings)) {
    bytes += kind->bytes_per_cell;
    box.extras.insert(kind->planes.begin(), kind->planes.end());
  }
  // A layer is kept while it is cut into tiles.
  if (settings.has(param::tile_size) || has_tile_tokens(settings[param::input])) bytes += sizeof(float);
  if (settings.has(param::output_file) && settle_method(settings) == SettleMethod::multigrid)
    bytes += multigrid_bytes_per_cell;
  return bytes + bytes_per_cell(rule_for(box).planes);
}

}  // namespace slipface
