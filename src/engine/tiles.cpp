#include "base/error.hpp"
#include "engine/schedule.hpp"

namespace slipface {
namespace {

struct TileShape {
  int width;
  int substeps;

  /// A height and a tag for each cell of the tile and its halo, and some room for the driver's own use.
  [[nodiscard]] std::size_t local_bytes() const {
    return (sizeof(Quanta) + sizeof(Int2)) * (width + 4 * substeps) * (patch_side + 4 * substeps) + 256;
  }
};

/// The first that fits: 45, 27, 19 and 16 KiB. Past four substeps the halo costs more than the traffic saved.
TileShape tile_shape_for(DeviceInfo const& device) {
  for (TileShape const shape : {TileShape{64, 4}, TileShape{32, 4}, TileShape{32, 2}, TileShape{32, 1}}) {
    if (shape.local_bytes() <= device.local_memory_bytes) return shape;
  }
  throw DeviceError(
      "{} has {} bytes of local memory, too few for the tiles schedule.\nUse --schedule two-pass.",
      device.name, device.local_memory_bytes);
}

class Tiles final : public Schedule {
 public:
  explicit Tiles(Board const& board)
      : shape_(tile_shape_for(board.device().info())),
        program_(board.program(
            1,
            fmt::format("#define TILE_WIDTH {}\n#define MOST_SUBSTEPS {}\n", shape_.width, shape_.substeps),
            "schedules/tiles.cl")),
        kernel_(board.device().kernel(program_, "tiles")) {}

  [[nodiscard]] int most_substeps() const override { return shape_.substeps; }
  [[nodiscard]] std::string const& program() const override { return program_; }

  void run(Board& board, Steps steps) override {
    Size const tiles{divide_up(board.domain().width, shape_.width), board.patches().height};
    int const band =
        std::max(1, most_cell_steps_per_launch / (tiles.width * shape_.width * patch_side * steps.count));
    Buffer const& awake = board.find_awake(steps.in_frame == 0);
    for (int row = 0; row < tiles.height; row += band) {
      kernel_.with(board.scene(), board.planes(), board.heights(), board.next_heights(), awake, board.busy(),
                   board.patches().width, row, steps.first, steps.in_frame, steps.count);
      board.device().launch(kernel_, {tiles.width, std::min(band, tiles.height - row)},
                            {std::min(256, kernel_.max_group_size()), 1});
    }
  }

 private:
  TileShape shape_;
  std::string program_;
  Kernel kernel_;
};

}  // namespace

std::unique_ptr<Schedule> make_tiles(Board const& board) { return std::make_unique<Tiles>(board); }

}  // namespace slipface
