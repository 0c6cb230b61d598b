#pragma once

#include "contact/workspace.hpp"
#include "io/mesh/point_clouds.hpp"

namespace slipface::contact {

/// The sand that is in flight. It stays on the device, in the order in which it was launched.
class Parcels {
 public:
  /// Sets the workspace's constants for the air.
  Parcels(Workspace& workspace, Units const& units, Settings const& settings);

  [[nodiscard]] Buffer const& buffer() const { return parcels_; }
  /// Scratch, for the slots of those that land in a press.
  [[nodiscard]] Buffer const& landings() const { return landings_; }
  /// Reads all parcels, and adds a place to fall back on for those that have been only over frozen ground. It
  /// waits for the device, and `write` gives them to it.
  [[nodiscard]] std::vector<Parcel> with_refuges(Maps const& maps) const;
  void write(std::vector<Parcel> const& parcels) { send_all(workspace_.device(), parcels_, parcels); }
  /// Clears away those that have landed, and makes new ones larger as the slots run out.
  void begin_stride(Status const& status);

  /// There are no colours unless the sand has them.
  void add_grains(std::vector<Grain>& grains, std::vector<Rgb>& colors) const;

  void save(StateParts& state) const;
  void load(StateParts const& state);

 private:
  [[nodiscard]] std::vector<Parcel> read() const;
  [[nodiscard]] std::vector<Rgb> read_colors(std::size_t count) const;

  Workspace& workspace_;
  Units units_;
  int least_size_;
  Buffer parcels_, kept_, kept_colors_, landings_, counts_;
  Kernel count_, close_up_;
  std::shared_ptr<KernelLog::Checksum> watched_;
};

}  // namespace slipface::contact
