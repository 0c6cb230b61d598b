#include "sim/simulation.hpp"

#include "base/error.hpp"
#include "sim/saved_planes.hpp"
#include "sim/storage.hpp"

namespace slipface {
namespace {

/// About a quarter of a second on two cores.
constexpr std::size_t cell_steps_between_polls = 1U << 29U;
constexpr char const* ledger_part = "ledger";
/// Missing for the first revision.
constexpr char const* revision_part = "revision";

Sandbox first_sandbox(Scene const& scene, Tuning tuning, std::set<Plane const*> extras) {
  vet(scene, Reporter());
  Sandbox box = scene.unmade_sandbox();
  box.restless = restless_ground(scene, tuning);
  box.extras.merge(extras);
  for (ProcessKind const* kind : processes_for(scene.settings())) {
    box.extras.insert(kind->planes.begin(), kind->planes.end());
    if (kind->prepare != nullptr) kind->prepare(scene, box);
  }
  return box;
}

Programs programs_for(Scene const& scene, Sandbox const& sandbox, DeviceInfo const& device, Tuning tuning) {
  Rule const rule = rule_for(sandbox);
  Programs programs = Engine::programs(device, rule, tuning);
  for (ProcessKind const* kind : processes_for(scene.settings())) {
    if (kind->programs != nullptr)
      std::ranges::move(kind->programs(scene, rule, device), std::back_inserter(programs));
  }
  return programs;
}

Solver first_solver(Device& device, Scene const& scene, Tuning tuning, std::set<Plane const*> extras) {
  Sandbox const sandbox = first_sandbox(scene, tuning, std::move(extras));
  device.build_ahead(programs_for(scene, sandbox, device.info(), tuning));
  return {device, sandbox, tuning};
}

}  // namespace

Programs Simulation::foreseen_programs(DeviceInfo const& device, Scene const& scene, Tuning tuning,
                                       std::set<Plane const*> extras) {
  if (storage_depends_on_slopes(scene, tuning)) return {};
  return programs_for(scene, first_sandbox(scene, tuning, std::move(extras)), device, tuning);
}

Simulation::Simulation(Device& device, Scene scene, Tuning tuning, std::set<Plane const*> extras)
    : scene_(std::move(scene)),
      solver_(first_solver(device, scene_, tuning, std::move(extras))),
      maps_(scene_.first()),
      clock_(scene_.model().clock->make(solver_, scene_)) {
  for (ProcessKind const* kind : processes_for(scene_.settings())) processes_.push_back(kind->make(*this));
  clock_->check(demand());
}

template <typename Work>
void Simulation::change(Work work) {
  if (std::exchange(broken_, true))
    throw InputError("the simulation failed part way through an earlier call.\nStart a new one.");
  work();
  broken_ = false;
}

void Simulation::begin_frame(Maps maps) {
  if (within_frame()) throw InputError("a frame cannot begin within another.\nAdvance to its end first.");
  check_next_maps(maps, maps_);
  change([&] {
    Maps const before = std::exchange(maps_, std::move(maps));
    clock_->begin_frame();
    for (Plane const* record : board().rule().with_role(Role::record))
      board().device().fill(board()[*record], 0);
    for (auto const& process : processes_) process->begin_frame(before, maps_);
  });
}

Demand Simulation::demand() {
  Demand demand;
  for (auto const& process : processes_) process->add_demand(demand);
  return demand;
}

double Simulation::steps_in(int frames) {
  return clock_->steps_in(frames, demand(), is_driven(scene_.settings(), maps_));
}

bool Simulation::at_rest() {
  return solver_.at_rest() &&
         std::ranges::all_of(processes_, [](auto const& process) { return process->at_rest(); });
}

int Simulation::steps_allowed() const {
  int allowed = INT32_MAX;
  for (auto const& process : processes_) allowed = std::min(allowed, process->most_steps(now()));
  return allowed;
}

int Simulation::prepare_steps() {
  Moment const before = now();
  try {
    int const held_for = board().look_ahead();
    if (now().steps_left() == 0) {
      clock_->begin_stride(demand());
      solver_.set_stride(now().stride);
      for (auto const& process : processes_) process->begin_stride(now());
    }
    for (auto const& process : processes_) process->make_room(now());
    return std::min({held_for, now().steps_left(), steps_allowed()});
  } catch (OutOfRoom const&) {
    clock_->set(before);
    broken_ = false;
    throw;
  }
}

void Simulation::take_steps(int count) {
  if (steps_ + count > INT32_MAX)
    throw InputError("the shot needs more than {} steps.\nLower --frame-time or --frames.", INT32_MAX);
  Moment const before = now();
  for (auto const& process : processes_) process->before_steps(before);
  solver_.advance({steps_, before.steps_done, count});
  steps_ += count;
  clock_->count(count);
  for (auto const& process : processes_) process->after_steps(before, now());
}

void Simulation::advance(int most_steps) {
  if (!within_frame() || most_steps < 1)
    throw InputError("there are no steps to take.\nBegin a frame, and ask for at least one.");
  change([&] {
    while (most_steps > 0 && within_frame()) {
      int const count = std::min(most_steps, prepare_steps());
      take_steps(count);
      most_steps -= count;
    }
    if (!within_frame()) end_frame();
  });
}

void Simulation::advance_briefly() {
  PatchSlots const* slots = board().slots();
  std::size_t const cells = slots != nullptr ? (slots->count() + 1) * patch_cells
                                             : scene_.band().whole.cells() / scene_.team().ranks();
  std::size_t const cost = cells * board().rule().stepped().size();
  // A process that acts on every step may cost far more than the step does.
  auto const batch =
      std::clamp<std::size_t>(cell_steps_between_polls / cost / 8 * 8, 8, steps_allowed() == 1 ? 64 : 4096);
  advance(static_cast<int>(batch));
  // The host may run ahead of the device, but not so far that stopping takes long.
  queued_ = within_frame() ? queued_ + batch * cost : 0;
  if (queued_ < cell_steps_between_polls) return;
  queued_ = 0;
  board().device().catch_up();
}

void Simulation::end_frame() {
  clock_->check_queued_steps();
  check_overflow(board().ledger(), scene_.codec());
  for (auto const& process : processes_) process->end_frame();
  clock_->check({});
}

Volume Simulation::volume() {
  HeldSand held;
  std::int64_t absent = 0;
  for (auto const& process : processes_) {
    process->add_held_sand(held);
    absent += process->absent_sand();
  }
  std::int64_t on_ground = board().slots() != nullptr ? scene_.first_quanta() : 0;
  for (Rect const area : board().held_in(board().cells())) {
    on_ground += solver_.total_of(plane::heights, area);
    for (Rect const strip : board().slots() != nullptr ? strips_of(area) : std::vector<Rect>())
      on_ground -= total_quanta(scene_.heights(strip));
  }
  return Volume::of(scene_, board().ledger(), on_ground, std::move(held), absent);
}

Field<float> Simulation::newtons() {
  Field<float> newtons;
  for (auto const& process : processes_) process->add_loads(newtons);
  return newtons;
}

StateParts Simulation::save() {
  Volume balanced;
  change([&] {
    clock_->check_queued_steps();
    balanced = volume();
  });
  StateParts state{{ledger_part, packed(std::array{balanced.added, balanced.removed})}};
  if (int const revision = scene_.model().revision; revision > 1) state[revision_part] = packed(revision);
  save_planes(board(), scene_, now(), state);
  save_moment(now(), scene_.settings(), state);
  for (auto const& process : processes_) process->save(state);
  return state;
}

void note_change_of_rule(StateParts const& state, Settings const& settings, Reporter const& reporter) {
  Model const& model = *settings[param::model];
  bool has_changed = model.revision > 1 &&
                     !(state.contains(revision_part) && state.at(revision_part) == packed(model.revision));
  for (ProcessKind const* kind : processes_for(settings))
    has_changed |= kind->has_changed_since != nullptr && kind->has_changed_since(state);
  if (!has_changed) return;
  reporter.warn(
      fmt::format("the rule of {} has changed since this state was saved, and the frames that follow obey "
                  "the new one.\nRun the shot from its start to have them all alike.",
                  model.name));
}

void Simulation::restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps) {
  if (steps_ > 0 || within_frame())
    throw InputError("a state can be taken up only by a new simulation.\nStart a new one.");
  check_next_maps(before, maps_);
  check_next_maps(maps, before);
  change([&] {
    for (auto const& process : processes_) process->load(state);
    if (steps == 0) return;
    maps_ = std::move(maps);
    steps_ = steps;
    clock_->set(moment_of(state, steps, scene_.settings()));
    solver_.set_stride(now().stride);
    auto const load_planes = [&](bool aside) {
      for (Plane const* plane : board().rule().planes) {
        if (is_saved(*plane, now()) && (plane->role == Role::aside) == aside)
          load_plane(board(), scene_, *plane, state);
      }
    };
    // Processes may need their own planes to resume, and may disturb the others as they do.
    load_planes(true);
    for (auto const& process : processes_) process->resume(before, maps_, now());
    load_planes(false);
    board().sleep().disturb_all();
    std::array<std::int64_t, 2> totals{};
    load_part(state, ledger_part, std::as_writable_bytes(std::span(totals)));
    board().set_ledger(scene_.team().is_root() ? Ledger{totals[0], totals[1], 0} : Ledger{});
    static_cast<void>(volume());
  });
}

}  // namespace slipface
