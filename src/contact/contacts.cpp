#include "contact/contacts.hpp"

#include "base/error.hpp"
#include "contact/shelter.hpp"

namespace slipface {

Contacts::Contacts(Solver& solver, Scene const& scene)
    : solver_(&solver), scene_(&scene), motions_(scene.first().colliders.size()), resting_(motions_.size()) {
  bool const has_balls = scene.settings().has(param::ball);
  if (motions_.empty() && !has_balls) return;
  touched_ = solver.board().device().allocate(scene.size().cells());
  if (has_balls && scene.model().has_momentum()) {
    borne_.emplace(solver.board(), scene);
  } else if (has_balls) {
    sprung_.emplace(solver.board(), touched_, scene);
  }
  if (motions_.empty() && !borne_) return;
  press_.emplace(solver, touched_);
  press_->set_compress(to_number(scene.settings()[control::compress].native()).value_or(0));
  if (Map const& shares = scene.first()[control::compress]) press_->set_compress(*shares);
}

void Contacts::begin_frame(Maps const& old, Maps const& maps) {
  Stage stage{scene_->size(), scene_->cell(), scene_->codec()};
  stage.wraps = scene_->settings()[param::edges] == Edges::wrap;
  if (scene_->model().has_momentum()) stage.frame_seconds = frame_seconds(scene_->settings());
  if (solver_->board().rule().uses(plane::shelter) &&
      (fresh_ || maps.colliders != old.colliders || maps.surface != old.surface))
    solver_->set(plane::shelter, shelter_of(*scene_, maps, stage));
  for (std::size_t i = 0; i < motions_.size(); ++i) {
    bool const rests = old.colliders[i] == maps.colliders[i];
    if (!rests || !resting_[i]) {
      motions_[i] = motion_between(old.colliders[i], maps.colliders[i], stage,
                                   scene_->settings().find(param::collider_reach));
    }
    resting_[i] = rests;
  }
}

Pose Contacts::pose_at(double share) const {
  Pose all = borne_ ? borne_->pose() : Pose();
  for (Motion const& motion : motions_) {
    for (Footprint& footprint : motion.pose_at(share)) all.push_back(std::move(footprint));
  }
  return all;
}

void Contacts::place(double share) {
  pose_ = pose_at(share);
  fresh_ = false;
}

void Contacts::step(Stride const& stride, std::function<double(double)> const& share_after) {
  if (borne_) borne_->step(stride.seconds);
  // As many moves as it takes for none to be longer than a cell.
  std::int64_t moves = press_ ? 1 : 0;
  for (Motion const& motion : motions_)
    moves = std::max(moves, (std::int64_t{motion.cells_travelled} * stride.ticks + stride.frame_ticks - 1) /
                                stride.frame_ticks);
  for (std::int64_t move = 1; move <= moves; ++move) {
    Pose const last = std::move(pose_);
    place(share_after(static_cast<double>(move) / static_cast<double>(moves)));
    press_->move(last, pose_);
  }
  if (sprung_) sprung_->step();
}

void Contacts::end_frame() {
  if (!press_ || press_->clear(pose_)) return;
  throw InputError(
      "the collider covers the whole map, and the sand that it displaces has nowhere to go.\n"
      "Give it no-data or alpha 0 where there is no object, raise it, or use --compress 1.");
}

std::optional<double> Contacts::speed() const {
  std::optional<double> fastest = borne_ ? borne_->speed() : std::nullopt;
  for (std::size_t i = 0; i < motions_.size(); ++i) {
    if (resting_[i] && !fresh_) continue;
    fastest = std::max(fastest.value_or(0), motions_[i].cells_travelled * scene_->cell().shorter() /
                                                frame_seconds(scene_->settings()));
  }
  return fastest;
}

std::vector<Ball> Contacts::balls() {
  std::vector<Ball> balls;
  if (sprung_) std::ranges::transform(sprung_->states(), std::back_inserter(balls), &BallState::ball);
  if (borne_) std::ranges::transform(borne_->states(), std::back_inserter(balls), &BorneBall::ball);
  return balls;
}

void Contacts::set_ball(std::size_t index, Ball const& ball) {
  if (sprung_) sprung_->states().at(index).ball = ball;
  if (borne_) borne_->states().at(index) = {ball};
}

void Contacts::add_loads(Field<float>& newtons) {
  if (borne_) borne_->add_loads(newtons);
  if (sprung_) sprung_->add_loads(newtons);
}

std::span<std::byte> Contacts::ball_states() {
  if (sprung_) return std::as_writable_bytes(std::span(sprung_->states()));
  return borne_ ? std::as_writable_bytes(std::span(borne_->states())) : std::span<std::byte>();
}

}  // namespace slipface
