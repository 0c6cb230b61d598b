// Whole jobs over files, in which a figure walks.

#include <numbers>
#include <set>

#include "base/atomic_file.hpp"
#include "base/scratch_folder.hpp"
#include "platform/machine.hpp"
#include "tools/bench/timing.hpp"

namespace slipface {
namespace {

constexpr int walk_frames = 48;
constexpr double map_metres = 5.12;

/// An ellipsoid of about 4 rings² triangles.
void add_limb(Mesh& mesh, Point const& middle, Point const& radii, int rings) {
  auto const first = static_cast<int>(mesh.vertices.size());
  int const around = 2 * rings;
  for (int ring = 0; ring <= rings; ++ring) {
    double const tilt = radians(180.0 * ring / rings);
    for (int i = 0; i < around; ++i) {
      double const turn = radians(360.0 * i / around);
      double const reach = ring % rings == 0 ? 0 : std::sin(tilt);
      mesh.vertices.push_back({middle[0] + radii[0] * reach * std::cos(turn),
                               middle[1] + radii[1] * reach * std::sin(turn),
                               middle[2] + radii[2] * std::cos(tilt)});
      int const here = first + ring * around + i;
      int const next = first + ring * around + (i + 1) % around;
      if (ring > 0)
        mesh.triangles.insert(mesh.triangles.end(),
                              {{here, next, here - around}, {next, next - around, here - around}});
    }
  }
}

/// About the origin. It takes two steps of 70 cm a second, and its feet sink 3 cm. With a `detail` of 1 it
/// has 20,000 triangles.
Mesh figure_at(double seconds, double detail) {
  auto const rings = [detail](int usual) { return static_cast<int>(std::lround(usual * std::sqrt(detail))); };
  Mesh mesh;
  add_limb(mesh, {1.4 * seconds - 1.4, 0, 1.3}, {0.15, 0.22, 0.55}, rings(58));
  for (double const foot : {0.0, 0.5}) {
    double const cycles = std::floor(seconds + foot);
    double const phase = seconds + foot - cycles;
    double const swing = std::max(0.0, 2.5 * phase - 1.5);
    double const x = -1 + 1.4 * (cycles - foot + (1 - std::cos(std::numbers::pi * swing)) / 2);
    double const y = 0.4 * foot - 0.1;
    double const sole =
        0.48 * swing * (1 - swing) - 0.03 * std::clamp(3 - std::abs(10 * phase - 3), 0.0, 1.0);
    add_limb(mesh, {x, y, sole + 0.03}, {0.15, 0.06, 0.03}, rings(24));
    add_limb(mesh, {x - 0.07, y, sole + 0.43}, {0.06, 0.05, 0.4}, rings(16));
  }
  return mesh;
}

/// A folder with the figure's frames, in which it walks over level maps.
class Walk {
 public:
  /// Cells are of the size at which `side` of them make `map_metres`.
  Walk(Settings job, int side, double detail) : job_(std::move(job)) {
    for (int frame = 0; frame <= walk_frames; ++frame) {
      Mesh const mesh = figure_at(frame / 24.0, detail);
      std::string text;
      for (auto const [x, y, z] : mesh.vertices)
        fmt::format_to(std::back_inserter(text), "v {:.5f} {:.5f} {:.5f}\n", x, z, y);
      for (auto const [a, b, c] : mesh.triangles)
        fmt::format_to(std::back_inserter(text), "f {} {} {}\n", a + 1, b + 1, c + 1);
      write_file(folder_ / fmt::format("walk.{}.obj", frame), text);
    }
    job_.set(param::model, "avalanche")
        .set(param::collider, (folder_ / "walk.#.obj").string())
        .set(param::collider_origin, MeshOrigin::centre);
    job_.set(param::input, (folder_ / "level.exr").string()).set(param::output, frames().string());
    cell_ = {map_metres / side, map_metres / side};
  }

  [[nodiscard]] Path frames() const { return folder_ / "frames"; }

  void lay_ground(int side) const {
    write_image(job_[param::input],
                {{side, side}, [side](int /*y*/, float* row) { std::fill_n(row, side, 0.0F); }},
                {.cell = cell_});
  }

  /// Of a job that writes those frames.
  Cost cost_of_frames(std::string const& which, bool in_linked_tiles = false) const {
    remove_all(frames());
    Settings job = Settings(job_).set(param::frames, which);
    if (in_linked_tiles)
      job.set(param::tile_size, static_cast<int>(map_metres / cell_.x / 2)).set(param::link_unchanged, true);
    return cost_of_shot(job);
  }
  /// The first builds the kernels, and the host's other work may slow any one.
  [[nodiscard]] Cost best_cost(std::string const& which) const {
    std::array const costs{cost_of_frames(which), cost_of_frames(which), cost_of_frames(which)};
    return *std::ranges::min_element(costs, {}, &Cost::seconds);
  }

 private:
  ScratchFolder folder_;
  Settings job_;
  CellSize cell_;
};

/// A file with several names counts once.
double bytes_in(Path const& folder) {
  std::set<platform::FileId> seen;
  double bytes = 0;
  for (Path const& path : paths_in(folder)) {
    if (is_regular_file(path) && seen.insert(platform::id_of(path).value_or(platform::FileId())).second)
      bytes += static_cast<double>(file_size(path));
  }
  return bytes;
}

}  // namespace

std::vector<BenchRatio> figure_case(Settings const& job, int side, double substep_seconds) {
  auto const cost_at = [&](double detail) {
    Walk const walk(job, side, detail);
    walk.lay_ground(side);
    return walk.best_cost("48-48");
  };
  Cost const usual = cost_at(1);
  return {{"figure",
           fmt::format("2 s of a walking figure of 20000 triangles on {}x{} under avalanche", side, side),
           usual, "5000 dense substeps", 5000 * substep_seconds},
          {"figure-detailed", "the same with 200000 triangles", cost_at(10), "with 20000", usual.seconds}};
}

std::vector<BenchRatio> beach_case(Settings const& job, int side) {
  Walk const walk(job, side, 1);
  walk.lay_ground(side);
  double const small = walk.best_cost("48-48").seconds;
  int const wide = std::min(16 * side, 32768);
  walk.lay_ground(wide);
  double const in_and_out = walk.best_cost("0-0").seconds;
  Cost const large = walk.best_cost("48-48");
  auto const peak = static_cast<double>(platform::peak_memory_bytes());
  walk.lay_ground(wide / 2);
  walk.cost_of_frames("48-48", true);
  double const one_frame = bytes_in(walk.frames());
  walk.cost_of_frames("1-48", true);
  return {
      {"beach", fmt::format("the figure's walk on {0}x{0}", wide), large,
       fmt::format("that on {0}x{0}, plus reading and writing the large map", side), small + in_and_out},
      {"beach-memory", "the peak memory of this process", peak, "a float for each cell", 4.0 * wide * wide},
      {"beach-disk", fmt::format("its 48 frames on {0}x{0} in linked tiles of {1}", wide / 2, side / 2),
       bytes_in(walk.frames()), "one frame", one_frame}};
}

}  // namespace slipface
