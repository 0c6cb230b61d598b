#include "sim/simulation.hpp"

#include <cstring>

#include "base/error.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

/// About a quarter of a second on two cores.
constexpr std::size_t cell_steps_between_polls = 1U << 29U;

Sandbox first_sandbox(Scene const& scene, std::set<Plane const*> extras) {
  check_balls(scene);
  Sandbox box = scene.sandbox();
  box.extras.merge(extras);
  if (scene.settings().has(param::ball) && !scene.model().has_momentum()) {
    box.extras.insert(&plane::ball_force);
    box.pressed_mobility = mobility_under_balls(scene);
  }
  return box;
}

template <typename T>
void load_part(StateParts const& state, std::string_view name, std::span<T> values) {
  auto const part = state.find(std::string(name));
  if (part == state.end() || part->second.size() != values.size_bytes()) {
    throw InputError("the checkpoint's {} does not fit this scene.\nRun without --resume.", name);
  }
  std::memcpy(static_cast<void*>(values.data()), part->second.data(), values.size_bytes());
}

}  // namespace

Moment moment_of(StateParts const& state, std::uint32_t steps, Settings const& settings) {
  if (!settings[param::model]->has_clock()) return Moment::after(steps, settings[param::substeps]);
  Moment moment;
  load_part(state, "clock", std::span(&moment, 1));
  return moment;
}

std::optional<ByteRange> share_of_part(std::string_view name, Band const& band) {
  std::vector<Plane const*> planes(plane::optional.begin(), plane::optional.end());
  planes.push_back(&plane::heights);
  for (Model const* model : all_models())
    planes.insert(planes.end(), model->planes.begin(), model->planes.end());
  auto const found = std::ranges::find(planes, name, &Plane::name);
  if (band.team.alone() || (found == planes.end() && name != "worn")) return std::nullopt;
  Place const place = found != planes.end() ? (*found)->place : Place::cell;
  std::uint64_t const row_bytes = sizeof(Quanta) * (band.whole.width + (place == Place::right_face ? 1 : 0));
  return ByteRange{row_bytes * band.top(),
                   row_bytes * (band.rows().count() + (place == Place::lower_face ? 1 : 0))};
}

Simulation::Simulation(Device& device, Scene scene, Tuning tuning, std::set<Plane const*> extras)
    : scene_(std::move(scene)),
      solver_(device, first_sandbox(scene_, std::move(extras)), tuning),
      maps_(scene_.first()),
      contacts_(solver_, scene_),
      clock_(solver_.outline(), scene_) {
  if (scene_.weathers()) weathering_.emplace(solver_.board(), scene_);
  if (scene_.model().has_momentum()) clock_.check(demand());
}

template <typename Work>
void Simulation::change(Work work) {
  if (std::exchange(broken_, true))
    throw InputError("the simulation failed part way through an earlier call.\nStart a new one.");
  work();
  broken_ = false;
}

bool Simulation::bedrock_moves(Maps const& old) const {
  return maps_[control::bedrock] != old[control::bedrock] ||
         (scene_.settings().has(param::sand_depth) && maps_.surface != old.surface);
}

void Simulation::set_bedrock(Field<Quanta> given) {
  if (weathering_)
    given =
        mapped(given, worn(), [](Quanta rock, Quanta lost) { return std::max(rock - lost, -height_limit); });
  solver_.set(plane::bedrock, std::move(given));
}

void Simulation::update_controls(Maps const& old) {
  for (auto const& [control, map] : maps_.controls) {
    if (map == old[*control]) continue;
    if (control->plane != nullptr) solver_.set(*control->plane, scene_.encode(*control, *map));
    if (control == &control::compress) contacts_.set_compress(*map);
  }
}

void Simulation::begin_frame(Maps maps) {
  if (within_frame()) throw InputError("a frame cannot begin within another.\nAdvance to its end first.");
  check_next_maps(maps, maps_);
  change([&] { start_frame(std::move(maps)); });
}

void Simulation::start_frame(Maps maps) {
  Maps const old = std::exchange(maps_, std::move(maps));
  clock_.begin_frame();
  update_controls(old);
  if (maps_.surface_is_animated || maps_[control::emit] != old[control::emit])
    solver_.set(plane::source, scene_.sources(old, maps_));
  if (bedrock_moves(old)) {
    // Rock that sinks does so at once, and rock that rises waits for the sand that the input brings with it.
    next_bedrock_ = scene_.bedrock(maps_);
    set_bedrock(
        mapped(scene_.bedrock(old), next_bedrock_, [](Quanta a, Quanta b) { return std::min(a, b); }));
  }
  Board const& board = solver_.board();
  for (Plane const* record : board.rule().with_role(Role::record)) board.device().fill(board[*record], 0);
  contacts_.begin_frame(old, maps_);
}

Demand Simulation::demand() {
  if (!scene_.model().has_momentum()) return {};
  return {solver_.survey(), contacts_.speed(),
          std::max(solver_.greatest_source(), weathering_ ? weathering_->greatest_loss() : 0)};
}

double Simulation::steps_in(int frames) {
  Demand likely = demand();
  // Whatever drives the sand will set it moving.
  if (is_driven(scene_.settings(), maps_)) likely.unrest = std::max(likely.unrest, 1);
  return clock_.steps_in(frames, likely);
}

bool Simulation::at_rest() {
  if (!solver_.at_rest() || contacts_.balls_move()) return false;
  return clock_.wind_steps() == 0 || !scene_.team().any(total_quanta(solver_.airborne()) != 0);
}

void Simulation::follow_stride() {
  solver_.set_stride(now().stride);
  if (scene_.model().is_blown()) solver_.set_breeze(clock_.breeze());
}

void Simulation::start_stride() {
  if (scene_.model().has_momentum() && clock_.is_fixed()) {
    if (unchecked_.size() == Engine::most_queued_surveys) check_strides();
    solver_.queue_survey();
    clock_.plan(unchecked_.emplace_back(Demand{.contact_speed = contacts_.speed()}));
  } else {
    clock_.plan(demand());
  }
  follow_stride();
  if (clock_.feels_ground()) solver_.feel_ground();
}

void Simulation::check_strides() {
  std::vector<Demand> const demands = std::exchange(unchecked_, {});
  std::vector<std::int32_t> const unrests = solver_.collect_surveys();
  for (std::size_t i = 0; i < demands.size(); ++i) clock_.check({unrests.at(i), demands[i].contact_speed});
}

void Simulation::take_steps(int count) {
  if (steps_ + count > INT32_MAX)
    throw InputError("the shot needs more than {} steps.\nLower --frame-time or --frames.", INT32_MAX);
  contacts_.step(now().stride, [this](double part) { return now().share(part); });
  solver_.advance({steps_, now().steps_done, count});
  steps_ += count;
  Moment const before = now();
  clock_.count(count);
  if (weathering_) weathering_->act(before, now());
}

void Simulation::advance(int most_steps) {
  if (!within_frame() || most_steps < 1)
    throw InputError("there are no steps to take.\nBegin a frame, and ask for at least one.");
  change([&] {
    while (most_steps > 0 && within_frame()) {
      if (now().steps_left() == 0) start_stride();
      int count = contacts_.any() ? 1 : std::min(most_steps, now().steps_left());
      if (weathering_) count = std::min(count, weathering_->steps_free(now()));
      take_steps(count);
      most_steps -= count;
    }
    if (!within_frame()) end_frame();
  });
}

void Simulation::advance_briefly() {
  std::size_t const cost =
      scene_.band().whole.cells() / scene_.team().ranks() * solver_.board().rule().stepped().size();
  auto const batch =
      std::clamp<std::size_t>(cell_steps_between_polls / cost / 8 * 8, 8, contacts_.any() ? 64 : 4096);
  advance(static_cast<int>(batch));
  // The host may run ahead of the device, but not so far that stopping takes long.
  queued_ = within_frame() ? queued_ + batch * cost : 0;
  if (queued_ < cell_steps_between_polls) return;
  queued_ = 0;
  solver_.board().device().catch_up();
}

Ball Simulation::ball(std::size_t index) {
  std::vector<Ball> const all = balls();
  if (index >= all.size())
    throw InputError("there is no ball {}: the simulation has {}.\nGive each with --ball from the start.",
                     index, all.size());
  return all[index];
}

void Simulation::throw_ball(std::size_t index, Point const& position, Point const& velocity) {
  Ball const old = ball(index);
  Ball const thrown{position, old.radius, old.mass, velocity};
  check_throw(thrown, scene_);
  contacts_.set_ball(index, thrown);
}

void Simulation::end_frame() {
  check_strides();
  if (!next_bedrock_.empty()) set_bedrock(std::exchange(next_bedrock_, {}));
  check_overflow(solver_.board().ledger(), scene_.codec());
  contacts_.end_frame();
  if (scene_.model().has_momentum()) clock_.check({solver_.survey()});
}

Volume Simulation::volume() {
  return Volume::of(scene_, solver_.board().ledger(), solver_.heights(), solver_.airborne());
}

Field<std::uint8_t> Simulation::touched() {
  Field<std::uint8_t> cells(scene_.size(), 0);
  if (contacts_.any()) solver_.board().device().read(contacts_.touched(), cells.begin(), cells.cells());
  return cells;
}

Field<float> Simulation::newtons() {
  Map const& given = maps_[control::force];
  Field<float> force =
      given ? *given : Field<float>(scene_.settings().has(param::ball) ? scene_.size() : Size{}, 0);
  contacts_.add_loads(force);
  return force;
}

std::vector<Plane const*> Simulation::saved_planes() const {
  std::vector<Plane const*> planes = solver_.board().rule().planes;
  std::erase_if(planes, [this](Plane const* plane) {
    return plane->saved == Saved::never || (plane->saved == Saved::within_frames && !within_frame());
  });
  return planes;
}

StateParts Simulation::save() {
  Volume balanced;
  change([&] {
    check_strides();
    balanced = volume();
  });
  Board const& board = solver_.board();
  std::array const totals{balanced.added, balanced.removed};
  StateParts state{{"ledger", std::string(bytes_of(std::span(totals)))}};
  for (Plane const* plane : saved_planes()) {
    Rect area = board.extent_of(*plane);
    // The faces between two bands are saved by the upper one.
    if (!scene_.team().leads()) area.top = board.map().top;
    state[std::string(plane->name)] = bytes_of(board.read_area<std::int32_t>(board[*plane], area).values());
  }
  if (contacts_.any()) state["touched"] = bytes_of(touched().values());
  if (!contacts_.ball_states().empty()) state["balls"] = bytes_of(contacts_.ball_states());
  if (weathering_) state["worn"] = bytes_of(worn().values());
  if (scene_.model().has_clock()) state["clock"] = bytes_of(std::span(&now(), 1));
  return state;
}

void Simulation::restore_balls(StateParts const& state) {
  if (!contacts_.ball_states().empty()) load_part(state, "balls", contacts_.ball_states());
}

void Simulation::restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps) {
  if (steps_ > 0 || within_frame() || steps == 0)
    throw InputError("a state can be taken up only after a step, and by a new simulation.\nStart a new one.");
  check_next_maps(before, maps_);
  check_next_maps(maps, before);
  change([&] {
    update_controls(std::exchange(maps_, std::move(before)));
    if (weathering_) {
      Field<Quanta> lost(scene_.size());
      load_part(state, "worn", std::span(lost.begin(), lost.cells()));
      weathering_->set_worn(lost);
      set_bedrock(scene_.bedrock(maps_));
    }
    start_frame(std::move(maps));
    steps_ = steps;
    clock_.set(moment_of(state, steps, scene_.settings()));
    if (scene_.model().has_clock()) follow_stride();
    if (!within_frame() && !next_bedrock_.empty()) set_bedrock(std::exchange(next_bedrock_, {}));

    Board& board = solver_.board();
    for (Plane const* plane : saved_planes()) {
      Field<std::int32_t> words(board.extent_of(*plane).size());
      load_part(state, plane->name, std::span(words.begin(), words.cells()));
      board.write(*plane, words);
    }
    if (contacts_.any()) {
      std::string cells(scene_.size().cells(), '\0');
      load_part(state, "touched", std::span(cells));
      board.device().write(contacts_.touched(), cells.data(), cells.size());
    }
    restore_balls(state);
    contacts_.place(now().share());
    std::array<std::int64_t, 2> totals{};
    load_part(state, "ledger", std::span<std::int64_t>(totals));
    board.set_ledger(scene_.team().leads() ? Ledger{totals[0], totals[1], 0} : Ledger{});
    static_cast<void>(volume());
  });
}

}  // namespace slipface
