#pragma once

#include "c_api/place_text.hpp"
#include "c_api/request.hpp"
#include "c_api/stored_maps.hpp"
#include "checks/diagnostics.hpp"
#include "checks/workbench.hpp"
#include "contact/forces/collider_force.hpp"
#include "io/state/checkpoint_file.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {

/// A shot whose maps and layers stay in memory. It gives the pixels that `run` would write.
class Session {
 public:
  /// `reporter` must outlive it.
  Session(Request const& request, Reporter const& reporter);
  Session(Session const&) = delete;
  Session& operator=(Session const&) = delete;
  /// Writes the trace and the log of kernels, if they were asked for.
  ~Session();

  /// For the frames that follow.
  void replace(std::string_view option, std::size_t index, Handed const& handed);
  /// Where a rigid collider is when the next frame ends. Before the first frame, that is also where it
  /// starts.
  void set_pose(std::size_t index, RigidPose pose);
  /// Of the last frame.
  [[nodiscard]] ColliderForce force_on(std::size_t index);
  /// A frame that an earlier call left unfinished is the first. Throws Stopped if the reporter asks.
  void advance(int frames);

  [[nodiscard]] InputFacts const& facts() const { return inputs_.facts(); }
  [[nodiscard]] Simulation& simulation();
  /// The last that is finished.
  [[nodiscard]] int frame() const;

  /// Fills `values` with a window of a layer, row by row and with each cell's channels together.
  void read_layer(Layer const& layer, Rect window, std::span<float> values);
  void write_layer(Layer const& layer, Path const& path, Settings const& asked,
                   std::optional<MapPlace> const& place);

  void save(Path const& path);
  /// Goes to the state that a session with the same first maps and options saved. If it fails, nothing
  /// changes.
  void load(Path const& path);
  /// Undoing takes back what has been replaced since the mark.
  void mark_changes() { marked_ = next_; }
  void undo_changes();

 private:
  [[nodiscard]] Settings const& settings() const { return scene_.settings(); }
  /// Those that the layers need.
  [[nodiscard]] std::set<Plane const*> kept_planes() const;
  [[nodiscard]] std::unique_ptr<Simulation> start_afresh(RigidPoses const& poses) const;
  /// What `use` is given serves only for the window.
  void use_layer(Layer const& layer, Rect window, std::function<void(AreaFiller const&)> const& use);
  void read_heights(std::span<float> values);
  [[nodiscard]] SettingsRecord identity() const;
  /// The rest of `load`, once the scene has the model of the state in `parts`.
  void take_up(CheckpointParts& parts, std::int64_t steps, Path const& path);

  Reporter const* reporter_;
  Inputs inputs_;
  Scene scene_;
  /// Those that the settings name, which are never overwritten.
  FileSet files_;
  Diagnostics diagnostics_;
  Workbench bench_;
  std::unique_ptr<Simulation> simulation_;
  Maps next_;
  std::optional<Maps> marked_;
  /// Colliders have been posed before the first frame, and the simulation does not have them there yet.
  bool must_restart_ = false;
};

/// Refuses a window that does not lie within a map of that size, or that `room` values do not fit exactly.
void check_window(Rect window, Size map, Layer const& layer, std::size_t room);

/// The pixels that `settle` would write.
[[nodiscard]] Field<float> settled_heights(Inputs const& inputs, Reporter const& reporter);

}  // namespace slipface
