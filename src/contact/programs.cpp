#include "contact/programs.hpp"

#include "engine/kernel_files.hpp"
#include "engine/rule.hpp"

namespace slipface::contact {
namespace {

std::string program_with(bool has_color, std::initializer_list<std::string_view> files) {
  return define("HAS_COLOR", has_color ? 1 : 0) + define("HAS_LONG_FUNCTIONS", 1) +
         scalar_program({"common/inverses.cl", "rules/constants.h", "contact/contact.h", "contact/ground.cl",
                         "contact/displace/tints.cl", "contact/geometry/draw.cl", "contact/geometry/spans.cl",
                         "contact/displace/take.cl", "contact/displace/landings.cl",
                         "contact/displace/heave.cl"}) +
         kernel_files(files);
}

Program press_program(bool has_color, std::vector<Program::Use> uses) {
  return Program{program_with(has_color, {"contact/displace/seal.cl", "contact/carry/carry.cl",
                                          "contact/spray/launch.cl", "contact/spray/flight.cl",
                                          "contact/press.cl", "contact/broad_phase/ceilings.cl"}),
                 std::move(uses)}
      .without_unused_kernels();
}

}  // namespace

Program planning_program(DeviceInfo const& device) {
  int const width = group_size_on(device);
  return press_program(false, {{"plan", width},
                               {"draw", width},
                               {"find_ceilings", width},
                               {"add_parcels_to_ceilings", width},
                               {"assign_slots", width},
                               {"count_parcels", width},
                               {"close_up_parcels", width}});
}

Program moving_program(DeviceInfo const& device, bool has_color) {
  int const width = group_size_on(device);
  return press_program(has_color, {{"send", width},
                                   {"take", width},
                                   {"finish", width},
                                   {"apply_landings", width},
                                   {"prepare_sending", width}});
}

Program creep_program(DeviceInfo const& device) {
  return Program{program_with(false, {"contact/carry/creep.cl"}),
                 {{"plan_creep", group_size_on(device)},
                  {"apply_creep", group_size_on(device)},
                  {"merge_cover", group_size_on(device)}}}
      .without_unused_kernels();
}

Program forces_program(DeviceInfo const& device) {
  return {program_with(false, {"contact/forces/forces.h", "contact/forces/resist.cl"}),
          {{"resist", group_size_on(device)}, {"weigh", group_size_on(device)}}};
}

}  // namespace slipface::contact
