#pragma once

#include "engine/schedule.hpp"

namespace slipface {

/// Steps any rule over a board.
class Engine {
 public:
  Engine(Device& device, Domain const& domain, Rule rule, std::uint32_t seed, Tuning tuning,
         BoardStart start = {});
  /// Those that an engine for that rule builds.
  [[nodiscard]] static Programs programs(DeviceInfo const& device, Rule const& rule, Tuning tuning);

  [[nodiscard]] Board& board() { return board_; }
  [[nodiscard]] Board const& board() const { return board_; }

  /// How many steps one launch takes. Domains that share a map trade halos after each.
  [[nodiscard]] int steps_a_launch() const { return steps_a_launch_; }
  /// Queues the steps.
  void advance(Steps steps);

  /// The greatest that the rule's `unrest` is on any cell of any rank, which is 0 at rest.
  [[nodiscard]] std::int32_t survey();
  /// The same without waiting. Collect the answers, in order, before there are too many.
  void queue_survey();
  [[nodiscard]] std::vector<std::int32_t> collect_surveys();
  static constexpr int most_queued_surveys = 1024;
  /// 1 on the cells of the map where the last survey found any.
  [[nodiscard]] Field<std::uint8_t> unstable_cells() const { return board_.read(unstable_plane); }

 private:
  /// Number 0 is the one that is waited for.
  void launch_survey(int number);
  [[nodiscard]] std::vector<std::int32_t> read_surveys(int count);

  Board board_;
  ScheduleKind kind_;
  std::unique_ptr<Schedule> schedule_;
  int steps_a_launch_;
  Kernel survey_;
  Buffer answers_, greatest_;
  int queued_surveys_ = 0;
};

}  // namespace slipface
