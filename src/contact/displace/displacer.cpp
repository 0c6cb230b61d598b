#include "contact/displace/displacer.hpp"

namespace slipface::contact {
namespace {

/// The width of the clods in which ground that holds together comes up, in metres, and in cells at least.
constexpr double clod_width = 0.025;
constexpr double least_clod_cells = 4;

}  // namespace

Displacer::Displacer(Workspace& workspace, Bodies const& bodies, Parcels const& parcels,
                     Packing const& packing, Units const& units)
    : workspace_(workspace),
      bodies_(bodies),
      parcels_(parcels),
      packing_(packing),
      per_clod_(real(1 / std::max(clod_width / units.length, least_clod_cells))),
      draw_(workspace.kernel("draw")),
      take_(workspace.kernel("take")),
      plan_(workspace.kernel("plan")),
      prepare_sending_(workspace.kernel("prepare_sending")),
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
  space.launch_widely(draw_.with(ground, meshes, enlivened_buffer_), press.batches);
  space.launch(
      take_.with(colored, meshes, bodies_.undersides(), space.board()[plane::touched], packing_.so_far(),
                 packing_.shares(), packing_.numbers(), impact_buffer_, static_cast<int>(impacts.size())),
      press.listed);
  space.launch_widely(plan_.with(ground, space.travels, parcels_.buffer(), parcels_.landings()),
                      press.listed);
  space.launch_widely(prepare_sending_.with(colored, space.travels, per_clod_));
  space.launch_widely(send_.with(colored, parcels_.buffer(), parcels_.landings(), impact_buffer_),
                      press.listed);
  space.launch_widely(apply_landings_.with(colored));
  space.launch(finish_.with(colored, space.travels, space.crossings, space.pressed_loads, space.others,
                            space.pressed_others),
               press.listed);
}

}  // namespace slipface::contact
