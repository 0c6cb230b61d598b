#include "models/avalanche/grains.hpp"

#include "base/bytes.hpp"
#include "models/avalanche/flow.hpp"
#include "processes/color.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

constexpr char const* grains_part = "grains";
constexpr char const* next_id_part = "next grain";

/// In shorter sides of a cell, for a grain of the mean size.
constexpr double grain_radius = 0.2;
/// In the rule's units: sand that is slower uncovers no grains, and a grain that has lain so for this long is
/// buried.
constexpr double least_speed = 0.1;
constexpr double burial_time = 4;

/// A checkpoint holds its bytes.
struct SurfaceGrain {
  /// In cells, and in world units a second: right, and down the picture.
  std::array<double, 2> place, velocity;
  /// In seconds: since it was uncovered, and since it last moved.
  double age = 0;
  double rest = 0;
  std::int64_t number = 0;
};

/// Between the middles of the four cells around a place. Those with no data are left out.
template <typename Function>
double interpolated(Size size, std::array<double, 2> const& place, Function value_at) {
  double const left = std::floor(place[0] - 0.5);
  double const top = std::floor(place[1] - 0.5);
  double sum = 0;
  double weights = 0;
  for (int corner = 0; corner < 4; ++corner) {
    int const x = static_cast<int>(left) + corner % 2;
    int const y = static_cast<int>(top) + corner / 2;
    double const value = value_at(std::clamp(x, 0, size.width - 1), std::clamp(y, 0, size.height - 1));
    double const weight = (1 - std::abs(x + 0.5 - place[0])) * (1 - std::abs(y + 0.5 - place[1]));
    if (std::isnan(value)) continue;
    sum += weight * value;
    weights += weight;
  }
  return weights > 0 ? sum / weights : NAN;
}

/// Values of a map that are worked out for a patch when one of its cells is first asked for.
template <typename Values>
class ByPatches {
 public:
  ByPatches(Rect cells, std::function<Values(Rect)> work_out)
      : cells_(cells), work_out_(std::move(work_out)) {}

  /// Those of the cell's patch.
  Values const& around(int x, int y) {
    auto const [entry, is_new] = patches_.try_emplace(y / patch_side * cells_.right + x / patch_side);
    if (is_new)
      entry->second =
          work_out_(Rect::of_cell(x / patch_side, y / patch_side).scaled(patch_side).clipped(cells_));
    return entry->second;
  }

 private:
  Rect cells_;
  std::function<Values(Rect)> work_out_;
  std::unordered_map<int, Values> patches_;
};

using Velocities = ByPatches<FieldPair>;

class SurfaceGrains final : public Process {
 public:
  explicit SurfaceGrains(Simulation& simulation)
      : simulation_(simulation),
        scene_(simulation.scene()),
        settings_(scene_.settings()),
        speed_unit_(simulation.solver().outline().speed_unit()) {}

  void end_frame() override {
    Flow const whole(simulation_.solver(), scene_.cells());
    Velocities flow(scene_.cells(), [&](Rect area) { return whole.velocities_in(area); });
    for (SurfaceGrain& grain : grains_) move(grain, flow);
    std::erase_if(grains_, [&](SurfaceGrain const& grain) {
      return grain.rest > burial_seconds() || !lies_on_sand(grain);
    });
    uncover(whole, flow);
  }

  void add_grains(Snapshot& snapshot) override;

  void save(StateParts& state) override {
    state[grains_part] = bytes_of(std::span(grains_));
    state[next_id_part] = packed(next_number_);
  }
  void load(StateParts const& state) override {
    load_part(state, next_id_part, std::as_writable_bytes(std::span(&next_number_, 1)));
    grains_ = unpacked<SurfaceGrain>(state.at(grains_part));
  }

 private:
  [[nodiscard]] double burial_seconds() const {
    return std::max(burial_time * scene_.cell().shorter() / speed_unit_, frame_seconds(settings_));
  }
  [[nodiscard]] bool slides(double right, double down) const {
    return right * right + down * down > least_speed * least_speed * speed_unit_ * speed_unit_;
  }
  [[nodiscard]] bool lies_on_sand(SurfaceGrain const& grain) const {
    auto const [x, y] = grain.place;
    return x >= 0 && y >= 0 && x < scene_.size().width && y < scene_.size().height &&
           !std::isnan((*scene_.first().surface)(static_cast<int>(x), static_cast<int>(y)));
  }
  [[nodiscard]] std::array<double, 2> flow_at(Velocities& flow, std::array<double, 2> const& place) const {
    auto const part = [&](Field<float> FieldPair::*way) {
      return interpolated(scene_.size(), place, [&](int x, int y) {
        return (flow.around(x, y).*way)(x % patch_side, y % patch_side);
      });
    };
    return {part(&FieldPair::right), part(&FieldPair::down)};
  }
  void move(SurfaceGrain& grain, Velocities& flow) const;
  /// Their numbers on the map, in order.
  [[nodiscard]] std::vector<std::size_t> sliding_cells(Flow const& flow);
  void uncover(Flow const& whole, Velocities& flow);

  Simulation& simulation_;
  Scene const& scene_;
  Settings const& settings_;
  double speed_unit_;
  std::vector<SurfaceGrain> grains_;
  std::int64_t next_number_ = 0;
  Sleep::Mark last_frame_;
};

/// By the mean of its velocities at both ends of the frame (Heun).
void SurfaceGrains::move(SurfaceGrain& grain, Velocities& flow) const {
  double const seconds = frame_seconds(settings_);
  auto const moved = [&](std::array<double, 2> const& last) {
    std::array const sides{scene_.cell().x, scene_.cell().y};
    std::array<double, 2> const extents{static_cast<double>(scene_.size().width),
                                        static_cast<double>(scene_.size().height)};
    std::array<double, 2> place{};
    for (int const axis : {0, 1}) {
      double& at = place.at(axis);
      at = grain.place.at(axis) + (grain.velocity.at(axis) + last.at(axis)) / 2 * seconds / sides.at(axis);
      at = settings_[param::edges] == Edges::wrap ? at - std::floor(at / extents.at(axis)) * extents.at(axis)
                                                  : std::clamp(at, -1.0, extents.at(axis));
    }
    return place;
  };
  grain.place = moved(flow_at(flow, moved(grain.velocity)));
  grain.velocity = flow_at(flow, grain.place);
  grain.age += seconds;
  grain.rest = slides(grain.velocity[0], grain.velocity[1]) ? 0 : grain.rest + seconds;
}

std::vector<std::size_t> SurfaceGrains::sliding_cells(Flow const& flow) {
  std::vector<std::size_t> cells;
  for (Rect const area : simulation_.board().sleep().changed_since(last_frame_).areas(scene_.cells())) {
    for (Rect const strip : strips_of(area)) {
      FieldPair const velocity = flow.velocities_in(strip);
      for (int y = 0; y < strip.size().height; ++y) {
        for (int x = 0; x < strip.size().width; ++x) {
          if (slides(velocity.right(x, y), velocity.down(x, y)))
            cells.push_back(std::size_t{1} * (strip.top + y) * scene_.size().width + strip.left + x);
        }
      }
    }
  }
  std::ranges::sort(cells);
  return cells;
}

/// Gives a grain to some of the sliding cells that have none, so that there is about one on each and at most
/// half of --max-grains.
void SurfaceGrains::uncover(Flow const& whole, Velocities& flow) {
  int const width = scene_.size().width;
  std::vector<std::size_t> taken;
  for (SurfaceGrain const& grain : grains_)
    taken.push_back(static_cast<std::size_t>(grain.place[1]) * width +
                    static_cast<std::size_t>(grain.place[0]));
  std::ranges::sort(taken);
  std::vector<std::size_t> const cells = sliding_cells(whole);
  auto const sliding = static_cast<double>(cells.size());
  std::vector<std::size_t> bare;
  std::ranges::set_difference(cells, taken, std::back_inserter(bare));
  int const most = divide_up(settings_[param::max_grains], 2);
  double const share = (std::min<double>(sliding, most) -
                        static_cast<double>(std::ranges::count(grains_, 0.0, &SurfaceGrain::rest))) /
                       std::max(1.0, static_cast<double>(bare.size()));
  for (std::size_t const cell : bare) {
    auto const luck = [&](int what) {
      return random_share(settings_[param::seed], simulation_.now().frames_begun, cell, what);
    };
    if (luck(0) >= share || std::ssize(grains_) >= most) continue;
    std::size_t const row = cell / width;
    std::array const place{static_cast<double>(cell % width) + luck(1), static_cast<double>(row) + luck(2)};
    SurfaceGrain const grain{.place = place, .velocity = flow_at(flow, place), .number = next_number_++};
    if (lies_on_sand(grain)) grains_.push_back(grain);
  }
}

void SurfaceGrains::add_grains(Snapshot& snapshot) {
  CellSize const cell = scene_.cell();
  ByPatches<Field<float>> heights(scene_.cells(), [&](Rect area) { return snapshot.heights_in(area); });
  auto const height_at = [&](std::array<double, 2> const& place) {
    return interpolated(scene_.size(), place,
                        [&](int x, int y) { return heights.around(x, y)(x % patch_side, y % patch_side); });
  };
  auto const real = [](double value) { return static_cast<float>(value); };
  CapturedLayer const colored =
      settings_.has(control::color) ? color_layer().capture(simulation_, scene_.cells()) : nullptr;
  ByPatches<Field<float>> colors(scene_.cells(), [&](Rect area) {
    Field<float> values(area.widened(3).size());
    colored(snapshot)(area, values.begin());
    return values;
  });
  for (SurfaceGrain const& grain : grains_) {
    if (std::ssize(snapshot.grains) >= settings_[param::max_grains]) break;
    auto const [x, y] = grain.place;
    auto const [right, down] = grain.velocity;
    double const rise = (height_at({x + 0.25, y}) - height_at({x - 0.25, y})) * 2 / cell.x * right +
                        (height_at({x, y + 0.25}) - height_at({x, y - 0.25})) * 2 / cell.y * down;
    double const steepest = sheer_slope * std::sqrt(right * right + down * down);
    double const radius = grain_radius * cell.shorter() * (0.5 + random_share(grain.number));
    // It comes up out of the surface, and sinks back, so that it does not pop.
    double const hidden = grain.age == 0 ? 0.5 : grain.rest / burial_seconds();
    snapshot.grains.push_back(
        {{{real(x * cell.x), real(height_at(grain.place) - hidden * radius), real(y * cell.y)},
          {real(right), real(std::clamp(rise, -steepest, steepest)), real(down)},
          static_cast<std::int32_t>(grain.number % (1 << 30) * 2 + 1)},
         real(radius),
         real(grain.age),
         0});
    if (!colored) continue;
    int const column = std::clamp(static_cast<int>(x), 0, scene_.size().width - 1);
    int const row = std::clamp(static_cast<int>(y), 0, scene_.size().height - 1);
    std::copy_n(&colors.around(column, row)(3 * (column % patch_side), row % patch_side), 3,
                snapshot.grain_colors.emplace_back().begin());
  }
}

}  // namespace

ProcessKind const& surface_grains_process() {
  static ProcessKind const kind{.applies = [](Settings const& settings) { return settings[param::grains]; },
                                .make = make_process<SurfaceGrains>,
                                .bytes_per_cell = 12};
  return kind;
}

}  // namespace slipface
