#pragma once

#include "models/sandbox.hpp"
#include "scene/maps.hpp"

namespace slipface {

/// Turns a scene from world units into quanta. The codec depends on the settings and the first frame alone,
/// so jobs for different frames of one shot agree. What does not fit is an InputError.
class SceneEncoder {
 public:
  /// `name` is the input's, for messages.
  SceneEncoder(Settings settings, Maps first, std::string const& name);

  [[nodiscard]] Settings const& settings() const { return settings_; }
  [[nodiscard]] Maps const& first() const { return first_; }
  [[nodiscard]] HeightCodec const& codec() const { return codec_; }
  [[nodiscard]] Size size() const { return first_.surface->size(); }
  [[nodiscard]] Quanta repose_step() const { return step_for(settings_.slope); }
  [[nodiscard]] bool has_bedrock() const { return first_.bedrock || settings_.sand_depth; }
  /// The volume of one quantum on one cell.
  [[nodiscard]] double quantum_volume() const { return codec_.quantum() * settings_.physics.cell.area(); }

  /// The first frame.
  [[nodiscard]] Scene scene() const;

  [[nodiscard]] Field<Quanta> bedrock(Maps const& maps) const;
  [[nodiscard]] Field<Quanta> repose_steps(Maps const& maps) const;
  [[nodiscard]] Field<Quanta> force(Maps const& maps) const;
  /// What each cell gains in the frame that leads from `before` to `maps`.
  [[nodiscard]] Field<Quanta> sources(Maps const& before, Maps const& maps) const;

  /// A row of heights in world units. A cell that sand has not touched has exactly its input's value.
  void decode_row(Field<Quanta> const& heights, Maps const& maps, int y, float* row) const;
  [[nodiscard]] Field<float> decode(Field<Quanta> const& heights, Maps const& maps) const;
  /// The depth of sand on one cell of a scene with bedrock, given its height in both forms.
  [[nodiscard]] float depth_at(Maps const& maps, std::size_t index, Quanta quanta, float height) const;

 private:
  [[nodiscard]] bool has_repose_map() const { return first_.angles || settings_.angle_noise > 0; }
  [[nodiscard]] Field<float> slopes(Maps const& maps) const;
  [[nodiscard]] Quanta step_for(double slope) const;
  [[nodiscard]] double rock_height(Maps const& maps, std::size_t index) const;
  [[nodiscard]] Quanta rock_quanta(Maps const& maps, std::size_t index) const;

  Settings settings_;
  Maps first_;
  HeightCodec codec_;
};

}  // namespace slipface
