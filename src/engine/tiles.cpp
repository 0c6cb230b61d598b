#include "base/error.hpp"
#include "engine/schedule.hpp"

namespace slipface {
namespace {

/// All that OpenCL promises. Taking more would also leave room for fewer groups.
constexpr std::uint64_t most_local_bytes = 32 << 10;
/// A wider one costs more arithmetic than the traffic that it saves.
constexpr int usual_halo = 4;
/// How many values of planes a work-item can hold, with registers left to work on them.
constexpr std::size_t most_values = 32;

struct TileShape {
  /// The cells of a work-item, and the work-items of a group.
  Size block, items;
  int halo = 0;

  [[nodiscard]] Size tile() const {
    return {block.width * items.width - 2 * halo, block.height * items.height - 2 * halo};
  }

  /// The most words that a work-item hands on at a time. Its tally takes four.
  [[nodiscard]] int slots(Rule const& rule) const {
    auto const border = [](Size size, int depth) {
      return size.width * size.height -
             std::max(0, size.width - 2 * depth) * std::max(0, size.height - 2 * depth);
    };
    int most = 4;
    for (std::size_t i = 0; i < rule.passes.size(); ++i) {
      most =
          std::max(most, static_cast<int>(rule.read_around(i).size()) * border(block, rule.passes[i].reach));
      if (rule.passes[i].moves != nullptr)
        most = std::max(most, border({block.width + 2, block.height + 2}, 1));
    }
    return most;
  }

  /// The driver needs a little too.
  [[nodiscard]] std::size_t local_bytes(Rule const& rule) const {
    return (slots(rule) * items.cells() + std::size_t{4} * items.width) * sizeof(std::int32_t) + 256;
  }
};

int steps_of(Rule const& rule) { return std::max(1, usual_halo / rule.step_reach()); }

/// The largest group that fits, with the largest blocks.
TileShape tile_shape_for(DeviceInfo const& device, Rule const& rule) {
  for (Size const items : {Size{16, 16}, Size{16, 8}, Size{8, 8}}) {
    for (Size const block : {Size{4, 4}, Size{4, 2}, Size{2, 2}}) {
      TileShape const shape{block, items, round_up(steps_of(rule) * rule.step_reach(), block.width)};
      bool const crowded =
          block.width > 2 &&
          block.cells() * (rule.planes.size() - rule.with_role(Role::aside).size()) > most_values;
      if (!crowded && shape.tile().height > 0 && rule.most_reach() <= block.height &&
          items.width * items.height <= device.max_group_size &&
          shape.local_bytes(rule) <= std::min(device.local_memory_bytes, most_local_bytes))
        return shape;
    }
  }
  throw DeviceError(
      "{} has {} bytes of local memory and groups of {}, too few for the tiles schedule.\nUse --schedule "
      "two-pass.",
      device.name, device.local_memory_bytes, device.max_group_size);
}

class Tiles final : public Schedule {
 public:
  explicit Tiles(Board const& board)
      : plan_(plan_tiles(board.device().info(), board.rule())),
        kernel_(board.device().kernel(plan_.program, "tiles")) {}

  [[nodiscard]] int most_steps() const override { return plan_.steps; }
  [[nodiscard]] std::string const& program() const override { return plan_.program; }

  void run(Board& board, Steps steps) override {
    Sleep& sleep = board.sleep();
    PatchSlots* const slots = board.slots();
    PatchSlots::Blocks const listed = slots != nullptr ? slots->blocks(plan_.tile) : PatchSlots::Blocks{};
    Size const groups = slots != nullptr ? Size{1, listed.count}
                                         : Size{divide_up(board.size().width, plan_.tile.width),
                                                divide_up(board.size().height, plan_.tile.height)};
    int const row_cost = groups.width * plan_.items * plan_.cells_an_item * steps.count *
                         static_cast<int>(board.rule().passes.size());
    int const band = std::max(1, most_cell_steps_per_launch / row_cost);
    Buffer const& awake = sleep.find_awake(steps.in_frame == 0);
    board.device().fill(sleep.busy(), 0);
    for (int row = 0; row < groups.height; row += band) {
      kernel_.with(board.bind(), awake, sleep.busy(), to_int2(sleep.patches()), listed.places, row,
                   steps.first, steps.in_frame, steps.count);
      board.device().launch(kernel_, {groups.width, std::min(band, groups.height - row)}, {plan_.items, 1});
    }
    for (Plane const* plane : board.rule().with_role(Role::evolving)) board.swap(*plane);
  }

 private:
  TilePlan plan_;
  Kernel kernel_;
};

}  // namespace

TilePlan plan_tiles(DeviceInfo const& device, Rule const& rule) {
  TileShape const shape = tile_shape_for(device, rule);
  std::string const defines =
      define("BLOCK_WIDTH", shape.block.width) + define("BLOCK_HEIGHT", shape.block.height) +
      define("ITEMS_ACROSS", shape.items.width) + define("ITEMS_DOWN", shape.items.height) +
      define("HALO", shape.halo) + define("MOST_STEPS", steps_of(rule)) + define("SLOTS", shape.slots(rule));
  return {rule.program(1, defines, {"schedules/tiles.cl"}), shape.tile(),
          static_cast<int>(shape.items.cells()), static_cast<int>(shape.block.cells()), steps_of(rule)};
}

std::unique_ptr<Schedule> make_tiles(Board& board) { return std::make_unique<Tiles>(board); }

}  // namespace slipface
