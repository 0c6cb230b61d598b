#include "shot/scenery.hpp"

#include "base/hash.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "models/avalanche/layers.hpp"
#include "preview/swatches.hpp"
#include "processes/color.hpp"
#include "scene/colors.hpp"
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

/// On rank 0, the colours of a layer at the size of the ground's pixels.
Field<Rgb> colors_at(Snapshot const& snapshot, Layer const& layer, Size pixels) {
  Band const band = snapshot.scene->band();
  Field<float> all(snapshot.scene->cells().widened(3).size());
  snapshot.filler(layer)(snapshot.scene->cells(), all.begin());
  Field<Rgb> colors(pixels);
  for (int channel = 0; channel < 3; ++channel) {
    Field<float> const values =
        gathered(resampled(channel_of(all, channel), band, pixels), Band{pixels, band.team});
    for (std::size_t i = 0; i < values.cells(); ++i) colors[i].at(channel) = values[i];
  }
  return colors;
}

void add_paints(Snapshot const& snapshot, Size pixels, std::span<Rgb const> swatches, Scenery& scenery) {
  Field<Rgb> colors = colors_at(snapshot, color_layer(), pixels);
  scenery.paints = generate(
      pixels, [&](int x, int y) { return paint_for(colors(x, y), swatches, random_share(x, y, 4)); });
  if (!scenery.carried.empty()) colors = colors_at(snapshot, carried_color_layer(), scenery.map);
  for (Facet const& facet : scenery.carried) {
    Rgb const& color = colors.clamped(static_cast<int>(facet[0][0] / scenery.cell.x),
                                      static_cast<int>(facet[0][1] / scenery.cell.y));
    scenery.carried_paints.push_back(
        paint_for(color, swatches, random_share(scenery.carried_paints.size(), 5)));
  }
  for (std::size_t i = 0; i < snapshot.grains.size(); ++i) {
    if (snapshot.grains[i].flying != 0)
      scenery.flying_paints.push_back(
          paint_for(snapshot.grain_colors[i], swatches, random_share(snapshot.grains[i].id, 6)));
  }
}

}  // namespace

std::vector<Rgb> swatches_for(Scene const& scene) {
  if (!scene.settings().has(control::color)) return {};
  // Every so many cells of the whole map, so that all teams of ranks choose alike.
  int const stride = 1 + std::max(scene.band().whole.width, scene.band().whole.height) / 256;
  std::vector<Rgb> all;
  for (Control const* control : {&control::color, &control::color_below, &control::emit_color}) {
    std::vector<Rgb> colors;
    for (int y = round_up(scene.band().top(), stride) - scene.band().top(); y < scene.size().height;
         y += stride) {
      auto const row = [&](int channel) {
        return given_color(*control, scene.settings(), scene.first(), channel,
                           {0, y, scene.size().width, y + 1});
      };
      std::array const channels{row(0), row(1), row(2)};
      for (int x = 0; x < scene.size().width; x += stride)
        colors.push_back({channels[0][x], channels[1][x], channels[2][x]});
    }
    std::ranges::copy(scene.team().joined(colors), std::back_inserter(all));
  }
  return choose_swatches(all);
}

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
    if (layer->needs == control::color.name) return !scene.settings().has(control::color);
    return layer != &velocity_layer() && !(layer == &sand_layer() && scene.has_bedrock());
  });
  return layers;
}

Scenery scenery_of(Snapshot const& snapshot, Size pixels, std::span<Rgb const> swatches) {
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
  for (std::size_t i = 0; i < snapshot.maps.colliders.size(); ++i) {
    Shape const& shape = snapshot.maps.colliders[i];
    Mesh mesh = shape->mesh;
    for (Point& vertex : mesh.vertices) vertex[2] += snapshot.lifts.empty() ? 0 : snapshot.lifts[i];
    add_facets(mesh, scenery.colliders);
    add_facets(shape->underside, heights, scenery.cell, scenery.colliders);
  }
  scenery.carried = carried_facets(snapshot);
  for (Grain const& grain : snapshot.grains) {
    if (grain.flying != 0)
      scenery.flying.push_back({{grain.position[0], grain.position[2], grain.position[1]}, grain.radius});
  }
  if (!swatches.empty()) add_paints(snapshot, pixels, swatches, scenery);
  return scenery;
}

}  // namespace slipface
