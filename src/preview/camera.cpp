#include "preview/camera.hpp"

#include <cmath>

#include "base/hash.hpp"

namespace slipface {

namespace {

/// The highest row that ground of some width reaches, given the highest in each column. A spike or a few
/// wrong cells would otherwise leave most of the frame to the sky.
double skyline_of(std::vector<double> const& columns) {
  auto const width = static_cast<std::ptrdiff_t>(columns.size() / 50 + 1);
  double highest = HUGE_VAL;
  for (auto first = columns.begin(); columns.end() - first >= width; ++first)
    highest = std::min(highest, *std::max_element(first, first + width));
  return highest < HUGE_VAL ? highest : std::ranges::min(columns);
}

}  // namespace

Camera::Camera(Size map, CellSize cell, double lowest, double highest, View view, int longer_side_pixels)
    : map_(map),
      cell_(cell),
      view_(view),
      longer_side_pixels_(longer_side_pixels),
      pixel_(longer_side(map, cell) / longer_side_pixels),
      sine_(view == View::top ? 1 : 0.6),
      cosine_(view == View::top ? 0 : 0.8),
      // Relief that is taller than the map is wide is flattened to fit.
      lift_(cosine_ / std::max(pixel_, (highest - lowest) / longer_side_pixels)),
      base_(lowest) {
  auto const pixels_along = [&](double length) {
    return std::max(1, static_cast<int>(std::lround(length / pixel_)));
  };
  size_ = ground_ = {pixels_along(map.width * cell.x), pixels_along(map.height * cell.y)};
}

Silhouette Camera::silhouette_of(Rows rows, std::function<float(int x, int y)> const& height_at) const {
  Silhouette found{std::vector<double>(map_.width, HUGE_VAL)};
  for (int y = rows.top; y < rows.bottom && view_ != View::top; ++y) {
    for (int x = 0; x < map_.width; ++x) {
      float const height = height_at(x, y);
      found.tops[x] = std::fmin(found.tops[x], row_of(y * cell_.y / pixel_, height));
      // What lies behind the front edge is hidden if it is lower.
      if (y == map_.height - 1 || std::isnan(height_at(x, y + 1)))
        found.bottom = std::fmax(found.bottom, row_of((y + 1) * cell_.y / pixel_, height));
    }
  }
  return found;
}

void Camera::frame(Silhouette const& silhouette, std::vector<Sphere> const& balls) {
  if (view_ == View::top) return;
  double const skyline = skyline_of(silhouette.tops);
  double highest = skyline;
  // A ball that starts far above the ground falls into the picture.
  for (auto const& [centre, radius] : balls)
    highest = std::min(highest, std::max(row_of(centre[1] / pixel_, centre[2]) - radius / pixel_,
                                         skyline - 0.05 * longer_side_pixels_));
  double const margin = 0.015 * longer_side_pixels_;
  top_ = std::floor(highest - margin);
  size_.height = std::max(1, static_cast<int>(silhouette.bottom - top_ + margin) + 1);
}

/// From the front to the back, filling the rows that each step of ground adds above all that is nearer.
void Camera::draw_ground(Ground const& ground, int x, Rows changed, Field<int>& horizons,
                         Canvas& canvas) const {
  if (changed.count() == 0) return;
  auto const clear = [&](int top, int bottom) {
    for (int screen_y = top; screen_y < bottom; ++screen_y) {
      canvas.picture(x, screen_y) = background_index;
      canvas.nearness(x, screen_y) = -INFINITY;
    }
  };
  int covered = changed.bottom < ground_.height ? horizons(x, changed.bottom) : size_.height;
  for (int y = changed.bottom - 1; y >= 0; --y) {
    if (float const height = ground.heights(x, y); !std::isnan(height)) {
      double const row = row_of(y, height);
      bool const is_cut = y == ground_.height - 1 || std::isnan(ground.heights(x, y + 1));
      int const first = static_cast<int>(std::clamp<double>(std::ceil(row), 0, size_.height));
      int const foot =
          is_cut && y < ground_.height - 1 ? static_cast<int>(row_of(y + 1, base_)) + 2 : covered;
      for (int screen_y = first; screen_y < std::min(covered, foot); ++screen_y) {
        float light = ground.light(x, y);
        if (!is_cut) {
          double const share = (screen_y - row) / (row_of(y + 1, ground.heights(x, y + 1)) - row);
          light = std::lerp(light, ground.light(x, y + 1), static_cast<float>(share));
        } else if (screen_y > first) {
          light = static_cast<float>(0.3 + 0.4 * random_share(x, screen_y));
        }
        canvas.picture(x, screen_y) =
            palette_index(is_cut && screen_y > first ? Paint::cut : ground.paints(x, y), light);
        canvas.nearness(x, screen_y) = static_cast<float>(nearness_of(y, height));
      }
      clear(std::max(first, foot), covered);
      covered = std::min(covered, first);
    }
    // All that lies behind is then as it was.
    if (std::exchange(horizons(x, y), covered) == covered && y < changed.top) return;
  }
  clear(0, covered);
}

void Camera::draw_ball(Sphere const& ball, Field<std::uint8_t>& picture, Field<float>& nearness) const {
  double const radius = ball.radius / pixel_;
  double const centre_x = ball.centre[0] / pixel_ - 0.5;
  double const ground_row = ball.centre[1] / pixel_ - 0.5;
  double const centre_y = row_of(ground_row, ball.centre[2]);
  double const centre_nearness = nearness_of(ground_row, ball.centre[2]);
  for (int y = 0; y < size_.height; ++y) {
    double const down = (y - centre_y) / radius;
    for (int x = 0; x < size_.width && std::abs(down) < 1; ++x) {
      double const right = (x - centre_x) / radius;
      double const out = std::sqrt(std::max(0.0, 1 - right * right - down * down));
      auto const near = static_cast<float>(centre_nearness + out * radius);
      if (out == 0 || near < nearness(x, y)) continue;
      nearness(x, y) = near;
      picture(x, y) = palette_index(
          Paint::ball, light_on({right, down * sine_ + out * cosine_, out * sine_ - down * cosine_}, 1));
    }
  }
}

/// As one pixel, and only by chance if it is smaller than that.
void Camera::draw_grain(Sphere const& grain, int number, Paint paint, Field<std::uint8_t>& picture,
                        Field<float>& nearness) const {
  double const ground_row = grain.centre[1] / pixel_ - 0.5;
  double const column = grain.centre[0] / pixel_;
  double const row = row_of(ground_row, grain.centre[2]) + 0.5;
  double const area = std::numbers::pi * grain.radius * grain.radius / (pixel_ * pixel_);
  if (!(column >= 0 && row >= 0 && column < size_.width && row < size_.height) || area < random_share(number))
    return;
  auto const x = static_cast<int>(column);
  auto const y = static_cast<int>(row);
  auto const near = static_cast<float>(nearness_of(ground_row, grain.centre[2]));
  if (near < nearness(x, y)) return;
  nearness(x, y) = near;
  picture(x, y) = palette_index(paint, static_cast<float>(0.5 + 0.45 * random_share(number, 1)));
}

void Camera::draw_facet(Facet facet, Paint paint, Field<std::uint8_t>& picture,
                        Field<float>& nearness) const {
  Point normal = normal_of(facet);
  // Meshes are wound either way, so light the side that is seen.
  if (normal[1] * cosine_ + normal[2] * sine_ < 0) normal = {-normal[0], -normal[1], -normal[2]};
  std::uint8_t const index = palette_index(paint, light_on(normal, 1));
  for (Point& corner : facet) {
    double const ground_row = corner[1] / pixel_ - 0.5;
    corner = {corner[0] / pixel_ - 0.5, row_of(ground_row, corner[2]), nearness_of(ground_row, corner[2])};
  }
  for_pixels_of(facet, Rect::of(size_), [&](int x, int y, float near) {
    if (near < nearness(x, y)) return;
    nearness(x, y) = near;
    picture(x, y) = index;
  });
}

void Camera::draw_objects(Scenery const& scenery, Canvas& canvas) const {
  auto& [picture, nearness] = canvas;
  for (Facet const& facet : scenery.colliders) draw_facet(facet, Paint::collider, picture, nearness);
  auto const paint_of = [](std::vector<Paint> const& paints, int i) {
    return paints.empty() ? Paint::sand : paints[i];
  };
  for (int i = 0; i < std::ssize(scenery.carried); ++i)
    draw_facet(scenery.carried[i], paint_of(scenery.carried_paints, i), picture, nearness);
  for (Sphere const& ball : scenery.balls) draw_ball(ball, picture, nearness);
  for (int i = 0; i < std::ssize(scenery.flying); ++i)
    draw_grain(scenery.flying[i], i, paint_of(scenery.flying_paints, i), picture, nearness);
}

Renderer::Renderer(Camera const& camera)
    : camera_(camera),
      shader_(camera.ground_size()),
      horizons_(camera.ground_size(), 0),
      ground_alone_{Field<std::uint8_t>(camera.size()), Field<float>(camera.size())} {}

Field<std::uint8_t> Renderer::render(Scenery const& scenery) {
  std::vector<Rows> const changed = shader_.update(scenery);
  for (int x = 0; x < camera_.size().width; ++x)
    camera_.draw_ground(shader_.ground(), x, changed[x], horizons_, ground_alone_);
  Camera::Canvas canvas = ground_alone_;
  camera_.draw_objects(scenery, canvas);
  return std::move(canvas.picture);
}

}  // namespace slipface
