#include "contact/displace/packing.hpp"

#include "scene/ground.hpp"

namespace slipface::contact {
namespace {

constexpr PlaneOf<Quanta> packed_plane{{.name = "packed", .role = Role::aside, .saved = Saved::or_afresh}};

/// How kernels take the share of pressed sand that is lost.
std::int32_t in_65536ths(double share) { return static_cast<std::int32_t>(std::lround(share * 65536)); }

}  // namespace

Packing::Packing(Board& board, Scene const& scene) : board_(board), scene_(scene) {
  GroundMaterial const ground(scene.settings(), scene.first());
  numbers_ = {in_65536ths(ground.compress(0)),
              scene.codec().encode_length(scene.settings()[param::packing_depth]),
              in_65536ths(ground.packing_limit().value_or(-1)), 0};
  set(scene.first());
}

void Packing::set(Maps const& maps) {
  if (compress_ == maps[control::compress] && wetness_ == maps[control::wetness]) return;
  compress_ = maps[control::compress];
  wetness_ = maps[control::wetness];
  GroundMaterial const ground(scene_.settings(), maps);
  if (!ground.compress_varies()) return;
  Field<std::int32_t> shares(scene_.size());
  for (std::size_t i = 0; i < shares.cells(); ++i) shares[i] = in_65536ths(ground.compress(i));
  shares_ = board_.device().upload(shares.values());
}

Buffer Packing::so_far() const { return board_[packed_plane]; }

void prepare_packing(Scene const& scene, Sandbox& sandbox) {
  GroundMaterial const ground(scene.settings(), scene.first());
  if (ground.packing_limit() && (ground.compress_varies() || ground.compress(0) > 0))
    sandbox.extras.insert(&packed_plane);
}

Layer const& packed_layer() {
  static Layer const layer{
      .name = "packed",
      .is_zero_until_moved = true,
      .planes = {&packed_plane},
      .range =
          [](Settings const& settings, Range heights) {
            return Range{0, std::max(heights.high - heights.low, settings[param::packing_depth])};
          },
      .capture =
          [](Simulation& simulation, Rect window) {
            return scaled_layer(simulation.board().copy(packed_plane, window),
                                simulation.scene().codec().quantum());
          }};
  return layer;
}

}  // namespace slipface::contact
