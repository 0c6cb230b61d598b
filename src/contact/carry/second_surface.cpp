#include "contact/carry/second_surface.hpp"

#include "engine/kernel_files.hpp"

namespace slipface::contact {
namespace {

/// As in the kernel.
enum Job { steps, surveys };

/// A square's apron starts 8 cells before it, and in patches a vector must not lie across two.
int lanes_on(DeviceInfo const& device, Rule const& rule) {
  return !loops_over_groups(device) ? 1 : device.int_vector_width >= 16 && !rule.in_patches ? 16 : 8;
}

}  // namespace

Program second_surface_program(DeviceInfo const& device, Rule rule) {
  int surfaces = 0;
  int riders = 0;
  int bit = 1;
  std::string gains = "#define RIDER_GAINS ";
  for (Plane const* plane : rule.with_role(Role::evolving)) {
    surfaces |= plane->starts_as_surface ? bit : 0;
    riders |= plane->rides ? bit : 0;
    bit *= 2;
    Riding const riding = plane->rides.value_or(Riding());
    gains += fmt::format("{{{}, {}}},", riding.rightward, riding.downward);
  }
  rule.source = kernel_files({"contact/carry/either_surface.cl"}) + rule.source;
  return {rule.program(lanes_on(device, rule),
                       define("SURFACE_PLANES", surfaces) + define("RIDER_PLANES", riders) + gains + "\n",
                       {"contact/contact.h", "contact/carry/second_surface.cl"}),
          {{"step_loads", group_size_on(device)}}};
}

SecondSurface::SecondSurface(Workspace& workspace) : workspace_(workspace) {
  Device& device = workspace.device();
  Rule const& rule = workspace.board().rule();
  kernel_ = device.kernel(second_surface_program(device.info(), rule).source, "step_loads");
  groups_ = round_up(loops_over_groups(device.info()) ? device.info().compute_units : 256, group_rounds);
  scratch_words_ =
      scratch_area * (fixed_scratch_planes +
                      3 * static_cast<int>(rule.with_role(Role::evolving).size() + rule.stepped().size()));
  scratch_ = device.allocate(sizeof(int) * groups_ * scratch_words_);
}

void SecondSurface::launch(Arguments const& world, int job, std::uint32_t number, int in_stride) {
  Workspace const& space = workspace_;
  Press const& press = space.press;
  LastPress const last{
      press.wraps, press.squares_across, press.patches_across, press.listed,
      press.stamp, press.lag_rate,       press.cell,           {press.distance[0], press.distance[1]}};
  space.launch(
      kernel_.with(world, last, job, number, in_stride, space.status, space.slots, space.slot_list,
                   space.squares, job == steps ? space.pressed_loads : space.loads,
                   job == steps ? space.loads : Buffer(), job == steps ? space.pressed_others : space.others,
                   job == steps ? space.others : Buffer(), space.travels, space.board().sleep().busy(),
                   scratch_, scratch_words_),
      std::min(groups_, space.press.listed));
}

void SecondSurface::step(std::uint32_t number, int in_stride) {
  launch(workspace_.board().bind_evolving(true), steps, number, in_stride);
}

void SecondSurface::survey() { launch(workspace_.board().bind_evolving(false), surveys, 0, 0); }

}  // namespace slipface::contact
