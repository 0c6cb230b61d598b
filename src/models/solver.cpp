#include "models/solver.hpp"

namespace slipface {
namespace {

/// An open edge is a ring of bare bedrock at the starting height, with a sink that takes all that lands on
/// it. So it needs no code in the kernels.
constexpr Quanta drain_rate = -2 * height_limit;

Features features_of(Scene const& scene) {
  bool const open = scene.physics.edges == Edges::open;
  return {.bedrock = open || !scene.bedrock.empty(),
          // A mobility of 0 keeps sediment from forming on the ring.
          .mobility = !scene.mobility.empty() || (open && scene.physics.sedimentation > 0),
          .repose_map = !scene.repose_steps.empty(),
          .force = !scene.force.empty(),
          .balls = scene.has_balls,
          .sources = open || !scene.sources.empty(),
          .flow = scene.records_flow};
}

std::unique_ptr<Schedule> make_schedule(Board const& board, Tuning tuning) {
  if (tuning.schedule == ScheduleKind::strips) return make_strips(board, tuning.threads);
  if (tuning.schedule == ScheduleKind::tiles) return make_tiles(board);
  return make_two_pass(board);
}

/// The words of the ledger plane; see kernels/common/cells.cl.
struct LedgerWords {
  std::int64_t added;
  std::int64_t removed;
  std::int64_t overflow;
};

}  // namespace

template <typename T, typename Function>
void Solver::write_with_ring(Buffer const& plane, Field<T> const& field, Function ring_value) {
  if (board_.physics().edges != Edges::open) {
    board_.write(plane, board_.map(), field);
    return;
  }
  board_.write(plane, Rect::of(board_.domain()), generate(board_.domain(), [&](int x, int y) -> T {
                 T const nearest = field.clamped(x - 1, y - 1);
                 return field.size().contains(x - 1, y - 1) ? nearest : ring_value(nearest);
               }));
}

Solver::Solver(Device& device, Scene const& scene, Tuning tuning)
    : board_(device, scene.heights.size(), scene.physics, features_of(scene)),
      schedule_(make_schedule(board_, tuning)),
      survey_(device.kernel(schedule_->program(), "survey")),
      mask_(device.allocate(board_.plane_cells())),
      found_(device.allocate(sizeof(std::uint32_t))) {
  board_.set_repose_step(scene.repose_step);
  write_with_ring(board_.heights(), scene.rim.empty() ? scene.heights : scene.rim,
                  [](Quanta edge) { return edge; });
  if (!scene.rim.empty()) write_map(board_.heights(), scene.heights);
  if (scene.physics.edges == Edges::open) open_edges(scene.heights);
  if (!scene.bedrock.empty()) set_bedrock(scene.bedrock);
  if (!scene.mobility.empty()) set_mobility(scene.mobility);
  if (!scene.repose_steps.empty()) set_repose_steps(scene.repose_steps);
  if (!scene.force.empty()) set_force(scene.force);
  if (!scene.sources.empty()) set_sources(scene.sources, scene.substeps);
  board_.disturb_all();
}

void Solver::open_edges(Field<Quanta> const& heights) {
  board_.device().copy(board_.heights(), board_.plane(Plane::bedrock));
  write_map(board_.plane(Plane::bedrock), Field<Quanta>(heights.size(), -height_limit));
  set_sources(Field<Quanta>(heights.size(), 0), 1);
  if (board_.features().mobility) set_mobility(Field<float>(heights.size(), 1));
}

void Solver::write_map(Buffer const& plane, Field<Quanta> const& field) {
  board_.write(plane, board_.map(), field);
  board_.disturb_all();
}

Field<Quanta> Solver::flagged_heights() const { return board_.read<Quanta>(board_.heights(), board_.map()); }

void Solver::set_bedrock(Field<Quanta> const& bedrock) {
  Ledger account = ledger();
  write_map(board_.heights(), mapped(flagged_heights(), bedrock, [&](Quanta stored, Quanta rock) {
              Quanta const lift = stored == no_ground ? 0 : std::max(0, rock - without_wall(stored));
              account.added += lift;
              return stored + lift;
            }));
  set_ledger(account);
  write_map(board_.plane(Plane::bedrock), bedrock);
}

void Solver::set_mobility(Field<float> const& mobility) {
  write_map(board_.heights(), mapped(flagged_heights(), mobility, [](Quanta stored, float share) {
              return without_wall(stored) + (share == 0 && stored != no_ground ? wall_offset : 0);
            }));
  write_with_ring(board_.plane(Plane::mobility), mobility, [](float) { return 0.0F; });
}

void Solver::set_repose_steps(Field<Quanta> const& steps) {
  board_.set_repose_step(*std::min_element(steps.begin(), steps.end()));
  Model const model = board_.physics().model;
  write_with_ring(board_.plane(Plane::repose),
                  mapped(steps, [model](Quanta step) { return repose_value(model, step); }),
                  [](float edge) { return edge; });
  board_.disturb_all();
}

void Solver::set_force(Field<Quanta> const& force) { write_map(board_.plane(Plane::force), force); }

void Solver::set_sources(Field<Quanta> const& per_frame, int substeps) {
  write_with_ring(board_.plane(Plane::source),
                  mapped(per_frame, [=](Quanta gain) { return gain / substeps; }),
                  [](Quanta) { return drain_rate; });
  board_.write(board_.plane(Plane::source_remainder), board_.map(),
               mapped(per_frame, [=](Quanta gain) { return gain % substeps; }));
  Field<std::uint8_t> alarms(board_.patches(), 0);
  Rect const map = board_.map();
  for (int y = 0; y < per_frame.height(); ++y) {
    for (int x = 0; x < per_frame.width(); ++x) {
      if (per_frame(x, y) != 0) alarms((map.left + x) / patch_side, (map.top + y) / patch_side) = 1;
    }
  }
  board_.set_alarms(alarms);
}

void Solver::advance(Steps steps) {
  for (int launches = divide_up(steps.count, schedule_->most_substeps()); launches > 0; --launches) {
    int const count = divide_up(steps.count, launches);
    schedule_->run(board_, {steps.first, steps.in_frame, count});
    board_.swap_heights();
    steps = {steps.first + count, steps.in_frame + count, steps.count - count};
  }
}

Field<Quanta> Solver::heights() const {
  Field<Quanta> heights = flagged_heights();
  for (Quanta& height : heights) height = without_wall(height);
  return heights;
}

bool Solver::survey() {
  Device& device = board_.device();
  Size const domain = board_.domain();
  bool const whole_rows = schedule_->lanes() > 1;
  // Short spans on a GPU keep neighbouring work-items on neighbouring cells.
  std::int32_t const span = whole_rows ? domain.width : 1;
  device.fill(found_, 0);
  survey_.with(board_.scene(), board_.planes(), board_.heights(), mask_, found_, span,
               static_cast<float>(rest_slope_ratio * rest_slope_ratio));
  if (whole_rows) {
    device.launch(survey_, {1, domain.height}, {1, 1});
  } else {
    device.launch(survey_, domain);
  }
  std::uint32_t found = 0;
  device.read(found_, &found, sizeof found);
  return found != 0;
}

Field<std::uint8_t> Solver::unstable_cells() const { return board_.read<std::uint8_t>(mask_, board_.map()); }

Field<float> Solver::flow() const { return board_.read<float>(board_.plane(Plane::flow), board_.map()); }

void Solver::clear_flow() { board_.device().fill(board_.plane(Plane::flow), 0); }

Ledger Solver::ledger() const {
  LedgerWords words{};
  board_.device().read(board_.plane(Plane::ledger), &words, sizeof words);
  return {words.added, words.removed, words.overflow != 0};
}

void Solver::set_ledger(Ledger const& ledger) {
  LedgerWords const words{ledger.added, ledger.removed, ledger.overflowed ? 1 : 0};
  board_.device().write(board_.plane(Plane::ledger), &words, sizeof words);
}

std::int64_t total_quanta(Field<Quanta> const& heights) {
  std::int64_t total = 0;
  for (Quanta const height : heights) total += height == no_ground ? 0 : height;
  return total;
}

}  // namespace slipface
