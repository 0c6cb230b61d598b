// The formats that hold one list of vertices: OBJ, with or without a point cache, STL and PLY.

#include <numeric>

#include "base/text.hpp"
#include "grid/polygon.hpp"
#include "io/animation/readers.hpp"

namespace slipface {
namespace {

class PlainMesh final : public Animation {
 public:
  PlainMesh(GroupedMesh grouped, std::string format, Path const& path, std::unique_ptr<PointCache> cache)
      : mesh_(std::move(grouped.mesh)), cache_(std::move(cache)) {
    check_scene_limit(path, format == "OBJ" ? 0 : mesh_.triangles.size(), most_scene_triangles, "triangles");
    contents_.format = std::move(format);
    grouped.groups.insert(grouped.groups.begin(), MeshGroup());
    grouped.groups.push_back(
        {.first_corner = mesh_.polygons.size(), .first_triangle = mesh_.triangles.size()});
    for (std::size_t i = 0; i + 1 < grouped.groups.size(); ++i) {
      MeshGroup const& group = grouped.groups[i];
      MeshGroup const& next = grouped.groups[i + 1];
      if (next.first_triangle == group.first_triangle) continue;
      contents_.objects.push_back({group.name.empty() ? path.stem().string() : group.name, group.aliases,
                                   next.first_triangle - group.first_triangle});
      if (cache_) contents_.objects.back().deformers = {"point cache"};
      corners_.emplace_back(group.first_corner, next.first_corner);
    }
    if (!cache_) return;
    keys_ = cache_->times();
    contents_.clips = {{cache_->path().filename().string(), keys_.front(), keys_.back()}};
    contents_.side_files = {cache_->path()};
    if (cache_->is_turned())
      contents_.warnings.emplace_back("its point cache has Z up, and is turned to lie on the mesh");
  }

  void choose(std::vector<int> const& objects, std::vector<int> const& /*clips*/) override {
    if (objects.size() == corners_.size()) return;
    Mesh part;
    std::vector<int> numbers(mesh_.vertices.size(), -1);
    std::vector<int> polygon;
    for (int const object : objects) {
      for (std::size_t i = corners_[object].first; i < corners_[object].second; ++i) {
        int const vertex = mesh_.polygons[i];
        if (vertex < 0) {
          add_polygon(part, std::exchange(polygon, {}));
          continue;
        }
        if (numbers[vertex] < 0) {
          numbers[vertex] = static_cast<int>(kept_.size());
          kept_.push_back(vertex);
          part.vertices.push_back(mesh_.vertices[vertex]);
        }
        polygon.push_back(numbers[vertex]);
      }
    }
    mesh_ = std::move(part);
  }

  [[nodiscard]] Mesh at(double seconds) const override {
    Mesh mesh = mesh_;
    if (!cache_) return mesh;
    std::vector<Point> const all = cache_->at(seconds);
    for (std::size_t i = 0; i < mesh.vertices.size(); ++i)
      mesh.vertices[i] = all[kept_.empty() ? i : kept_[i]];
    return mesh;
  }

  [[nodiscard]] bool has_poses_between_keys() const override { return false; }

 private:
  Mesh mesh_;
  std::unique_ptr<PointCache> cache_;
  /// Where each object starts and ends among the file's polygons.
  std::vector<std::pair<std::size_t, std::size_t>> corners_;
  /// The file's number for each vertex. Empty if all are kept.
  std::vector<int> kept_;
};

}  // namespace

std::unique_ptr<Animation> animation_of(GroupedMesh mesh, std::string format, Path const& path,
                                        std::unique_ptr<PointCache> cache) {
  return std::make_unique<PlainMesh>(std::move(mesh), std::move(format), path, std::move(cache));
}

}  // namespace slipface
