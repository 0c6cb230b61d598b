#include "preview/shading.hpp"

#include <cmath>

#include "base/hash.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "preview/object_shade.hpp"

namespace slipface {
namespace {

/// The side of the squares of pixels in which the shadows of objects are looked for.
constexpr int shadow_square = 16;
constexpr float no_shadow = -1e30F;

/// The smallest run of rows that holds both.
Rows spanning(Rows a, Rows b) {
  if (a.count() == 0 || b.count() == 0) return a.count() == 0 ? b : a;
  return {std::min(a.top, b.top), std::max(a.bottom, b.bottom)};
}

/// Thin sand covers rock grain by grain, and slow sand slides likewise.
Paint paint_at(Scenery const& scenery, int x, int y) {
  if (!scenery.plants.empty() && 0.9 * scenery.plants(x, y) > random_share(x / 2, y / 2, 3))
    return Paint::plants;
  double const cell = std::min(scenery.cell.x * scenery.map.width / scenery.heights.width(),
                               scenery.cell.y * scenery.map.height / scenery.heights.height());
  if (!scenery.sand_depth.empty() && scenery.sand_depth(x, y) < (0.02 + 0.2 * random_share(x, y, 1)) * cell)
    return Paint::rock;
  if (!scenery.paints.empty()) return scenery.paints(x, y);
  return !scenery.sliding.empty() && scenery.sliding(x, y) > random_share(x, y, 2) ? Paint::sliding
                                                                                   : Paint::sand;
}

}  // namespace

float light_on(std::array<double, 3> const& normal, double sunshine) {
  double const direct =
      std::max(0.0, normal[0] * toward_sun[0] + normal[1] * toward_sun[1] + normal[2] * toward_sun[2]);
  // The sky lights what faces up, and the lit ground in front throws a little back.
  double const ambient = 0.04 + 0.13 * normal[2] + 0.04 * normal[1] - 0.03 * normal[0];
  return static_cast<float>(std::sqrt(std::max(0.0, ambient + 0.88 * direct * sunshine)) * 1.12 - 0.15);
}

GroundShader::GroundShader(Size pixels)
    : ground_{Field<float>(pixels, 0), Field<float>(pixels), Field<Paint>(pixels)},
      across_(pixels, 0),
      down_(pixels, 0),
      rays_(pixels, 0),
      shadow_depths_(pixels, 0),
      sun_past_objects_(pixels, 1),
      shaded_squares_({divide_up(pixels.width, shadow_square), divide_up(pixels.height, shadow_square)}, 0),
      stale_(pixels, 0),
      stale_rows_(pixels.width) {}

void GroundShader::mark(Rect area) {
  if (area.empty()) return;
  for (int y = area.top; y < area.bottom; ++y) std::fill_n(&stale_(area.left, y), area.size().width, 1);
  for (int x = area.left; x < area.right; ++x)
    stale_rows_[x] = spanning(stale_rows_[x], {area.top, area.bottom});
}

void GroundShader::update_shape(Scenery const& scenery, Rect changed) {
  if (changed.empty()) return;
  // Slopes are taken before enlarging, which would otherwise show each cell as a facet.
  Field<float> const& coarse = scenery.heights;
  CellSize const cell{scenery.cell.x * scenery.map.width / coarse.width(),
                      scenery.cell.y * scenery.map.height / coarse.height()};
  Rect const area = covering_area(changed.grown(1), coarse.size(), across_.size());
  for (int axis = 0; axis < 2; ++axis) {
    auto const slopes_in = [&](Rect part) {
      return generate(part.size(), [&](int x, int y) {
        return std::isnan(coarse(part.left + x, part.top + y))
                   ? 0
                   : static_cast<float>(gradient_at(coarse, cell, part.left + x, part.top + y).at(axis));
      });
    };
    mark(resample_area(slopes_in, coarse.size(), area, axis == 0 ? across_ : down_));
  }
  mark(resample_area([&](Rect part) { return cropped(coarse, part); }, coarse.size(), area, ground_.heights));
}

/// Follows the sun's rays from the left, for as long as they differ from those of the last frame.
void GroundShader::update_ground_shadows() {
  auto const drop = static_cast<float>(pixel_ * toward_sun[2] / -toward_sun[0]);
  auto const drift = static_cast<float>(toward_sun[1] / -toward_sun[0]);
  auto const ray_over = [&](int x, int y) { return rays_.size().contains(x, y) ? rays_(x, y) : no_shadow; };
  Rows moved_rays;
  for (int x = 0; x < rays_.width(); ++x) {
    // A ray comes from its own row and from the one below.
    Rows const rows =
        spanning(stale_rows_[x],
                 moved_rays.count() > 0 ? Rows{std::max(moved_rays.top - 1, 0), moved_rays.bottom} : Rows());
    moved_rays = {};
    for (int y = rows.top; y < rows.bottom; ++y) {
      float const level = ray_over(x - 1, y);
      float const below = ray_over(x - 1, y + 1) < no_shadow / 2 ? level : ray_over(x - 1, y + 1);
      float const ray = (level < no_shadow / 2 ? below : level + (below - level) * drift) - drop;
      float const height = ground_.heights(x, y);
      float const passing = std::isnan(height) ? ray : std::max(ray, height);
      if (std::exchange(rays_(x, y), passing) != passing) moved_rays = spanning(moved_rays, {y, y + 1});
      float const depth = ray > height ? ray - height : 0;
      if (std::exchange(shadow_depths_(x, y), depth) != depth) mark(Rect::of_cell(x, y));
    }
  }
}

void GroundShader::update_object_shadows(Scenery const& scenery) {
  ObjectShade const objects(scenery.balls, scenery.colliders, ground_.heights, pixel_);
  for (int row = 0; row < shaded_squares_.height(); ++row) {
    for (int column = 0; column < shaded_squares_.width(); ++column) {
      Rect const square = Rect::of_cell(column, row).scaled(shadow_square).clipped(Rect::of(stale_.size()));
      std::uint8_t const is_shaded = objects.may_shade(square) ? 1 : 0;
      if (std::exchange(shaded_squares_(column, row), is_shaded) + is_shaded == 0) continue;
      for (int y = square.top; y < square.bottom; ++y) {
        for (int x = square.left; x < square.right; ++x) {
          double const share = is_shaded != 0 ? objects.sun_at(x, y) : 1;
          if (std::exchange(sun_past_objects_(x, y), share) != share) mark(Rect::of_cell(x, y));
        }
      }
    }
  }
}

void GroundShader::light_pixel(Scenery const& scenery, int x, int y) {
  float light = 0;
  if (!std::isnan(ground_.heights(x, y))) {
    double const gx = across_(x, y);
    double const gy = down_(x, y);
    double const up = 1 / std::sqrt(1 + gx * gx + gy * gy);
    double const sunshine =
        std::max(1 - shadow_depths_(x, y) / (1.5 * pixel_), 0.0) * sun_past_objects_(x, y);
    light =
        light_on({-gx * up, -gy * up, up}, sunshine) + static_cast<float>(0.035 * (random_share(x, y) - 0.5));
  }
  ground_.light(x, y) = scenery.wetness.empty() ? light : light * (1 - 0.3F * scenery.wetness(x, y));
  ground_.paints(x, y) = paint_at(scenery, x, y);
}

std::vector<Rows> GroundShader::update(Scenery const& scenery) {
  Size const pixels = stale_.size();
  if (std::exchange(pixel_, scenery.map.width * scenery.cell.x / pixels.width) == 0) {
    update_shape(scenery, Rect::of(scenery.heights.size()));
    mark(Rect::of(pixels));
  } else {
    for (Rect const area : scenery.changed_heights) update_shape(scenery, area);
  }
  update_ground_shadows();
  for (Rect const area : scenery.changed_pixels) mark(area);

  update_object_shadows(scenery);
  for (int y = 0; y < pixels.height; ++y) {
    std::string_view const row = bytes_of(std::span(stale_.row(y), pixels.width));
    for (std::size_t x = 0; (x = row.find('\1', x)) != std::string_view::npos; stale_.row(y)[x] = 0)
      light_pixel(scenery, static_cast<int>(x), y);
  }
  return std::exchange(stale_rows_, std::vector<Rows>(pixels.width));
}

}  // namespace slipface
