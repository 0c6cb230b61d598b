#pragma once

#include "base/reporter.hpp"
#include "job/parameters.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// What is known of the main input, at the resolution that it is simulated and written at.
struct InputFacts {
  RasterHeader header;
  CellSize cell;
  double height_scale = 1;
  double lowest = 0;
  double highest = 0;
  /// It wraps, and its last row and column repeat the first. Maps are without them, and outputs must have
  /// them again.
  bool repeats_border = false;
  /// Empty for a single file.
  Tiling tiling;
  bool has_nodata = false;
};

/// What a caller has in memory, in place of a file.
using Handed = std::variant<Field<float>, Field<double>, Mesh>;

/// What a map is for: the input, a control or a collider.
struct MapUse {
  std::string option;
  Control const* control = nullptr;
  std::optional<std::size_t> collider;
  /// Of a colour.
  int channel = 0;

  [[nodiscard]] bool is_input() const { return control == nullptr && !collider; }
};

/// Reads maps onto the grid of the simulation, which the first frame of the input decides. Each call reads
/// `handed` unless it is null, and then `path` is only its name.
class MapReader {
 public:
  MapReader(Settings settings, Path const& input, Handed const* handed, Reporter const& reporter, Team team);

  [[nodiscard]] InputFacts const& facts() const { return facts_; }
  /// The same, before --resolution.
  [[nodiscard]] InputFacts const& file_facts() const { return file_; }
  [[nodiscard]] bool changes_resolution() const { return facts_.header.size != file_.header.size; }
  [[nodiscard]] Map const& first_surface() const { return surface_; }
  /// Of that surface, if it is known.
  [[nodiscard]] std::optional<Statistics> const& range() const { return range_; }

  [[nodiscard]] Field<float> read(MapUse const& use, Path const& path, Handed const* handed,
                                  Reporter const& reporter) const;
  /// Refuses a file that does not fit the input, by its header alone.
  void check(MapUse const& use, Path const& path) const {
    check_fit(use, path, read_map_header(path, options_for(use)));
  }

 private:
  void choose_resolution(Reporter const& reporter);
  [[nodiscard]] ReadOptions options_for(MapUse const& use) const;
  void check_fit(MapUse const& use, Path const& path, RasterHeader const& header) const;
  [[nodiscard]] Heightmap read_any(MapUse const& use, Path const& path, Handed const* handed) const;
  [[nodiscard]] Field<float> read_channel(MapUse const& use, Path const& path, Handed const* handed,
                                          Reporter const& reporter) const;
  /// From the grid of the input's file.
  [[nodiscard]] Field<float> onto_grid(MapUse const& use, Field<float> map) const;

  Settings settings_;
  Team team_;
  InputFacts file_, facts_;
  std::optional<Statistics> range_;
  Map surface_;
};

}  // namespace slipface
