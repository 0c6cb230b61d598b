#include "sim/simulation.hpp"

#include <cstring>

#include "base/error.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

Sandbox first_sandbox(Scene const& scene, std::set<Plane const*> extras) {
  check_balls(scene);
  Sandbox box = scene.sandbox();
  box.extras = std::move(extras);
  if (scene.settings().has(param::ball)) {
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

Simulation::Simulation(Device& device, Scene scene, Tuning tuning, std::set<Plane const*> extras)
    : scene_(std::move(scene)),
      solver_(device, first_sandbox(scene_, std::move(extras)), tuning),
      maps_(scene_.first()) {
  bool const has_balls = scene_.settings().has(param::ball);
  if (!maps_.colliders.empty() || has_balls) touched_ = device.allocate(scene_.size().cells());
  if (has_balls) balls_.emplace(solver_.board(), touched_, scene_);
  if (maps_.colliders.empty()) return;
  press_.emplace(solver_.board(), touched_, scene_.repose_step(), scene_.cell());
  press_->set_compress(to_number(scene_.settings()[control::compress].native()).value_or(0));
  if (maps_[control::compress]) press_->set_compress(*maps_[control::compress]);
  motions_.resize(maps_.colliders.size());
  resting_.resize(maps_.colliders.size());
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

void Simulation::update_controls(Maps const& old) {
  for (auto const& [control, map] : maps_.controls) {
    if (map == old[*control]) continue;
    if (control->plane != nullptr) solver_.set(*control->plane, scene_.encode(*control, *map));
    if (control == &control::compress) press_->set_compress(*map);
  }
}

void Simulation::begin_frame(Maps maps) {
  if (within_frame()) throw InputError("a frame cannot begin within another.\nAdvance to its end first.");
  check_next_maps(maps, maps_);
  change([&] { start_frame(std::move(maps)); });
}

void Simulation::start_frame(Maps maps) {
  Maps const old = std::exchange(maps_, std::move(maps));
  substeps_left_ = scene_.settings()[param::substeps];
  update_controls(old);
  if (maps_.surface_is_animated || maps_[control::emit] != old[control::emit])
    solver_.set(plane::source, scene_.sources(old, maps_));
  if (bedrock_moves(old)) {
    // Rock that sinks does so at once, and rock that rises waits for the sand that the input brings with it.
    next_bedrock_ = scene_.bedrock(maps_);
    solver_.set(plane::bedrock, mapped(scene_.bedrock(old), next_bedrock_,
                                       [](Quanta a, Quanta b) { return std::min(a, b); }));
  }
  Board const& board = solver_.board();
  for (Plane const* record : board.rule().with_role(Role::record)) board.device().fill(board[*record], 0);
  Stage const stage{scene_.size(), scene_.cell(), scene_.codec()};
  for (std::size_t i = 0; i < motions_.size(); ++i) {
    bool const rests = old.colliders[i] == maps_.colliders[i];
    if (!rests || !resting_[i]) {
      motions_[i] = motion_between(old.colliders[i], maps_.colliders[i], stage,
                                   scene_.settings().find(param::collider_reach));
    }
    resting_[i] = rests;
  }
}

Pose Simulation::pose_at(double share) const {
  Pose all;
  for (Motion const& motion : motions_) {
    for (Footprint& footprint : motion.pose_at(share)) all.push_back(std::move(footprint));
  }
  return all;
}

/// In as many moves as it takes for none to be longer than a cell.
void Simulation::press_colliders(int substep) {
  if (!press_) return;
  int const substeps = scene_.settings()[param::substeps];
  int moves = 1;
  for (Motion const& motion : motions_) moves = std::max(moves, divide_up(motion.cells_travelled, substeps));
  for (int move = 1; move <= moves; ++move) {
    Pose next = pose_at((substep + static_cast<double>(move) / moves) / substeps);
    press_->move(pose_, next);
    pose_ = std::move(next);
  }
}

void Simulation::advance(int most_steps) {
  if (!within_frame() || most_steps < 1)
    throw InputError("there are no steps to take.\nBegin a frame, and ask for at least one.");
  change([&] {
    int const steps = std::min(most_steps, substeps_left_);
    int const batch = press_ || balls_ ? 1 : steps;
    for (int done = 0; done < steps; done += batch) {
      int const substep = scene_.settings()[param::substeps] - substeps_left_;
      press_colliders(substep);
      if (balls_) balls_->step();
      solver_.advance({steps_, substep, batch});
      steps_ += batch;
      substeps_left_ -= batch;
    }
    if (!within_frame()) end_frame();
  });
}

void Simulation::end_frame() {
  if (!next_bedrock_.empty()) solver_.set(plane::bedrock, std::exchange(next_bedrock_, {}));
  check_overflow(solver_.board().ledger(), scene_.codec());
  if (press_ && !press_->clear(pose_)) {
    throw InputError(
        "the collider covers the whole map, and the sand that it displaces has nowhere to go.\n"
        "Give it no-data or alpha 0 where there is no object, raise it, or use --compress 1.");
  }
}

Volume Simulation::volume() { return Volume::of(scene_, solver_.board().ledger(), solver_.heights()); }

std::vector<Ball> Simulation::balls() {
  std::vector<Ball> balls;
  if (!balls_) return balls;
  for (BallState const& state : balls_->states()) balls.push_back(state.ball);
  return balls;
}

Field<std::uint8_t> Simulation::touched() {
  Field<std::uint8_t> cells(scene_.size(), 0);
  if (touched_) solver_.board().device().read(touched_, cells.begin(), cells.cells());
  return cells;
}

Field<float> Simulation::newtons() {
  Settings const& settings = scene_.settings();
  Map const& given = maps_[control::force];
  Field<float> force = given ? *given : Field<float>(balls_ ? scene_.size() : Size{}, 0);
  if (!balls_ || settings[param::eta] == 0) return force;
  double const newtons_a_quantum =
      scene_.quantum_volume() * settings[param::density] * gravity / settings[param::eta];
  return mapped(force, solver_.board().read(plane::ball_force),
                [&](float own, Quanta load) { return static_cast<float>(own + load * newtons_a_quantum); });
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
  change([&] { balanced = volume(); });
  Board const& board = solver_.board();
  std::array const totals{balanced.added, balanced.removed};
  StateParts state{{"ledger", std::string(bytes_of(std::span(totals)))}};
  for (Plane const* plane : saved_planes()) {
    state[std::string(plane->name)] =
        bytes_of(board.read_area<std::int32_t>(board[*plane], board.extent_of(*plane)).values());
  }
  if (touched_) state["touched"] = bytes_of(touched().values());
  if (balls_) state["balls"] = bytes_of(std::span(balls_->states()));
  return state;
}

void Simulation::restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps) {
  if (steps_ > 0 || within_frame() || steps == 0)
    throw InputError("a state can be taken up only after a step, and by a new simulation.\nStart a new one.");
  check_next_maps(before, maps_);
  check_next_maps(maps, before);
  change([&] {
    int const substeps = scene_.settings()[param::substeps];
    update_controls(std::exchange(maps_, std::move(before)));
    start_frame(std::move(maps));
    auto const done = static_cast<int>((steps - 1) % substeps + 1);
    steps_ = steps;
    substeps_left_ = substeps - done;
    if (!within_frame() && !next_bedrock_.empty())
      solver_.set(plane::bedrock, std::exchange(next_bedrock_, {}));
    pose_ = pose_at(static_cast<double>(done) / substeps);

    Board& board = solver_.board();
    for (Plane const* plane : saved_planes()) {
      Field<std::int32_t> words(board.extent_of(*plane).size());
      load_part(state, plane->name, std::span(words.begin(), words.cells()));
      board.write(*plane, words);
    }
    if (touched_) {
      std::string cells(scene_.size().cells(), '\0');
      load_part(state, "touched", std::span(cells));
      board.device().write(touched_, cells.data(), cells.size());
    }
    if (balls_) load_part(state, "balls", std::span(balls_->states()));
    std::array<std::int64_t, 2> totals{};
    load_part(state, "ledger", std::span<std::int64_t>(totals));
    board.set_ledger({totals[0], totals[1], 0});
    static_cast<void>(volume());
  });
}

}  // namespace slipface
