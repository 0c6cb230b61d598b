#include "models/dunes/shelter.hpp"

#include "grid/scan.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// The lowest and the highest point of a collider over each cell. The first is NaN where it is not.
struct Profile {
  Field<float> low, high;

  void add(int x, int y, float height) {
    low(x, y) = std::fmin(low(x, y), height);
    high(x, y) = std::fmax(high(x, y), height);
  }
};

/// Its triangles in cells from the middle of the first cell. On a map that wraps, each lies across every seam
/// too.
std::vector<Facet> facets_over_map(Mesh const& mesh, Scene const& scene) {
  int const copies = scene.settings()[param::edges] == Edges::wrap ? 1 : 0;
  std::vector<Facet> facets;
  for (int down = -copies; down <= copies; ++down) {
    for (int across = -copies; across <= copies; ++across) {
      auto const placed = [&](int vertex) {
        auto const [x, y, z] = mesh.vertices[vertex];
        return Point{x / scene.cell().x - 0.5 + across * scene.size().width,
                     y / scene.cell().y - 0.5 + down * scene.size().height, z};
      };
      for (auto const& [a, b, c] : mesh.triangles) facets.push_back({placed(a), placed(b), placed(c)});
    }
  }
  return facets;
}

Profile profile_of(Mesh const& mesh, Scene const& scene) {
  Profile found{{scene.size(), NAN}, {scene.size(), NAN}};
  std::vector<Facet> const facets = facets_over_map(mesh, scene);
  for (Facet const& facet : facets)
    for_pixels_of(facet, scene.cells(), [&](int x, int y, float height) { found.add(x, y, height); });
  // A fence may pass between the middles of cells, so edges count where no face nearby is as high.
  Field<float> const faces = found.high;
  for (std::size_t side = 0; side < 3 * facets.size(); ++side) {
    Point const& from = facets[side / 3].at(side % 3);
    Point const& to = facets[side / 3].at((side + 1) % 3);
    int const steps = 1 + static_cast<int>(std::min(
                              2 * std::max(std::abs(to[0] - from[0]), std::abs(to[1] - from[1])), 1e6));
    for (int step = 0; step < steps; ++step) {
      Point const at = sum_of(between(from, to, static_cast<double>(step) / steps), {0.5, 0.5, 0});
      if (!(at[0] >= 0 && at[1] >= 0 && at[0] < faces.width() && at[1] < faces.height())) continue;
      auto const x = static_cast<int>(at[0]);
      auto const y = static_cast<int>(at[1]);
      bool is_hidden = false;
      for (int near = 0; near < 9; ++near)
        is_hidden |= faces.clamped(x + near % 3 - 1, y + near / 3 - 1) > at[2] - scene.cell().shorter();
      if (!is_hidden) found.add(x, y, static_cast<float>(at[2]));
    }
  }
  return found;
}

/// A part of a collider stands in the wind unless the gap between it and the input is taller than it is.
Field<Quanta> shelter_of(Scene const& scene, Maps const& maps) {
  Settings const& settings = scene.settings();
  double const height = settings.find(param::collider_height).value_or(settings[param::dune_size] / 5);
  Field<Quanta> shelter(scene.size(), -height_limit);
  for (Shape const& shape : maps.colliders) {
    auto const [low, high] =
        shape->underside.empty() ? profile_of(shape->mesh, scene) : Profile{shape->underside};
    for (std::size_t i = 0; i < shelter.cells(); ++i) {
      float const ground = (*maps.surface)[i];
      double const top = high.empty() ? std::max(low[i], ground) + height : high[i];
      if (low[i] - ground < top - low[i])
        shelter[i] = std::clamp(scene.codec().encode_ceiling(top), shelter[i], height_limit);
    }
  }
  return shelter;
}

class Shelter final : public Process {
 public:
  explicit Shelter(Simulation& simulation) : scene_(simulation.scene()), solver_(simulation.solver()) {}

  void begin_frame(Maps const& before, Maps const& maps) override {
    if (!std::exchange(is_set_, true) || maps.colliders != before.colliders || maps.surface != before.surface)
      solver_.set(plane::shelter, shelter_of(scene_, maps));
  }

 private:
  Scene const& scene_;
  Solver& solver_;
  bool is_set_ = false;
};

}  // namespace

ProcessKind const& shelter_process() {
  static ProcessKind const kind{
      .applies = [](Settings const& settings) { return has_solids().holds(settings); },
      .make = make_process<Shelter>,
      .planes = {&plane::shelter, &plane::solid_top}};
  return kind;
}

}  // namespace slipface
