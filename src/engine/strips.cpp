#include <fmt/core.h>

#include "engine/schedule.hpp"

namespace slipface {
namespace {

/// Their halos, of 16 cells on each side, add up to one vector of 32 lanes.
constexpr int fused_substeps = 8;
/// In patches. Tuned for processors with 512 KB to 1 MB of second-level cache a core.
constexpr Size largest_block{64, 16};

/// Two of the processor's vectors at a time: one alone is a single chain of dependent operations, which
/// leaves the processor waiting. OpenCL's vectors end at 16 lanes, but PoCL takes Clang's wider ones.
/// With AVX2's 16 registers, two at a time of the eight-way rule would spill to memory.
int lanes_for(DeviceInfo const& device, Model model) {
  bool const takes_32 = device.platform == "Portable Computing Language";
  if (device.int_vector_width >= 16) return takes_32 ? 32 : 16;
  return device.int_vector_width >= 8 && model != Model::sandpile8 ? 16 : 8;
}

/// Mesa's llvmpipe breaks off all of a work-item's loops after 65535 rounds in all, and reports nothing.
/// There a worker takes one patch a launch, through fewer substeps.
bool caps_loops(DeviceInfo const& device) { return device.name.starts_with("llvmpipe"); }

/// Equal blocks, as large as they can be while every worker gets a few.
Size block_size_for(Size patches, int workers) {
  int const across = divide_up(patches.width, largest_block.width);
  int const wanted_down = round_up(divide_up(2 * workers, across), workers > 1 && across == 1 ? workers : 1);
  int const down = std::max(divide_up(patches.height, largest_block.height), wanted_down);
  return {divide_up(patches.width, across), std::max(2, divide_up(patches.height, down))};
}

class Strips final : public Schedule {
 public:
  Strips(Board const& board, int threads)
      : lanes_(lanes_for(board.device().info(), board.physics().model)),
        workers_(threads > 0 ? threads : board.device().info().compute_units),
        capped_(caps_loops(board.device().info())),
        block_(capped_ ? Size{1, 1} : block_size_for(board.patches(), workers_)),
        program_(board.program(lanes_, fmt::format("#define MOST_SUBSTEPS {}\n", fused_substeps),
                               "schedules/strips.cl")),
        kernel_(board.device().kernel(program_, "strips")),
        next_block_(board.device().allocate(sizeof(std::uint32_t))) {
    // As the kernel lays it out.
    std::size_t const pitch = block_.width * patch_side + 4 * plane_padding + 16;
    scratch_ = board.device().allocate(workers_ * pitch * (4 * fused_substeps + 4) * sizeof(Quanta));
  }

  [[nodiscard]] int most_substeps() const override { return capped_ ? fused_substeps / 2 : fused_substeps; }
  [[nodiscard]] std::string const& program() const override { return program_; }
  [[nodiscard]] int lanes() const override { return lanes_; }

  void run(Board& board, Steps steps) override {
    Size const patches = board.patches();
    int const blocks = divide_up(patches.width, block_.width) * divide_up(patches.height, block_.height);
    int const workers = std::min(workers_, blocks);
    std::int32_t const watch_all = launches_++ % 4 == 0 ? 1 : 0;
    kernel_.with(board.scene(), board.planes(), board.heights(), board.next_heights(),
                 board.find_awake(steps.in_frame == 0), board.busy(), scratch_, next_block_, blocks_taken_,
                 to_int2(patches), to_int2(block_), steps.first, steps.in_frame, steps.count, watch_all,
                 capped_ ? 1 : blocks + 1);
    int const launches = capped_ ? divide_up(blocks, workers) : 1;
    for (int i = 0; i < launches; ++i) board.device().launch(kernel_, {workers, 1}, {1, 1});
    // A worker with turns to spare also takes one number past the end, which tells it to stop.
    blocks_taken_ += capped_ ? launches * workers : blocks + workers;
  }

 private:
  int lanes_;
  int workers_;
  bool capped_;
  Size block_;
  std::string program_;
  Kernel kernel_;
  Buffer next_block_, scratch_;
  std::uint32_t blocks_taken_ = 0;
  std::uint32_t launches_ = 0;
};

}  // namespace

std::unique_ptr<Schedule> make_strips(Board const& board, int threads) {
  return std::make_unique<Strips>(board, threads);
}

}  // namespace slipface
