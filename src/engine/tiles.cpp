#include "base/error.hpp"
#include "engine/schedule.hpp"

namespace slipface {
namespace {

struct TileShape {
  Size size;
  int halo;

  /// Each cell of the tile and its halo has its planes, and what a pass puts aside. The driver needs a
  /// little.
  [[nodiscard]] std::size_t local_bytes(Rule const& rule) const {
    std::size_t const words = rule.stepped().size() + rule.most_written() + rule.tag_words();
    return words * sizeof(std::int32_t) * Rect::of(size).grown(halo).size().cells() + 256;
  }
};

/// The first that fits. Past a halo of 8, it costs more than the traffic that it saves.
TileShape tile_shape_for(DeviceInfo const& device, Rule const& rule) {
  for (TileShape shape : {TileShape{{64, 32}, 8}, TileShape{{32, 32}, 8}, TileShape{{32, 32}, 4},
                          TileShape{{32, 16}, 4}, TileShape{{32, 32}, 1}, TileShape{{32, 16}, 1},
                          TileShape{{32, 8}, 1}, TileShape{{32, 4}, 1}, TileShape{{32, 2}, 1}}) {
    shape.halo = std::max(1, shape.halo / rule.step_reach()) * rule.step_reach();
    if (shape.local_bytes(rule) <= device.local_memory_bytes) return shape;
  }
  throw DeviceError(
      "{} has {} bytes of local memory, too few for the tiles schedule.\nUse --schedule two-pass.",
      device.name, device.local_memory_bytes);
}

class Tiles final : public Schedule {
 public:
  explicit Tiles(Board const& board) {
    Rule const& rule = board.rule();
    TileShape const shape = tile_shape_for(board.device().info(), rule);
    width_ = shape.size.width;
    steps_ = shape.halo / rule.step_reach();
    program_ = rule.program(1,
                            define("TILE_WIDTH", width_) + define("TILE_HEIGHT", shape.size.height) +
                                define("MOST_STEPS", steps_) + define("SET_ASIDE", rule.most_written()) +
                                define("ANY_PASS_MOVES", rule.tag_words() > 0 ? 1 : 0),
                            {"schedules/tiles.cl"});
    kernel_ = board.device().kernel(program_, "tiles");
  }

  [[nodiscard]] int most_steps() const override { return steps_; }
  [[nodiscard]] std::string const& program() const override { return program_; }

  void run(Board& board, Steps steps) override {
    Sleep& sleep = board.sleep();
    Size const groups{divide_up(board.size().width, width_), sleep.patches().height};
    int const band =
        std::max(1, most_cell_steps_per_launch / (groups.width * width_ * patch_side * steps.count));
    Buffer const& awake = sleep.find_awake(steps.in_frame == 0);
    for (int row = 0; row < groups.height; row += band) {
      kernel_.with(board.bind(), awake, sleep.busy(), sleep.patches().width, row, steps.first, steps.in_frame,
                   steps.count);
      board.device().launch(kernel_, {groups.width, std::min(band, groups.height - row)},
                            {std::min(256, kernel_.max_group_size()), 1});
    }
    for (Plane const* plane : board.rule().with_role(Role::evolving)) board.swap(*plane);
  }

 private:
  int width_ = 0;
  int steps_ = 0;
  std::string program_;
  Kernel kernel_;
};

}  // namespace

std::unique_ptr<Schedule> make_tiles(Board& board) { return std::make_unique<Tiles>(board); }

}  // namespace slipface
