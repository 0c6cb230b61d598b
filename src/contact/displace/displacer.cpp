#include "contact/displace/displacer.hpp"

namespace slipface::contact {
namespace {

/// The width of the clods in which ground that holds together comes up, in metres, and in cells at least.
constexpr double clod_width = 0.025;
constexpr double least_clod_cells = 4;

}  // namespace

Displacer::Displacer(Workspace& workspace, Bodies const& bodies, Parcels& parcels, Packing const& packing,
                     Units const& units)
    : workspace_(workspace),
      bodies_(bodies),
      parcels_(parcels),
      packing_(packing),
      per_clod_(real(1 / std::max(clod_width / units.length, least_clod_cells))),
      enliven_(workspace.kernel("enliven")),
      draw_(workspace.kernel("draw")),
      take_(workspace.kernel("take")),
      plan_(workspace.kernel("plan")),
      prefix_sum_(workspace.kernel("prefix_sum")),
      clear_landings_(workspace.kernel("clear_landings")),
      send_(workspace.kernel("send")),
      apply_landings_(workspace.kernel("apply_landings")),
      finish_(workspace.kernel("finish")) {}

void Displacer::enliven(std::vector<std::uint8_t> flags) {
  enlivened_ = std::move(flags);
  send_all(workspace_.device(), enlivened_buffer_, enlivened_);
}

void Displacer::press(std::vector<Impact> const& impacts) {
  Workspace const& space = workspace_;
  Press const& press = space.press;
  Device& device = space.device();
  send_all(device, impact_buffer_, impacts);
  Arguments const ground = space.bind();
  Arguments const colored = space.bind_with_color();
  Arguments const meshes = bodies_.bind();
  device.launch(enliven_.with(ground, enlivened_buffer_), {press.listed, 1});
  space.launch(draw_.with(ground, meshes), press.batches);
  space.launch(
      take_.with(colored, meshes, bodies_.undersides(), space.board()[plane::touched], packing_.so_far(),
                 packing_.shares(), packing_.numbers(), impact_buffer_, static_cast<int>(impacts.size())),
      press.listed);
  space.launch(plan_.with(ground, space.travels), press.listed);
  if (press.dt > 0) parcels_.fly();
  device.launch(prefix_sum_.with(ground, space.travels), {1, 1}, {1, 1});
  space.launch(clear_landings_.with(colored, per_clod_));
  space.launch(send_.with(colored, parcels_.buffer(), impact_buffer_), press.listed);
  if (press.dt > 0) parcels_.land();
  space.launch(apply_landings_.with(colored));
  space.launch(finish_.with(colored, space.travels, space.crossings, space.pressed_loads, space.others,
                            space.pressed_others),
               press.listed);
}

}  // namespace slipface::contact
