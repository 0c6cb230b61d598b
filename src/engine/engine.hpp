#pragma once

#include "engine/schedule.hpp"

namespace slipface {

/// Steps any rule over a board.
class Engine {
 public:
  Engine(Device& device, Domain const& domain, Rule rule, std::uint32_t seed, Tuning tuning);

  [[nodiscard]] Board& board() { return board_; }
  [[nodiscard]] Board const& board() const { return board_; }

  /// How many steps one launch takes. Domains that share a map trade halos after each.
  [[nodiscard]] int steps_a_launch() const { return schedule_->most_steps(); }
  /// Queues the steps.
  void advance(Steps steps);

  /// The greatest that the rule's `unrest` is on any cell, which is 0 at rest.
  [[nodiscard]] std::int32_t survey();
  /// 1 on the cells of the map where the last survey found any.
  [[nodiscard]] Field<std::uint8_t> unstable_cells() const;

 private:
  Board board_;
  std::unique_ptr<Schedule> schedule_;
  Kernel survey_;
  Buffer answers_, unstable_, greatest_;
};

}  // namespace slipface
