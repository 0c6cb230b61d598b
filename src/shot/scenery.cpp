#include "shot/scenery.hpp"

#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "models/avalanche/layers.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

std::vector<Sphere> spheres_of(std::vector<Ball> const& balls) {
  std::vector<Sphere> spheres;
  spheres.reserve(balls.size());
  for (Ball const& ball : balls) spheres.push_back({ball.position, ball.radius});
  return spheres;
}

/// From 0 for sand at rest to 1 for sand in full flow.
Field<float> sliding_of(Snapshot const& snapshot) {
  Scene const& scene = *snapshot.scene;
  // The speed of a fall over a thousandth of the map, so that the look does not depend on its scale.
  double const brisk =
      std::sqrt(2e-3 * scene.settings()[param::gravity] * longer_side(scene.band().whole, scene.cell()));
  Image const velocity = snapshot.image(velocity_layer());
  std::vector<float> row(std::size_t{3} * velocity.size.width);
  return generate(velocity.size, [&](std::size_t x, int y) {
    if (x == 0) velocity.fill_row(y, row.data());
    double const right = row[3 * x];
    double const up_the_picture = row[3 * x + 1];
    return static_cast<float>(
        std::min(1.0, std::sqrt(right * right + up_the_picture * up_the_picture) / brisk));
  });
}

/// Two for each square of four cells that all carry sand, unless the heights show it already.
std::vector<Facet> carried_facets(Snapshot const& snapshot) {
  CellSize const size = snapshot.scene->cell();
  std::vector<Facet> facets;
  for (CarriedCell const& first : snapshot.carried) {
    std::vector<Point> corners;
    bool is_buried = true;
    for (int corner = 0; corner < 4; ++corner) {
      std::span const row = snapshot.carried_in_row(first.y + corner / 2);
      auto const found = std::ranges::lower_bound(row, first.x + corner % 2, {}, &CarriedCell::x);
      if (found == row.end() || found->x != first.x + corner % 2) break;
      corners.push_back({(found->x + 0.5) * size.x, (found->y + 0.5) * size.y, snapshot.height_of(*found)});
      is_buried &= found->is_buried;
    }
    if (corners.size() == 4 && !is_buried)
      facets.insert(facets.end(),
                    {{corners[0], corners[1], corners[2]}, {corners[1], corners[3], corners[2]}});
  }
  return facets;
}

}  // namespace

Camera camera_for(Field<float> const& heights, Band const& band, CellSize cell,
                  std::vector<Ball> const& balls, View view, int longer_side_pixels) {
  Statistics const range = statistics_of(heights, band.team);
  Camera camera(band.whole, cell, range.min, range.max, view, longer_side_pixels);
  Slab<float> const rows(heights, band, [&](int rank) { return band.rows_of(rank).grown(1); });
  Silhouette own = camera.silhouette_of(band.rows(), std::cref(rows));
  camera.frame({band.team.combined(std::move(own.tops), std::ranges::min), band.team.max(own.bottom)},
               spheres_of(balls));
  return camera;
}

std::vector<Layer const*> layers_for_preview(Scene const& scene) {
  std::vector<Layer const*> layers = layers_of(scene.model());
  std::erase_if(layers, [&](Layer const* layer) {
    return layer != &velocity_layer() && !(layer == &sand_layer() && scene.has_bedrock());
  });
  return layers;
}

Scenery scenery_of(Snapshot const& snapshot, Size pixels) {
  Scene const& scene = *snapshot.scene;
  Band const band = scene.band();
  auto const whole_at = [&](Size size, Field<float> const& own) {
    return gathered(resampled(own, band, size), Band{size, band.team});
  };
  Scenery scenery{.map = band.whole, .cell = scene.cell(), .balls = spheres_of(snapshot.balls)};
  if (scene.has_bedrock()) scenery.sand_depth = whole_at(pixels, snapshot.image(sand_layer()).to_field());
  if (Map const& shares =
          snapshot.maps[snapshot.maps[control::wetness] ? control::wetness : control::compress])
    scenery.wetness = whole_at(pixels, *shares);
  if (Map const& plants = snapshot.maps[control::vegetation]) scenery.plants = whole_at(pixels, *plants);
  if (snapshot.layers.contains(&velocity_layer())) scenery.sliding = whole_at(pixels, sliding_of(snapshot));
  Field<float> const heights = snapshot.heights_in(scene.cells());
  scenery.heights = whole_at(
      {std::min(band.whole.width, pixels.width), std::min(band.whole.height, pixels.height)}, heights);
  for (Shape const& shape : snapshot.maps.colliders) {
    add_facets(shape->mesh, scenery.colliders);
    add_facets(shape->underside, heights, scenery.cell, scenery.colliders);
  }
  scenery.carried = carried_facets(snapshot);
  for (Grain const& grain : snapshot.grains) {
    if (grain.flying != 0)
      scenery.flying.push_back({{grain.position[0], grain.position[2], grain.position[1]}, grain.radius});
  }
  return scenery;
}

}  // namespace slipface
