#include "sim/simulation.hpp"

#include <cstring>

#include "base/error.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

Scene scene_with_flow(SceneEncoder const& encoder, bool records_flow) {
  Scene scene = encoder.scene();
  scene.records_flow = records_flow;
  return scene;
}

template <typename T>
void load_part(StateParts const& state, std::string const& name, std::span<T> values) {
  auto const part = state.find(name);
  if (part == state.end() || part->second.size() != values.size_bytes()) {
    throw InputError("the checkpoint's {} does not fit this scene.\nRun without --resume.", name);
  }
  std::memcpy(static_cast<void*>(values.data()), part->second.data(), values.size_bytes());
}

}  // namespace

Simulation::Simulation(Device& device, SceneEncoder const& encoder, Tuning tuning, bool records_flow)
    : encoder_(&encoder),
      solver_(device, scene_with_flow(encoder, records_flow), tuning),
      maps_(encoder.first()) {
  Settings const& settings = encoder.settings();
  if (!maps_.colliders.empty() || !settings.balls.empty()) touched_ = device.allocate(encoder.size().cells());
  if (!settings.balls.empty()) balls_.emplace(solver_.board(), touched_, encoder);
  if (maps_.colliders.empty()) return;
  contact_.emplace(solver_.board(), touched_, encoder.repose_step());
  contact_->set_compress(settings.compress);
  if (maps_.compress) contact_->set_compress(*maps_.compress);
  motions_.resize(maps_.colliders.size());
  resting_.resize(maps_.colliders.size());
}

bool Simulation::bedrock_moves(Maps const& old) const {
  return maps_.bedrock != old.bedrock || (encoder_->settings().sand_depth && maps_.surface != old.surface);
}

void Simulation::update_controls(Maps const& old) {
  if (maps_.mask != old.mask) solver_.set_mobility(*maps_.mask);
  if (maps_.angles != old.angles) solver_.set_repose_steps(encoder_->repose_steps(maps_));
  if (maps_.force != old.force) solver_.set_force(encoder_->force(maps_));
  if (contact_ && maps_.compress != old.compress) contact_->set_compress(*maps_.compress);
}

void Simulation::begin_frame(Maps maps) {
  Settings const& settings = encoder_->settings();
  Maps const old = std::exchange(maps_, std::move(maps));
  substeps_left_ = settings.substeps;
  update_controls(old);
  if (maps_.surface_is_animated || maps_.emit != old.emit)
    solver_.set_sources(encoder_->sources(old, maps_), settings.substeps);
  if (bedrock_moves(old)) {
    // Rock that sinks does so at once, and rock that rises waits for the sand that the input brings with it.
    next_bedrock_ = encoder_->bedrock(maps_);
    solver_.set_bedrock(
        mapped(encoder_->bedrock(old), next_bedrock_, [](Quanta a, Quanta b) { return std::min(a, b); }));
  }
  if (solver_.board().features().flow) solver_.clear_flow();
  Stage const stage{encoder_->size(), settings.physics.cell, encoder_->codec()};
  for (std::size_t i = 0; i < motions_.size(); ++i) {
    bool const rests = old.colliders[i] == maps_.colliders[i];
    if (!rests || !resting_[i])
      motions_[i] = motion_between(old.colliders[i], maps_.colliders[i], stage, settings.collider_reach);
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
  if (!contact_) return;
  int const substeps = encoder_->settings().substeps;
  int moves = 1;
  for (Motion const& motion : motions_) moves = std::max(moves, divide_up(motion.cells_travelled, substeps));
  for (int move = 1; move <= moves; ++move) {
    Pose next = pose_at((substep + static_cast<double>(move) / moves) / substeps);
    contact_->press(pose_, next);
    pose_ = std::move(next);
  }
}

void Simulation::advance(int substeps) {
  int const batch = contact_ || balls_ ? 1 : substeps;
  for (int done = 0; done < substeps; done += batch) {
    int const substep = encoder_->settings().substeps - substeps_left_;
    press_colliders(substep);
    if (balls_) balls_->step();
    solver_.advance({steps_, substep, batch});
    steps_ += batch;
    substeps_left_ -= batch;
  }
  if (substeps_left_ == 0) end_frame();
}

void Simulation::end_frame() {
  if (!next_bedrock_.empty()) solver_.set_bedrock(std::exchange(next_bedrock_, {}));
  check_overflow(solver_.ledger(), encoder_->codec());
  if (contact_ && !contact_->clear(pose_)) {
    throw InputError(
        "the collider covers the whole map, and the sand that it displaces has nowhere to go.\n"
        "Give it no-data or alpha 0 where there is no object, raise it, or use --compress 1.");
  }
}

std::vector<Ball> Simulation::balls() {
  std::vector<Ball> balls;
  if (!balls_) return balls;
  for (BallState const& state : balls_->states()) balls.push_back(state.ball);
  return balls;
}

Field<std::uint8_t> Simulation::touched() {
  Field<std::uint8_t> cells(encoder_->size(), 0);
  if (touched_) solver_.board().device().read(touched_, cells.begin(), cells.cells());
  return cells;
}

Field<float> Simulation::newtons() {
  Settings const& settings = encoder_->settings();
  Field<float> force = maps_.force ? *maps_.force : Field<float>(balls_ ? encoder_->size() : Size{}, 0);
  if (!balls_ || settings.eta == 0) return force;
  Board const& board = solver_.board();
  double const newtons_a_quantum = encoder_->quantum_volume() * settings.density * gravity / settings.eta;
  return mapped(
      force, board.read<Quanta>(board.plane(Plane::ball_force), board.map()),
      [&](float given, Quanta load) { return static_cast<float>(given + load * newtons_a_quantum); });
}

std::map<std::string, Buffer> Simulation::state_planes() {
  Board const& board = solver_.board();
  std::map<std::string, Buffer> planes{{"heights", board.heights()}};
  if (balls_) planes["ball_force"] = board.plane(Plane::ball_force);
  if (board.features().flow && substeps_left_ > 0) planes["flow"] = board.plane(Plane::flow);
  return planes;
}

StateParts Simulation::save() {
  Board const& board = solver_.board();
  Ledger const ledger = solver_.ledger();
  check_overflow(ledger, encoder_->codec());
  std::array const totals{ledger.added, ledger.removed};
  StateParts state{{"ledger", std::string(bytes_of(std::span(totals)))}};
  for (auto const& [name, plane] : state_planes())
    state[name] = bytes_of(board.read<std::int32_t>(plane, board.map()).values());
  if (touched_) state["touched"] = bytes_of(touched().values());
  if (balls_) state["balls"] = bytes_of(std::span(balls_->states()));
  return state;
}

void Simulation::restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps) {
  int const substeps = encoder_->settings().substeps;
  Maps const first = std::exchange(maps_, std::move(before));
  update_controls(first);
  begin_frame(std::move(maps));
  auto const done = static_cast<int>((steps - 1) % substeps + 1);
  steps_ = steps;
  substeps_left_ = substeps - done;
  if (substeps_left_ == 0 && !next_bedrock_.empty()) solver_.set_bedrock(std::exchange(next_bedrock_, {}));
  pose_ = pose_at(static_cast<double>(done) / substeps);

  Board& board = solver_.board();
  for (auto const& [name, plane] : state_planes()) {
    Field<std::int32_t> words(encoder_->size());
    load_part(state, name, std::span(words.begin(), words.cells()));
    board.write(plane, board.map(), words);
  }
  if (touched_) {
    std::string cells(encoder_->size().cells(), '\0');
    load_part(state, "touched", std::span(cells));
    board.device().write(touched_, cells.data(), cells.size());
  }
  if (balls_) load_part(state, "balls", std::span(balls_->states()));
  std::array<std::int64_t, 2> totals{};
  load_part(state, "ledger", std::span<std::int64_t>(totals));
  solver_.set_ledger({totals[0], totals[1]});
  board.disturb_all();
}

}  // namespace slipface
