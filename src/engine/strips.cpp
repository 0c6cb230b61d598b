#include "engine/schedule.hpp"

namespace slipface {
namespace {

/// Rings for this many stages are enough to hide the memory behind the arithmetic.
constexpr int most_stages = 8;
/// With AVX-512 a rule of more than two passes waits for memory unless it has this many. Such cores have at
/// least 1 MB of second-level cache, and its rings take half of that.
constexpr int most_stages_of_long_rule = 16;
constexpr int ring_bytes_of_long_rule = 512 << 10;
/// What a worker's rings may take. Tuned for processors with 512 KB to 1 MB of second-level cache a core.
constexpr int ring_bytes = 384 << 10;
/// In patches.
constexpr int tallest_block = 16;
/// Where only a little sand moves, or steps come one at a time, small blocks leave out more that is asleep,
/// and are shared more evenly.
constexpr Size small_block{4, 4};
/// The rows before the rings; see kernels/schedules/rings.cl.
constexpr int other_rows = 4;

/// Mesa's llvmpipe breaks off all of a work-item's loops after 65535 rounds in all, and reports nothing.
/// There a worker takes half a patch a launch, through fewer steps.
bool caps_loops(DeviceInfo const& device) { return device.name.starts_with("llvmpipe"); }

/// Two of the processor's vectors at a time: one alone is a single chain of dependent operations, which
/// leaves the processor waiting. OpenCL's vectors end at 16 lanes, but PoCL takes Clang's wider ones.
int lanes_for(DeviceInfo const& device, Rule const& rule) {
  // It writes vectors out lane by lane, and then takes minutes to compile them.
  if (caps_loops(device)) return 1;
  bool const takes_32 = device.is_pocl() && !rule.in_patches;
  if (device.int_vector_width >= 16) return takes_32 && rule.passes.size() <= 2 ? 32 : 16;
  return device.int_vector_width >= 8 && !rule.crowds_registers ? 16 : 8;
}

bool runs_deep(DeviceInfo const& device, Rule const& rule) {
  return rule.passes.size() > 2 && device.int_vector_width >= 16 && device.kind == DeviceKind::cpu &&
         !caps_loops(device);
}

/// Equal blocks, as large as they can be while every worker gets a few.
Size block_size_for(Size patches, int widest, int workers) {
  int const across = divide_up(patches.width, widest);
  int const wanted_down = round_up(divide_up(2 * workers, across), workers > 1 && across == 1 ? workers : 1);
  int const down = std::max(divide_up(patches.height, tallest_block), wanted_down);
  return {divide_up(patches.width, across), std::max(2, divide_up(patches.height, down))};
}

/// All that follows from the rule and the device, whatever the board's size.
struct StripsPlan {
  StripsPlan(DeviceInfo const& device, Rule const& rule, Tuning tuning)
      : lanes(tuning.lanes > 0 ? tuning.lanes : lanes_for(device, rule)),
        capped(caps_loops(device) || device.kind != DeviceKind::cpu),
        bands(capped ? 2 : 1),
        steps(std::clamp((runs_deep(device, rule) ? most_stages_of_long_rule : most_stages) /
                             static_cast<int>(rule.passes.size()),
                         1, rule.most_steps())) {
    // From the row that a stage sends down to, up to the last that a stage one step later still reads.
    int const ring_rows = (rule.tag_words() > 0 ? 1 : 0) + 1 + rule.step_reach() + rule.most_reach();
    int const rows = other_rows + (steps + (rule.in_patches ? 1 : 0)) * rule.changes_a_step() * ring_rows;
    widest = rule.in_patches ? small_block.width
                             : std::max(2, (runs_deep(device, rule) ? ring_bytes_of_long_rule : ring_bytes) /
                                               (rows * patch_side * static_cast<int>(sizeof(std::int32_t))));
    // The odd 16 cells keep the rows from sharing cache sets.
    scratch = {widest * patch_side + 4 * plane_padding + 16, rows};
    // Both halos together must be whole vectors, and each a whole number of aligned ones.
    int const halo = round_up(steps * rule.step_reach(), std::min<int>(lanes, widest_halo));
    program = rule.program(lanes,
                           define("MOST_STEPS", steps) + define("BANDS", bands) +
                               define("PITCH", scratch.width) + define("HALO", halo) +
                               define("RING_ROWS", ring_rows) + define("RINGS_A_STEP", rule.changes_a_step()),
                           {"schedules/rings.cl", "schedules/strips.cl"});
  }

  int lanes;
  /// Launches are kept short, as a GPU needs them too.
  bool capped;
  int bands;
  int steps;
  /// The width of the widest block, in patches.
  int widest = 0;
  /// The cells that each worker has for its rings.
  Size scratch;
  std::string program;
};

class Strips final : public Schedule {
 public:
  Strips(Board& board, Tuning tuning)
      : plan_(board.device().info(), board.rule(), tuning),
        workers_(tuning.threads > 0 ? tuning.threads : board.device().info().compute_units),
        block_(plan_.capped ? Size{1, 1} : block_size_for(board.sleep().patches(), plan_.widest, workers_)),
        small_block_(plan_.capped ? block_
                                  : Size{std::min(small_block.width, plan_.widest), small_block.height}),
        kernel_(board.device().kernel(plan_.program, "strips")),
        next_block_(board.device().allocate(sizeof(std::uint32_t))),
        scratch_(board.device().allocate(workers_ * plan_.scratch.cells() * sizeof(std::int32_t))) {}

  [[nodiscard]] int most_steps() const override {
    return plan_.capped ? divide_up(plan_.steps, 2) : plan_.steps;
  }
  [[nodiscard]] std::string const& program() const override { return plan_.program; }
  [[nodiscard]] int lanes() const override { return plan_.lanes; }

  void run(Board& board, Steps steps) override {
    Sleep& sleep = board.sleep();
    Size const patches = sleep.patches();
    PatchSlots* const slots = board.slots();
    Size const block =
        slots != nullptr || (steps.count == 1 && board.rule().passes.size() > 2) ? small_block_ : block_;
    PatchSlots::Blocks const listed =
        slots != nullptr ? slots->blocks({block.width * patch_side, block.height * patch_side})
                         : PatchSlots::Blocks{.count = divide_up(patches.width, block.width) *
                                                       divide_up(patches.height, block.height)};
    int const blocks = listed.count * plan_.bands;
    int const workers = std::clamp(blocks, 1, workers_);
    std::int32_t const watch_all = launches_++ % 4 == 0 ? 1 : 0;
    kernel_.with(board.bind(), sleep.find_awake(steps.in_frame == 0), sleep.busy(), scratch_,
                 plan_.scratch.height, next_block_, blocks_taken_, to_int2(patches), to_int2(block),
                 listed.places, listed.count, steps.first, steps.in_frame, steps.count, watch_all,
                 plan_.capped ? 1 : blocks + 1);
    int const launches = plan_.capped ? divide_up(blocks, workers) : 1;
    for (int i = 0; i < launches; ++i) board.device().launch(kernel_, {workers, 1}, {1, 1});
    // A worker with turns to spare also takes one number past the end, which tells it to stop.
    blocks_taken_ += plan_.capped ? launches * workers : blocks + workers;
    for (Plane const* plane : board.rule().with_role(Role::evolving)) board.swap(*plane);
  }

 private:
  StripsPlan plan_;
  int workers_;
  Size block_, small_block_;
  Kernel kernel_;
  Buffer next_block_, scratch_;
  std::uint32_t blocks_taken_ = 0;
  std::uint32_t launches_ = 0;
};

}  // namespace

bool takes_strips(DeviceInfo const& device, Rule const& rule) {
  // With more planes it no longer unrolls the loops over them, and even one row would be broken off.
  return !caps_loops(device) || rule.stepped().size() <= 16;
}

Program strips_program(DeviceInfo const& device, Rule const& rule, Tuning tuning) {
  StripsPlan const plan(device, rule, tuning);
  return {plan.program, {{"strips", 1}, {"survey", plan.lanes > 1 ? 1 : usual_group_width}}};
}

std::unique_ptr<Schedule> make_strips(Board& board, Tuning tuning) {
  return std::make_unique<Strips>(board, tuning);
}

}  // namespace slipface
