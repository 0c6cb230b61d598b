#include "engine/schedule.hpp"

namespace slipface {
namespace {

class TwoPass final : public Schedule {
 public:
  explicit TwoPass(Board const& board)
      : program_(board.program(1, "", "schedules/two_pass.cl")),
        tag_(board.device().kernel(program_, "tag_pass")),
        transfer_(board.device().kernel(program_, "transfer_pass")),
        tags_(board.device().allocate(board.plane_cells() * sizeof(Int2))) {}

  [[nodiscard]] int most_substeps() const override { return 1; }
  [[nodiscard]] std::string const& program() const override { return program_; }

  void run(Board& board, Steps steps) override {
    auto const [width, height] = board.domain();
    int const band = most_cell_steps_per_launch / width;
    for (int y = -1; y <= height; y += band) {
      board.device().launch(tag_.with(board.scene(), board.planes(), board.heights(), tags_, y, steps.first),
                            {width + 2, std::min(band, height + 1 - y)});
    }
    for (int y = 0; y < height; y += band) {
      transfer_.with(board.scene(), board.planes(), board.heights(), tags_, board.next_heights(), y,
                     steps.in_frame);
      board.device().launch(transfer_, {width, std::min(band, height - y)});
    }
  }

 private:
  std::string program_;
  Kernel tag_, transfer_;
  Buffer tags_;
};

}  // namespace

std::unique_ptr<Schedule> make_two_pass(Board const& board) { return std::make_unique<TwoPass>(board); }

}  // namespace slipface
