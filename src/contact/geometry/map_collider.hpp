#pragma once

#include "grid/rect_index.hpp"
#include "scene/scene.hpp"

namespace slipface::contact {

/// The underside of one connected piece of a collider, over a rectangle of the map.
struct Footprint {
  Rect area;
  /// `no_ground` where the piece is not.
  Field<Quanta> underside;
  /// Right, down the picture and up, in world units a second. Empty if the piece stands still.
  Field<std::array<float, 3>> velocity;

  [[nodiscard]] Quanta at(int x, int y) const {
    return area.contains(x, y) ? underside(x - area.left, y - area.top) : no_ground;
  }
};

using Footprints = std::vector<std::shared_ptr<Footprint const>>;

/// A collider that is given as a map of underside heights. From one map to the next, each separate piece
/// slides to its match; see `match_pieces`.
class MapCollider {
 public:
  MapCollider(Scene const& scene, double frame_seconds) : scene_(&scene), frame_seconds_(frame_seconds) {}

  /// Takes the collider's way through a frame.
  void begin_frame(std::vector<MotionSegment> segments);
  /// Adds its pieces as they are at a share of the frame.
  void add_footprints(double share, Footprints& footprints) const;
  /// The most cells that any piece travels in a frame, at the pace of the fastest segment.
  [[nodiscard]] int cells_travelled() const;
  /// Whether it has the same shape all through the frame.
  [[nodiscard]] bool rests() const { return segments_.size() == 1 && segments_[0].from == segments_[0].to; }

 private:
  /// A piece on its way along a segment. It slides by (x, y) whole cells while its shape blends.
  struct Slide {
    /// Null for a piece that stands still, or has just appeared.
    std::shared_ptr<Footprint const> from;
    std::shared_ptr<Footprint const> to;
    int x = 0;
    int y = 0;
  };

  [[nodiscard]] std::vector<Slide> slides_along(MotionSegment const& segment) const;
  /// At a share of a segment that lasts so many seconds.
  [[nodiscard]] Footprint blend(Slide const& slide, double share, double seconds) const;

  Scene const* scene_;
  double frame_seconds_;
  std::vector<MotionSegment> segments_;
  /// The slides of each segment.
  std::vector<std::vector<Slide>> slides_;
};

/// Footprints at one instant, indexed so that a window costs only as much as those that reach into it.
class FootprintIndex {
 public:
  /// `period` is the size of a map that wraps, and otherwise empty.
  FootprintIndex(Footprints footprints, Size period);

  [[nodiscard]] Footprints const& footprints() const { return footprints_; }
  /// The lowest underside over each cell of the window, with its velocity.
  [[nodiscard]] Footprint lowest_over(Rect window) const;

 private:
  Footprints footprints_;
  /// On a map that wraps, each footprint has nine places in a row here: its own, and one across each seam.
  RectIndex places_;
  int copies_;
};

}  // namespace slipface::contact
