#include "solver/solver.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "engine/kernel_files.hpp"
#include "solver/constants.hpp"
#include "solver/start.hpp"

namespace slipface {
namespace {

constexpr int cells_a_transfer = 1 << 20;

std::set<Plane const*> optional_planes_of(Sandbox const& sandbox) {
  std::set<Plane const*> used = sandbox.extras;
  for (auto const& [plane, values] : sandbox.controls) used.insert(plane);
  if (sandbox.settings[param::edges] == Edges::open) {
    used.insert({&plane::bedrock, &plane::source});
    // A mobility of 0 keeps sediment from forming on the rim.
    if (sandbox.settings[param::sedimentation] > 0) used.insert(&plane::mobility);
  }
  if (used.contains(&plane::strength)) used.insert(&plane::talus);
  if (used.contains(&plane::source) && !keeps_time(sandbox.settings)) used.insert(&plane::source_remainder);
  return used;
}

}  // namespace

Rule rule_for(Sandbox const& sandbox) {
  Model const& model = sandbox.model();
  Rule rule{.planes = {&plane::heights},
            .passes = model.passes,
            .crowds_registers = model.crowds_registers,
            .in_patches = sandbox.restless.has_value()};
  rule.planes.insert(rule.planes.end(), model.planes.begin(), model.planes.end());
  std::set<Plane const*> const used = optional_planes_of(sandbox);
  if (!model.passes_with_riders.empty() &&
      std::ranges::any_of(used, [](Plane const* plane) { return plane->rides.has_value(); })) {
    rule.passes = model.passes_with_riders;
    rule.planes.insert(rule.planes.end(), model.planes_with_riders.begin(), model.planes_with_riders.end());
  }
  for (Plane const* plane : plane::optional)
    (used.contains(plane) ? rule.planes : rule.unused_planes).push_back(plane);
  // By name, since the order of planes must not depend on their addresses.
  std::map<std::string_view, Plane const*> others;
  for (Plane const* plane : used) {
    if (!rule.uses(*plane)) others[plane->name] = plane;
  }
  for (auto const& [name, plane] : others) rule.planes.push_back(plane);
  for (Pass& pass : rule.passes) {
    for (Plane const* plane : rule.planes) {
      if (!pass.carries_riders || !plane->rides) continue;
      pass.around.push_back(plane);
      pass.writes.push_back(plane);
      // Rest coordinates look out for the map's border.
      if (plane == &plane::rest_phase) pass.around.push_back(&plane::heights);
    }
  }

  bool const equal_amounts =
      model.topples && !sandbox.settings.has(param::wind) && sandbox.settings[param::sedimentation] == 0 &&
      std::ranges::none_of(std::to_array<Plane const*>(
                               {&plane::bedrock, &plane::mobility, &plane::repose, &plane::ball_force}),
                           [&](Plane const* plane) { return used.contains(plane); });
  rule.crowds_registers &= !equal_amounts;
  rule.preamble = define("EQUAL_AMOUNTS", equal_amounts ? 1 : 0) +
                  define("DIRECTIONS", model.crosses_corners() ? 8 : 4) +
                  define("HAS_CLOCK", keeps_time(sandbox.settings) ? 1 : 0) +
                  define("HAS_WIND", wind_tilts_ground(sandbox.settings) ? 1 : 0) +
                  (model.definitions != nullptr ? model.definitions(sandbox) : "") +
                  define("HAS_LOCAL_WIND", sandbox.local_wind ? 1 : 0) +
                  define("HAS_SEDIMENTATION", sandbox.settings[param::sedimentation] > 0 ? 1 : 0) +
                  define("HAS_OBLONG_CELLS", sandbox.cell.x != sandbox.cell.y ? 1 : 0) +
                  kernel_files({"rules/constants.h"});
  rule.source = kernel_files({"rules/ground.cl", "rules/books.cl"});
  for (std::string_view const file : model.files)
    rule.source += kernel_files({fmt::format("rules/{}", file)});
  return rule;
}

Solver::Solver(Device& device, Sandbox const& sandbox, Tuning tuning)
    : Engine(device, sandbox.domain(), rule_for(sandbox), sandbox.settings[param::seed], tuning,
             start_of(sandbox)),
      outline_{.settings = sandbox.settings,
               .cell = sandbox.cell,
               .repose_step = sandbox.repose_step,
               .quantum = sandbox.quantum,
               .pressed_mobility = sandbox.pressed_mobility,
               .least_repose_step = sandbox.least_repose_step,
               .part = sandbox.domain()} {
  if (!sandbox[plane::repose].empty()) find_least_step(sandbox[plane::repose]);
  update_constants();
  if (sandbox.controls.contains(&plane::source))
    set_alarms([&](Rect area) { return std::get<Field<Quanta>>(sandbox.part_of(plane::source, area)); });
  // A scene's first rock is never above its surface.
  if (!sandbox[plane::bedrock].empty()) lift_onto_rock(board().cells());
}

void Solver::update_constants() {
  Constants const constants = constants_for(outline_);
  board().set_constants(bytes_of(std::span(&constants, 1)));
}

void Solver::set_stride(Stride const& stride) {
  outline_.stride = stride;
  update_constants();
}

void Solver::set_breeze(Breeze const& breeze) {
  outline_.breeze = breeze;
  update_constants();
  board().sleep().disturb_all();
}

void Solver::set(Plane const& plane, AnyField const& values, std::optional<Rect> changed) {
  if (!board().rule().uses(plane) || plane.role != Role::control ||
      std::holds_alternative<Field<float>>(values) != plane.holds_floats) {
    throw InputError("the simulation has no such {} control.\nGive it from the start, with the right type.",
                     plane.name);
  }
  if (Size const size = std::visit([](auto const& field) { return field.size(); }, values);
      size != board().map().size()) {
    throw InputError("the {} control is {}x{}, but the heights are {}x{}.\nMake them match.", plane.name,
                     size.width, size.height, board().map().size().width, board().map().size().height);
  }
  if (&plane == &plane::source) return set_source(std::get<Field<Quanta>>(values));
  Rect const area = changed.value_or(board().cells());
  put(plane, values, area);
  board().note_change(plane, area);
  if (&plane == &plane::bedrock) lift_onto_rock(area);
  if (&plane == &plane::repose) {
    std::optional<Quanta> const least = outline_.least_repose_step;
    find_least_step(std::get<Field<float>>(values));
    update_constants();
    if (least == outline_.least_repose_step) return;
    // The wind's tilt follows the least step, all over the map.
    board().hold(board().sleep().ever_changed().areas());
    board().sleep().disturb_all();
  }
  if (&plane != &plane::mobility) return;
  // Everywhere, since it also opens the cells that colliders have sealed.
  for (Rect const held : board().held_in(board().cells())) {
    for (Plane const* under : {&plane::bed, &plane::talus}) {
      if (under == &plane::bed || board().rule().uses(*under))
        edit_heights("freeze_cells", held, board()[plane], board()[*under], board().sleep().busy(),
                     board().sleep().patches().width);
    }
  }
  board().fill_ghosts(board().rule().with_role(Role::evolving));
}

void Solver::put(Plane const& plane, AnyField const& values, Rect area) {
  for (Rect const strip : strips_of(area, cells_a_transfer)) {
    AnyField const part =
        std::visit([&](auto const& field) -> AnyField { return cropped(field, strip); }, values);
    board().put(plane, stored_form(outline_, plane, part), strip, strip);
  }
}

std::string ground_edits_program() { return scalar_program({"rules/ground_edits.cl"}); }

template <typename... Args>
void Solver::edit_heights(std::string const& kernel, Rect area, Args const&... arguments) {
  if (area.empty()) return;
  Device& device = board().device();
  device.launch(device.kernel(ground_edits_program(), kernel)
                    .with(board().homes(), board().layout().stride,
                          to_int4(area.moved(board().map().left, board().map().top)), board()[plane::heights],
                          arguments...),
                area.size());
}

void Solver::lift_onto_rock(Rect area) {
  edit_heights("lift_onto_rock", area, board()[plane::bedrock], board().ledger_buffer());
  board().note_change(plane::heights, area);
}

void Solver::find_least_step(Field<float> const& steps) {
  if (board().domain().refreshes_own_halos())
    outline_.least_repose_step = board().team().min(static_cast<Quanta>(std::ranges::min(steps)));
}

void Solver::set_alarms(std::function<Field<Quanta>(Rect)> const& gains_in) {
  PatchSet fed(board().grid());
  greatest_source_ = 0;
  for (Rect const strip : strips_of(board().cells())) {
    Field<Quanta> const gains = gains_in(strip);
    for (int y = 0; y < gains.height(); ++y) {
      for (int x = 0; x < gains.width(); ++x) {
        if (gains(x, y) == 0) continue;
        greatest_source_ = std::max(greatest_source_, std::abs(gains(x, y)));
        fed.flags()((board().map().left + x) / patch_side, (board().map().top + strip.top + y) / patch_side) =
            1;
      }
    }
  }
  greatest_source_ = board().team().max(greatest_source_);
  board().hold(fed.areas());
  // With a clock, a weak source gives a quantum only now and then.
  board().sleep().set_alarms(fed, keeps_time(outline_.settings));
}

void Solver::set_source(Field<Quanta> const& per_frame) {
  PatchSet changed = board().sleep().alarmed();
  set_alarms([&](Rect area) { return cropped(per_frame, area); });
  changed.add(board().sleep().alarmed());
  // Each transfer waits for the device, so a source in many pieces is sent whole where that costs no memory.
  std::vector<Rect> areas = changed.areas(board().cells());
  if (board().slots() == nullptr && areas.size() > 16) areas = {board().cells()};
  for (Plane const* plane : {&plane::source, &plane::source_remainder}) {
    if (!board().rule().uses(*plane)) continue;
    for (Rect const area : areas) {
      for (Rect const strip : strips_of(area, cells_a_transfer))
        board().put(*plane, stored_form(outline_, *plane, cropped(per_frame, strip)), strip, strip);
    }
    board().fill_ghosts(*plane);
  }
}

std::int64_t Solver::total_of(PlaneOf<Quanta> const& plane, Rect area) const {
  std::int64_t total = 0;
  for (Rect const strip : strips_of(area, cells_a_transfer)) {
    for (Quanta const stored : board().read(plane, strip))
      total += stored == no_ground ? 0 : without_wall(stored);
  }
  return total;
}

Field<Quanta> Solver::heights() const {
  Field<Quanta> heights = board().read(plane::heights);
  for (Quanta& height : heights) height = without_wall(height);
  return heights;
}

}  // namespace slipface
