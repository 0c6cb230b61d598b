#include "solver/solver.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "engine/kernel_files.hpp"
#include "solver/constants.hpp"

namespace slipface {
namespace {

std::set<Plane const*> optional_planes_of(Sandbox const& sandbox) {
  std::set<Plane const*> used = sandbox.extras;
  for (auto const& [plane, values] : sandbox.controls) used.insert(plane);
  if (sandbox.settings[param::edges] == Edges::open) {
    used.insert({&plane::bedrock, &plane::source});
    // A mobility of 0 keeps sediment from forming on the rim.
    if (sandbox.settings[param::sedimentation] > 0) used.insert(&plane::mobility);
  }
  if (used.contains(&plane::strength)) used.insert({&plane::talus, &plane::friction});
  if (used.contains(&plane::source) && !keeps_time(sandbox.settings)) used.insert(&plane::source_remainder);
  return used;
}

}  // namespace

Rule rule_for(Sandbox const& sandbox) {
  Model const& model = sandbox.model();
  Rule rule{.planes = {&plane::heights}, .passes = model.passes, .crowds_registers = model.crowds_registers};
  rule.planes.insert(rule.planes.end(), model.planes.begin(), model.planes.end());
  std::set<Plane const*> const used = optional_planes_of(sandbox);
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
    : Engine(device, sandbox.domain(), rule_for(sandbox), sandbox.settings[param::seed], tuning),
      outline_{.settings = sandbox.settings,
               .cell = sandbox.cell,
               .repose_step = sandbox.repose_step,
               .quantum = sandbox.quantum,
               .pressed_mobility = sandbox.pressed_mobility,
               .least_repose_step = sandbox.least_repose_step,
               .part = sandbox.domain()} {
  update_constants();
  for (Plane const* plane : board().rule().planes) {
    if (plane->starts_as_surface) board().write(*plane, sandbox.heights);
  }
  if (board().domain().edges == Edges::open) open_edges(sandbox);
  for (auto const& [plane, values] : sandbox.controls) set(*plane, values);
  // Halos hold parts of the rim too.
  for (Role const role : {Role::control, Role::evolving}) {
    if (!board().team().alone()) board().fill_ghosts(board().rule().with_role(role));
  }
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

void Solver::open_edges(Sandbox const& sandbox) {
  Field<Quanta> const& ground = sandbox.rim.empty() ? sandbox.heights : sandbox.rim;
  board().write(plane::bedrock, Field<Quanta>(ground.size(), -height_limit));
  for (Plane const* plane : board().rule().planes) {
    if (plane->starts_as_surface || plane == &plane::bedrock)
      board().write_rim(*plane, [&](int x, int y) { return ground(x, y); });
  }
  board().write_rim(plane::source, [](int, int) { return drain_rate; });
  if (board().rule().uses(plane::mobility)) board().write(plane::mobility, Field<float>(ground.size(), 1));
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
  Rect const map = Rect::of(board().map().size());
  Rect const area = changed.value_or(map);
  if (&plane == &plane::repose) return set_repose(std::get<Field<float>>(values), area);
  if (&plane == &plane::source) return set_source(std::get<Field<Quanta>>(values));
  std::visit([&](auto const& field) { board().write(plane, field, area); }, values);
  if (&plane == &plane::bedrock) edit_heights("lift_onto_rock", plane, board().ledger_buffer(), area);
  // Everywhere, since it also opens the cells that colliders have sealed.
  if (&plane != &plane::mobility) return;
  edit_heights("freeze_cells", plane, board()[plane::bed], map);
  if (board().rule().uses(plane::talus)) edit_heights("freeze_cells", plane, board()[plane::talus], map);
}

std::string ground_edits_program() { return scalar_program({"rules/ground_edits.cl"}); }

void Solver::edit_heights(std::string const& kernel, Plane const& control, Buffer const& third, Rect area) {
  Device& device = board().device();
  int const stride = board().layout().stride;
  if (!area.empty()) {
    device.launch(device.kernel(ground_edits_program(), kernel)
                      .with(board()[plane::heights], board()[control], third,
                            board().map_origin() + area.top * stride + area.left, stride, area.size().width),
                  area.size());
  }
  for (Plane const* plane : board().rule().planes) {
    if (plane->starts_as_surface) board().note_change(*plane, area);
  }
}

void Solver::set_repose(Field<float> const& steps, Rect area) {
  std::optional<Quanta> const least = outline_.least_repose_step;
  if (board().domain().refreshes_own_halos())
    outline_.least_repose_step = board().team().min(static_cast<Quanta>(std::ranges::min(steps)));
  // The wind's tilt follows the least step, all over the map.
  if (least != outline_.least_repose_step) board().sleep().disturb_all();
  update_constants();
  board().write(plane::repose, mapped(steps, outline_.model().repose_value), area);
}

void Solver::set_source(Field<Quanta> const& per_frame) {
  bool const clocked = keeps_time(outline_.settings);
  int const substeps = clocked ? 1 : outline_.settings[param::substeps];
  Rect const map = board().map();
  // Not through `write`, which would wake the patches that have no source too.
  auto const write_quietly = [&](Plane const& plane, auto part_of) {
    board().write_area(board()[plane], map, mapped(per_frame, part_of));
    board().fill_ghosts(plane);
  };
  write_quietly(plane::source, [=](Quanta gain) { return gain / substeps; });
  if (!clocked) write_quietly(plane::source_remainder, [=](Quanta gain) { return gain % substeps; });
  Field<std::uint8_t> alarms(board().sleep().patches(), 0);
  greatest_source_ = 0;
  for (int y = 0; y < per_frame.height(); ++y) {
    for (int x = 0; x < per_frame.width(); ++x) {
      if (per_frame(x, y) == 0) continue;
      greatest_source_ = std::max(greatest_source_, std::abs(per_frame(x, y)));
      alarms((map.left + x) / patch_side, (map.top + y) / patch_side) = 1;
    }
  }
  greatest_source_ = board().team().max(greatest_source_);
  // With a clock, a weak source gives a quantum only now and then.
  board().sleep().set_alarms(alarms, clocked);
}

void Solver::refresh(Field<Quanta>& heights) {
  std::vector<Rect> const areas = board().take_changed_areas();
  if (heights.empty()) {
    heights = this->heights();
    return;
  }
  for (Rect const area : areas) {
    board().read_into(heights, plane::heights, area);
    for (int y = area.top; y < area.bottom; ++y)
      std::transform(heights.row(y) + area.left, heights.row(y) + area.right, heights.row(y) + area.left,
                     [](Quanta stored) { return without_wall(stored); });
  }
}

std::int64_t Solver::total_of(PlaneOf<Quanta> const& plane) const {
  constexpr int cells_a_read = 1 << 20;
  Size const size = board().map().size();
  int const rows = divide_up(cells_a_read, size.width);
  std::int64_t total = 0;
  for (int top = 0; top < size.height; top += rows) {
    for (Quanta const stored : board().read(plane, {0, top, size.width, std::min(top + rows, size.height)}))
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
