#pragma once

#include "contact/balls.hpp"
#include "contact/borne_balls.hpp"
#include "contact/motion.hpp"
#include "contact/press.hpp"

namespace slipface {

/// The colliders and balls of a scene, which act on its sand between steps.
class Contacts {
 public:
  Contacts(Solver& solver, Scene const& scene);

  [[nodiscard]] bool any() const { return static_cast<bool>(touched_); }
  /// Takes up the colliders' motion through the frame from `old` to `maps`.
  void begin_frame(Maps const& old, Maps const& maps);
  void set_compress(Field<float> const& shares) { press_->set_compress(shares); }
  /// Before a step. `share_after` gives the share of the frame that is over after a part of that step.
  void step(Stride const& stride, std::function<double(double)> const& share_after);
  /// Refuses a collider that leaves its sand nowhere to go.
  void end_frame();
  /// Puts all in place at that share of the frame, and presses nothing.
  void place(double share);

  /// Under a model with momentum: of the fastest, in world units a second. Unset when all stand still.
  [[nodiscard]] std::optional<double> speed() const;
  [[nodiscard]] std::vector<Ball> balls();
  void set_ball(std::size_t index, Ball const& ball);
  /// Under such a model, whether any of them moves.
  [[nodiscard]] bool balls_move() const { return borne_ && borne_->speed(); }
  /// Adds the balls' push, if there are any.
  void add_loads(Field<float>& newtons);
  /// A byte for each cell of the map, which is 1 where one has been.
  [[nodiscard]] Buffer const& touched() const { return touched_; }
  /// The balls as a checkpoint holds them.
  [[nodiscard]] std::span<std::byte> ball_states();

 private:
  [[nodiscard]] Pose pose_at(double share) const;

  Solver* solver_;
  Scene const* scene_;
  Buffer touched_;
  std::optional<Press> press_;
  std::optional<Balls> sprung_;
  std::optional<BorneBalls> borne_;
  std::vector<Motion> motions_;
  /// Whether each collider's motion is that of one standing still, which serves for later frames too.
  std::vector<bool> resting_;
  Pose pose_;
  /// Colliders have not been pressed in yet.
  bool fresh_ = true;
};

}  // namespace slipface
