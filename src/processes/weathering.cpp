#include "engine/kernel_files.hpp"
#include "processes/processes.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// In a round, bare rock loses at most this share of --weathering-depth, and its debris slows it by under 2%.
constexpr double wear_a_round = 1.0 / 32;
constexpr double most_rounds = 1024;

/// A frame is cut into equal rounds, and each acts after the step that ends it, so that debris can leave a
/// cliff before it shields the rock.
class Weathering final : public Process {
 public:
  explicit Weathering(Simulation& simulation)
      : Weathering(simulation.board(), simulation.scene().settings(), simulation.scene().codec()) {}

  void add_demand(Demand& demand) override { demand.source = std::max(demand.source, greatest_loss_); }

  [[nodiscard]] int most_steps(Moment const& now) const override {
    Stride const& stride = now.stride;
    std::int64_t const due = ((rounds_by(now) + 1) * stride.frame_ticks + rounds_ - 1) / rounds_;
    return static_cast<int>((due - stride.first_tick + stride.ticks - 1) / stride.ticks) - now.steps_done;
  }

  void after_steps(Moment const& before, Moment const& now) override {
    std::int64_t const rounds = rounds_by(now) - rounds_by(before);
    if (rounds == 0) return;
    // Multiples of the golden ratio spread evenly over any stretch of rounds.
    auto const turn = static_cast<std::uint32_t>(std::int64_t{now.frames_begun} * rounds_ + rounds_by(now));
    float const dither = static_cast<float>(turn * 0x9e3779b9U >> 8U) * 0x1p-24F;
    Size const size = board_.map().size();
    board_.device().launch(
        weather_.with(board_[plane::heights], board_[plane::bedrock], board_[plane::worn],
                      board_.map_origin(), board_.layout().stride, size.width, static_cast<float>(depth_),
                      static_cast<float>(std::numbers::log2e / depth_),
                      static_cast<float>(wear_ * static_cast<double>(rounds) / rounds_), dither),
        {divide_up(size.width, lanes_), size.height});
    board_.fill_ghosts(plane::bedrock);
    board_.sleep().disturb_all();
  }

 private:
  Weathering(Board& board, Settings const& settings, HeightCodec const& codec)
      : board_(board),
        depth_(settings[param::weathering_depth] / codec.quantum()),
        wear_(settings[param::weathering] * settings[param::time_scale] / settings[param::weathering_depth]),
        greatest_loss_(codec.encode_length(settings[param::weathering] * settings[param::time_scale])),
        rounds_(static_cast<int>(std::clamp(std::ceil(wear_ / wear_a_round), 1.0, most_rounds))),
        lanes_(board.device().info().kind == DeviceKind::cpu ? 8 : 1),
        weather_(board.device().kernel(weathering_program(lanes_), "weather")) {}

  /// How many rounds of the frame are over by then.
  [[nodiscard]] std::int64_t rounds_by(Moment const& moment) const {
    Stride const& stride = moment.stride;
    std::int64_t const tick = stride.first_tick + std::int64_t{moment.steps_done} * stride.ticks;
    return std::min<std::int64_t>(tick, stride.frame_ticks) * rounds_ / stride.frame_ticks;
  }

  Board& board_;
  /// --weathering-depth in quanta, and --weathering over that.
  double depth_;
  double wear_;
  /// The most that a cell loses in a frame.
  Quanta greatest_loss_;
  int rounds_;
  int lanes_;
  Kernel weather_;
};

}  // namespace

std::string weathering_program(int lanes) {
  return define("LANES", lanes) +
         kernel_files({"common/shared.h", "common/cells.cl", "common/inverses.cl", "rules/weathering.cl"});
}

ProcessKind const& weathering_process() {
  static ProcessKind const kind{
      .applies = [](Settings const& settings) { return settings[param::weathering] > 0; },
      .make = make_process<Weathering>,
      .planes = {&plane::worn},
      // A frame on its way to the disk holds the worn rock too.
      .bytes_per_cell = sizeof(Quanta),
      .needs_whole_map = "--weathering"};
  return kind;
}

}  // namespace slipface
