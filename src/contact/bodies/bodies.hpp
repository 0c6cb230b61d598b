#pragma once

#include "contact/geometry/map_collider.hpp"
#include "contact/geometry/mesh_collider.hpp"
#include "contact/workspace.hpp"

namespace slipface::contact {

/// A scene's colliders and balls, and what kernels need to draw them. Colliders are bodies 0, 1 and so on,
/// and the balls follow. Meshes and balls are drawn on the device. Maps of undersides are drawn here.
class Bodies {
 public:
  Bodies(Simulation& simulation, Workspace const& workspace, Units const& units);

  void begin_frame(Maps const& before, Maps const& maps);

  /// Puts each collider on the segment that follows a share of the frame, and returns the share at which the
  /// first of those ends. All that follows is right only until then.
  double seek(double share);

  /// The mesh of each collider. That of a map of undersides has no faces.
  [[nodiscard]] std::span<MeshCollider> meshes() { return meshes_; }

  /// A batch on its way through a part of the frame.
  struct Passage {
    Batch batch;
    /// In world units: all that it passes through, and its lowest point at the start.
    Box bounds;
    double start = 0;
    /// In world units a second. Unset if it stands still, or is a ball, which makes its own demand on the
    /// clock.
    std::optional<double> speed;
  };
  /// The passage of every batch, from one share of the frame to another.
  [[nodiscard]] std::vector<Passage> passages(double first, double last) const;
  /// The lowest that the maps of undersides come on each square that they cover at either share, and on those
  /// beside it.
  [[nodiscard]] std::map<int, Quanta> lowest_undersides(double first, double last) const;
  /// The speed of the fastest map of undersides. Unset if they all stand still.
  [[nodiscard]] std::optional<double> speed_of_undersides() const;

  /// Sets the batches that are drawn from now on.
  void choose(std::vector<Batch> batches);
  /// Queues their poses at a share of the frame.
  void pose(double share);
  [[nodiscard]] std::vector<Batch> const& chosen() const { return chosen_; }
  /// MESH_ARGUMENTS, until the next pose.
  [[nodiscard]] Arguments bind() const;
  /// The maps of undersides over each listed square. Empty if there are none.
  [[nodiscard]] Buffer undersides() const { return maps_.empty() ? Buffer() : undersides_; }

 private:
  void upload_meshes();
  [[nodiscard]] FootprintIndex undersides_at(double share) const;
  /// The balls that are solids. Those that float on springs are not.
  [[nodiscard]] std::vector<Ball> solid_balls() const;
  /// The cells of a square, counted from the map's corner.
  [[nodiscard]] Rect window_of(int square) const {
    return workspace_.cells_of(square).moved(-units_.map.left, -units_.map.top);
  }

  Simulation& simulation_;
  Workspace const& workspace_;
  Units units_;
  std::vector<MeshCollider> meshes_;
  /// Each collider's way through this frame.
  std::vector<std::vector<MotionSegment>> ways_;
  /// By their numbers, the colliders that are maps in this frame.
  std::map<int, MapCollider> maps_;
  std::vector<Batch> chosen_;
  /// The layouts whose faces are on the device.
  std::vector<std::shared_ptr<MeshLayout const>> uploaded_;
  Buffer vertices_, corners_, triangles_, placements_, batches_, faces_, undersides_;
};

}  // namespace slipface::contact
