#pragma once

#include "contact/pose.hpp"
#include "models/momentum.hpp"
#include "shot/inputs.hpp"
#include "sim/simulation.hpp"

namespace slipface {

/// A frame as it comes off the device. Fields that no output needs are empty.
struct Snapshot {
  int frame = 0;
  Scene const* scene = nullptr;
  Maps maps;
  Field<Quanta> quanta;
  /// The rock that has turned to sand, and the sand in the air.
  Field<Quanta> worn, load;
  Field<std::uint8_t> unstable;
  Field<std::uint8_t> touched;
  /// In quanta.
  Field<float> flow;
  Field<float> pressure;
  /// In world units, and a second.
  Field<float> moving;
  FieldPair velocity;
  /// In cells.
  FieldPair drift;
  std::vector<Ball> balls;

  [[nodiscard]] Field<float> heights() const { return scene->decode(quanta, maps); }
  /// With a row of each neighbouring band, for slopes.
  [[nodiscard]] Widened<float> surface() const { return {heights(), scene->band(), 1}; }
  /// The depth of sand above the bedrock, or above `floor` if there is none.
  void depth_row(int y, double floor, float* row) const;
  /// Right, down the picture and up, along the `surface`.
  [[nodiscard]] Velocity velocity_at(Widened<float> const& surface, int x, int y) const;
  [[nodiscard]] Scenery scenery() const;
};

/// Those that a simulation must keep from the start, for the layers that the settings ask for.
[[nodiscard]] std::set<Plane const*> planes_for_layers(Settings const& settings);
/// With all that `layers` need. `pressure` may be null unless that is one of them.
[[nodiscard]] Snapshot take_snapshot(Simulation& simulation, std::vector<Layer> const& layers,
                                     Pressure* pressure);
/// What the `sand` layer is measured from, where there is no bedrock.
[[nodiscard]] double floor_of(Settings const& settings, Inputs const& inputs);

[[nodiscard]] std::vector<Sphere> spheres_of(std::vector<Ball> const& balls);

/// A layer of a snapshot, which must outlive it. `floor` is as for `depth_row`.
[[nodiscard]] Image layer_image(Snapshot const& snapshot, Layer layer, double floor);

/// What 0 and 65535 stand for in each layer of a 16-bit sequence. It does not depend on the frames asked for.
[[nodiscard]] std::map<Layer, Range> layer_ranges(Settings const& settings, Inputs const& inputs);
/// Refuses a format that would put the input's heights in the wrong place.
void check_placing(ImageFormat format, Settings const& settings, Inputs const& inputs);
/// Says how to read 16-bit layers back.
void report_ranges(std::map<Layer, Range> const& ranges, Inputs const& inputs, Reporter const& reporter);
void report_clipping(std::size_t clipped, Reporter const& reporter);

}  // namespace slipface
