#include "job/inputs/collider_way.hpp"

#include "contact/geometry/mesh_path.hpp"

namespace slipface {
namespace {

/// In frames. A segment is not cut in two if it is shorter than this.
constexpr double shortest_cut = 1.0 / 32;
/// A key that is so near to the end of a segment counts as being there.
constexpr double key_tolerance = 1e-3;
/// A segment is compared with the true way at no more keys than this, and at two more shares. Those are
/// uneven, so that a wheel cannot hide whole turns between them.
constexpr std::ptrdiff_t most_probed_keys = 16;
constexpr std::array probed_shares{0.5, 0.19};

bool have_same_vertices(Shape const& from, Shape const& to) {
  return from->underside.empty() && to->underside.empty() && to->mesh.has_faces_of(from->mesh);
}

/// The furthest that a vertex of `shape` is from where it would be at a share of the straight way.
double greatest_miss(Shape const& from, Shape const& to, Shape const& shape, double share) {
  double most = 0;
  for (std::size_t i = 0; i < from->mesh.vertices.size(); ++i)
    most = std::max(most,
                    squared_length(offset_of(shape->mesh.vertices[i],
                                             between(from->mesh.vertices[i], to->mesh.vertices[i], share))));
  return std::sqrt(most);
}

}  // namespace

ColliderWay::ColliderWay(std::function<Shape(double)> pose, Poses poses, std::vector<double> keys,
                         double tolerance)
    : pose_(std::move(pose)), poses_(poses), keys_(std::move(keys)), tolerance_(tolerance) {
  for (double& key : keys_) key = std::abs(key - std::round(key)) < key_tolerance ? std::round(key) : key;
  keys_.erase(std::unique(keys_.begin(), keys_.end()), keys_.end());
}

Shape ColliderWay::shape_at(double time) const {
  if (!keys_.empty()) time = std::clamp(time, keys_.front(), keys_.back());
  Shape& shape = shapes_[time];
  if (!shape) shape = pose_(time);
  return shape;
}

bool ColliderWay::cut(double first, double last, std::vector<double>& ends) const {
  Shape const from = shape_at(first);
  Shape const to = shape_at(last);
  auto const begin = std::ranges::upper_bound(keys_, first + shortest_cut / 2);
  auto const keys =
      std::max<std::ptrdiff_t>(std::ranges::lower_bound(keys_, last - shortest_cut / 2) - begin, 0);
  std::vector<double> probes;
  probes.reserve(probed_shares.size() + most_probed_keys);
  for (double const share : probed_shares) probes.push_back(first + (last - first) * share);
  for (std::ptrdiff_t key = 0; key < keys; key += 1 + keys / most_probed_keys) probes.push_back(begin[key]);
  double miss = 0;
  for (double const time : probes) {
    Shape const shape = shape_at(time);
    if (!have_same_vertices(from, to) || !have_same_vertices(from, shape)) return false;
    miss = std::max(miss, greatest_miss(from, to, shape, (time - first) / (last - first)));
    if (miss > tolerance_ && last - first > shortest_cut) {
      double const middle = keys > 0 ? begin[keys / 2] : (first + last) / 2;
      return cut(first, middle, ends) && cut(middle, last, ends);
    }
  }
  ends.push_back(last);
  // A jump, however short its segment, leaves a probe about half of the way off.
  return miss <= 4 * tolerance_ || miss < 0.45 * greatest_miss(from, to, to, 0);
}

void ColliderWay::cut_frame(double frame, std::vector<double>& ends) const {
  std::vector<double> found;
  // What jumps takes the whole frame over it, as it would in a file for each frame.
  if (poses_ == Poses::on_frames || !cut(frame, frame + 1, found)) found = {frame + 1};
  ends.insert(ends.end(), found.begin(), found.end());
}

std::vector<MotionSegment> ColliderWay::segments(double first, double last) const {
  std::scoped_lock const lock(mutex_);
  std::vector<double> ends;
  if (poses_ == Poses::on_keys) {
    auto const after = std::ranges::upper_bound(keys_, first);
    ends.push_back(after != keys_.begin() ? after[-1] : first);
    for (auto key = after; ends.back() < last; ++key) {
      ends.push_back(key != keys_.end() ? *key : last);
      if (key == keys_.end()) break;
    }
  } else {
    ends.push_back(std::floor(first));
    while (ends.back() < last) cut_frame(ends.back(), ends);
  }
  std::vector<MotionSegment> segments;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    if (ends[i] <= first || ends[i - 1] >= last) continue;
    MotionSegment& segment = segments.emplace_back(MotionSegment{shape_at(ends[i - 1]), shape_at(ends[i]),
                                                                 (ends[i - 1] - first) / (last - first),
                                                                 (ends[i] - first) / (last - first)});
    if (poses_ != Poses::on_frames && have_same_vertices(segment.from, segment.to) &&
        segment.from->mesh.vertices == segment.to->mesh.vertices)
      segment.to = segment.from;
  }
  double const oldest_needed = poses_ == Poses::on_keys ? ends.end()[-2] : std::floor(last);
  shapes_.erase(shapes_.begin(),
                shapes_.lower_bound(keys_.empty() ? oldest_needed : std::min(oldest_needed, keys_.back())));
  return segments;
}

Shape shape_on(MotionSegment const& segment, double share) {
  share = segment.share_at(share);
  if (share == 0 || share == 1 || segment.from == segment.to || !have_same_vertices(segment.from, segment.to))
    return share < 0.5 ? segment.from : segment.to;
  Mesh mesh = segment.to->mesh;
  mesh.vertices = MeshPath(segment.from->mesh, segment.to->mesh).vertices_at(share);
  return Shape({std::move(mesh)}, segment.to.name_or(""));
}

}  // namespace slipface
