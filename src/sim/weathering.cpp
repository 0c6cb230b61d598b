#include "sim/weathering.hpp"

#include "engine/kernel_files.hpp"

namespace slipface {
namespace {

/// In a round, bare rock loses at most this share of --weathering-depth, and its debris slows it by under 2%.
constexpr double wear_a_round = 1.0 / 32;
constexpr double most_rounds = 1024;

}  // namespace

Weathering::Weathering(Board& board, Scene const& scene)
    : board_(&board),
      depth_(scene.settings()[param::weathering_depth] / scene.codec().quantum()),
      wear_(scene.settings()[param::weathering] / scene.settings()[param::weathering_depth]),
      greatest_loss_(scene.codec().encode_length(scene.settings()[param::weathering])),
      rounds_(static_cast<int>(std::clamp(std::ceil(wear_ / wear_a_round), 1.0, most_rounds))),
      lanes_(board.device().info().kind == DeviceKind::cpu ? 8 : 1),
      worn_(board.device().allocate(board.plane_cells() * sizeof(Quanta))),
      weather_(board.device().kernel(program(lanes_), "weather")) {}

std::string Weathering::program(int lanes) {
  return define("LANES", lanes) +
         kernel_files({"common/shared.h", "common/cells.cl", "common/inverses.cl", "rules/weathering.cl"});
}

std::int64_t Weathering::rounds_by(Moment const& moment) const {
  Stride const& stride = moment.stride;
  std::int64_t const tick = stride.first_tick + std::int64_t{moment.steps_done} * stride.ticks;
  return std::min<std::int64_t>(tick, stride.frame_ticks) * rounds_ / stride.frame_ticks;
}

int Weathering::steps_free(Moment const& now) const {
  Stride const& stride = now.stride;
  std::int64_t const due = ((rounds_by(now) + 1) * stride.frame_ticks + rounds_ - 1) / rounds_;
  return static_cast<int>((due - stride.first_tick + stride.ticks - 1) / stride.ticks) - now.steps_done;
}

void Weathering::act(Moment const& before, Moment const& now) {
  std::int64_t const rounds = rounds_by(now) - rounds_by(before);
  if (rounds == 0) return;
  // Multiples of the golden ratio spread evenly over any stretch of rounds.
  auto const turn = static_cast<std::uint32_t>(std::int64_t{now.frames_begun} * rounds_ + rounds_by(now));
  float const dither = static_cast<float>(turn * 0x9e3779b9U >> 8U) * 0x1p-24F;
  Board& board = *board_;
  Size const size = board.map().size();
  board.device().launch(
      weather_.with(board[plane::heights], board[plane::bedrock], worn_, board.map_origin(),
                    board.layout().stride, size.width, static_cast<float>(depth_),
                    static_cast<float>(std::numbers::log2e / depth_),
                    static_cast<float>(wear_ * static_cast<double>(rounds) / rounds_), dither),
      {divide_up(size.width, lanes_), size.height});
  board.fill_ghosts(plane::bedrock);
  board.sleep().disturb_all();
}

}  // namespace slipface
