#include "job/outputs/scenery.hpp"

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

/// The values of a layer in an area, with each cell's channels side by side.
Field<float> values_in(AreaFiller const& fill, int channels, Rect area) {
  Field<float> values(area.widened(channels).size());
  fill(area, values.begin());
  return values;
}

/// From 0 for sand at rest to 1 for sand in full flow.
Field<float> sliding_in(Scene const& scene, AreaFiller const& velocity, Rect area) {
  // The speed of a fall over a thousandth of the map, so that the look does not depend on its scale.
  double const brisk =
      std::sqrt(2e-3 * scene.settings()[param::gravity] * longer_side(scene.band().whole, scene.cell()));
  Field<float> const velocities = values_in(velocity, 3, area);
  return generate(area.size(), [&](int x, int y) {
    double const right = velocities(3 * x, y);
    double const up_the_picture = velocities(3 * x + 1, y);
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

/// Those of the sand on objects, and in the air.
void add_loose_paints(Snapshot const& snapshot, std::span<Rgb const> swatches, Scenery& scenery) {
  Rect area;
  for (CarriedCell const& cell : snapshot.carried) area = area.united(Rect::of_cell(cell.x, cell.y));
  Field<float> const colors =
      area.empty() ? Field<float>() : values_in(snapshot.filler(carried_color_layer()), 3, area);
  scenery.carried_paints.clear();
  for (Facet const& facet : scenery.carried) {
    float const* const color = &colors(3 * (static_cast<int>(facet[0][0] / scenery.cell.x) - area.left),
                                       static_cast<int>(facet[0][1] / scenery.cell.y) - area.top);
    scenery.carried_paints.push_back(
        paint_for({color[0], color[1], color[2]}, swatches, random_share(scenery.carried_paints.size(), 5)));
  }
  scenery.flying_paints.clear();
  for (std::size_t i = 0; i < snapshot.grains.size(); ++i) {
    if (snapshot.grains[i].flying != 0)
      scenery.flying_paints.push_back(
          paint_for(snapshot.grain_colors[i], swatches, random_share(snapshot.grains[i].id, 6)));
  }
}

/// Sets all that is not ground.
void set_objects(Snapshot const& snapshot, Scenery& scenery) {
  scenery.balls = spheres_of(snapshot.balls);
  scenery.colliders.clear();
  for (std::size_t i = 0; i < snapshot.maps.colliders.size(); ++i) {
    Shape const& shape = snapshot.maps.colliders[i];
    Mesh mesh = shape->mesh;
    for (Point& vertex : mesh.vertices) vertex[2] += snapshot.lifts.empty() ? 0 : snapshot.lifts[i];
    add_facets(mesh, scenery.colliders);
    if (!shape->underside.empty())
      add_facets(shape->underside, snapshot.heights_in(snapshot.scene->cells()), scenery.cell,
                 scenery.colliders);
  }
  scenery.carried = carried_facets(snapshot);
  scenery.flying.clear();
  for (Grain const& grain : snapshot.grains) {
    if (grain.flying != 0)
      scenery.flying.push_back({{grain.position[0], grain.position[2], grain.position[1]}, grain.radius});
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

std::vector<Rect> SceneryKeeper::refresh(Field<float>& field, Size size, Band const& band,
                                         Source const& source) const {
  if (!band.team.alone()) {
    field = gathered(resampled(source(Rect::of(band.size())), band, size), Band{size, band.team});
    return {Rect::of(size)};
  }
  if (field.empty()) field = Field<float>(size, 0);
  std::vector<Rect> changed;
  changed.reserve(areas_.size());
  for (Rect const area : areas_)
    changed.push_back(resample_area(source, band.whole, covering_area(area, band.whole, size), field));
  return changed;
}

void SceneryKeeper::refresh_paints(Snapshot const& snapshot) {
  AreaFiller const fill = snapshot.filler(color_layer());
  std::vector<Rect> changed;
  for (int channel = 0; channel < 3; ++channel) {
    std::vector<Rect> const found =
        refresh(colors_.at(channel), pixels_, snapshot.scene->band(),
                [&](Rect area) { return channel_of(values_in(fill, 3, area), channel); });
    changed.resize(found.size());
    std::ranges::transform(changed, found, changed.begin(), &Rect::united);
  }
  if (!snapshot.scene->team().is_root()) return;
  if (scenery_.paints.empty()) {
    scenery_.paints = Field<Paint>(pixels_);
    changed = {Rect::of(pixels_)};
  }
  for (Rect const area : changed) {
    for (int y = area.top; y < area.bottom; ++y) {
      for (int x = area.left; x < area.right; ++x) {
        scenery_.paints(x, y) = paint_for({colors_[0](x, y), colors_[1](x, y), colors_[2](x, y)}, swatches_,
                                          random_share(x, y, 4));
      }
    }
    scenery_.changed_pixels.push_back(area);
  }
}

Scenery const& SceneryKeeper::update(Snapshot const& snapshot, PatchSet const* changed) {
  Scene const& scene = *snapshot.scene;
  Band const band = scene.band();
  bool const reads_all = changed == nullptr || scenery_.heights.empty();
  areas_ = reads_all ? std::vector{scene.cells()} : changed->areas(scene.cells());
  scenery_.map = band.whole;
  scenery_.cell = scene.cell();
  scenery_.changed_heights =
      refresh(scenery_.heights,
              {std::min(band.whole.width, pixels_.width), std::min(band.whole.height, pixels_.height)}, band,
              [&](Rect area) { return snapshot.heights_in(area); });

  scenery_.changed_pixels.clear();
  auto const refresh_pixels = [&](Field<float>& field, Source const& source) {
    std::ranges::copy(refresh(field, pixels_, band, source), std::back_inserter(scenery_.changed_pixels));
  };
  if (scene.has_bedrock())
    refresh_pixels(scenery_.sand_depth,
                   [fill = snapshot.filler(sand_layer())](Rect area) { return values_in(fill, 1, area); });
  if (snapshot.layers.contains(&velocity_layer())) {
    refresh_pixels(scenery_.sliding, [&, fill = snapshot.filler(velocity_layer())](Rect area) {
      return sliding_in(scene, fill, area);
    });
  }
  if (Map const& shares =
          snapshot.maps[snapshot.maps[control::wetness] ? control::wetness : control::compress];
      shares && reads_all)
    refresh_pixels(scenery_.wetness, [&](Rect area) { return cropped(*shares, area); });
  if (Map const& plants = snapshot.maps[control::vegetation]; plants && reads_all)
    refresh_pixels(scenery_.plants, [&](Rect area) { return cropped(*plants, area); });
  set_objects(snapshot, scenery_);
  if (swatches_.empty()) return scenery_;
  refresh_paints(snapshot);
  add_loose_paints(snapshot, swatches_, scenery_);
  return scenery_;
}

}  // namespace slipface
