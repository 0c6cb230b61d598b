#include "models/solver.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "engine/kernel_files.hpp"
#include "models/constants.hpp"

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
  if (used.contains(&plane::source) && !sandbox.model().has_clock()) used.insert(&plane::source_remainder);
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

  bool const equal_amounts =
      model.topples && !sandbox.settings.has(param::wind) && sandbox.settings[param::sedimentation] == 0 &&
      std::ranges::none_of(std::to_array<Plane const*>(
                               {&plane::bedrock, &plane::mobility, &plane::repose, &plane::ball_force}),
                           [&](Plane const* plane) { return used.contains(plane); });
  rule.crowds_registers &= !equal_amounts;
  rule.preamble =
      define("EQUAL_AMOUNTS", equal_amounts ? 1 : 0) + define("DIRECTIONS", model.crosses_corners() ? 8 : 4) +
      define("HAS_CLOCK", model.has_clock() ? 1 : 0) +
      define("HAS_PRESSES",
             model.has_momentum() && (sandbox.settings.has("collider") || sandbox.settings.has("ball")) ? 1
                                                                                                        : 0) +
      define("HAS_WIND", sandbox.settings.has(param::wind) && !model.is_blown() ? 1 : 0) +
      define("HAS_OPEN_EDGES", model.is_blown() && sandbox.settings[param::edges] == Edges::open ? 1 : 0) +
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
  for (Plane const* plane : {&plane::heights, &plane::bed, &plane::envelope}) {
    if (board().rule().uses(*plane)) board().write(*plane, sandbox.heights);
  }
  if (sandbox.model().is_blown()) speed_up_.emplace(board(), sandbox);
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

void Solver::feel_ground() {
  speed_up().gather();
  speed_up().spread(outline_.breeze ? outline_.breeze->heading : wind_direction(outline_.settings));
}

void Solver::open_edges(Sandbox const& sandbox) {
  Field<Quanta> const& ground = sandbox.rim.empty() ? sandbox.heights : sandbox.rim;
  board().write(plane::bedrock, Field<Quanta>(ground.size(), -height_limit));
  for (Plane const* plane : {&plane::heights, &plane::bedrock, &plane::bed, &plane::envelope}) {
    if (board().rule().uses(*plane)) board().write_rim(*plane, [&](int x, int y) { return ground(x, y); });
  }
  board().write_rim(plane::source, [](int, int) { return drain_rate; });
  if (board().rule().uses(plane::mobility)) board().write(plane::mobility, Field<float>(ground.size(), 1));
}

void Solver::set(Plane const& plane, AnyField const& values) {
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
  if (&plane == &plane::bedrock) return set_bedrock(std::get<Field<Quanta>>(values));
  if (&plane == &plane::mobility) return set_mobility(std::get<Field<float>>(values));
  if (&plane == &plane::repose) return set_repose(std::get<Field<float>>(values));
  if (&plane == &plane::source) return set_source(std::get<Field<Quanta>>(values));
  std::visit([&](auto const& field) { board().write(plane, field); }, values);
}

void Solver::set_bedrock(Field<Quanta> const& bedrock) {
  Ledger ledger = board().ledger();
  Field<Quanta> stored = board().read(plane::heights);
  for (std::size_t i = 0; i < stored.cells(); ++i) {
    Quanta const lift = stored[i] == no_ground ? 0 : std::max(0, bedrock[i] - without_wall(stored[i]));
    ledger.added += lift;
    stored[i] += lift;
  }
  board().write(plane::heights, stored);
  board().set_ledger(ledger);
  board().write(plane::bedrock, bedrock);
}

void Solver::set_mobility(Field<float> const& mobility) {
  Field<Quanta> stored = heights();
  for (std::size_t i = 0; i < stored.cells(); ++i)
    stored[i] += mobility[i] == 0 && stored[i] != no_ground ? wall_offset : 0;
  board().write(plane::heights, stored);
  // The bed of a wall is as high as the wall.
  if (board().rule().uses(plane::bed))
    board().write(plane::bed, mapped(board().read(plane::bed), stored, [](Quanta bed, Quanta top) {
                    return top >= wall_offset / 2 ? top : std::min(bed, top);
                  }));
  board().write(plane::mobility, mobility);
}

void Solver::set_repose(Field<float> const& steps) {
  if (board().domain().fends_for_itself())
    outline_.least_repose_step = board().team().min(static_cast<Quanta>(std::ranges::min(steps)));
  update_constants();
  board().write(plane::repose, mapped(steps, outline_.model().repose_value));
}

void Solver::set_source(Field<Quanta> const& per_frame) {
  bool const clocked = outline_.model().has_clock();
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

Field<Quanta> Solver::airborne() const {
  return board().rule().uses(plane::load) ? board().read(plane::load) : Field<Quanta>();
}

Field<Quanta> Solver::heights() const {
  Field<Quanta> heights = board().read(plane::heights);
  for (Quanta& height : heights) height = without_wall(height);
  return heights;
}

}  // namespace slipface
