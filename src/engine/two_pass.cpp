#include "engine/schedule.hpp"

namespace slipface {
namespace {

class TwoPass final : public Schedule {
 public:
  explicit TwoPass(Board& board)
      : program_(two_pass_program(board.rule())),
        tag_(board.device().kernel(program_, "tag_pass")),
        transfer_(board.device().kernel(program_, "transfer_pass")),
        tags_(
            board.device().allocate(board.plane_cells() * board.rule().tag_words() * sizeof(std::int32_t))) {
    board.allocate_passing_planes();
  }

  [[nodiscard]] int most_steps() const override { return 1; }
  [[nodiscard]] std::string const& program() const override { return program_; }

  void run(Board& board, Steps steps) override {
    Rule const& rule = board.rule();
    for (std::size_t i = 0; i < rule.passes.size(); ++i) {
      Pass const& pass = rule.passes[i];
      cover(board, tag_, static_cast<int>(i), rule.margin_of(i), steps);
      if (pass.moves != nullptr) {
        cover(board, transfer_, static_cast<int>(i), rule.margin_of(i) - 1, steps);
        board.swap(*pass.moves);
      }
      for (Plane const* plane : pass.writes) board.swap(*plane);
    }
  }

 private:
  void cover(Board& board, Kernel& kernel, int pass, int margin, Steps steps) {
    Rect const area = Rect::of(board.size()).grown(margin);
    int const band = most_cell_steps_per_launch / area.size().width;
    for (int y = area.top; y < area.bottom; y += band) {
      board.device().launch(kernel.with(board.bind(), tags_, pass, margin, y, steps.first, steps.in_frame),
                            {area.size().width, std::min(band, area.bottom - y)});
    }
  }

  std::string program_;
  Kernel tag_, transfer_;
  Buffer tags_;
};

}  // namespace

std::string two_pass_program(Rule const& rule) {
  return rule.program(1, define("STORES_PASSING", 1), {"schedules/two_pass.cl"});
}

std::unique_ptr<Schedule> make_two_pass(Board& board) { return std::make_unique<TwoPass>(board); }

}  // namespace slipface
