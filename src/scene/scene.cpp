#include "scene/scene.hpp"

#include "base/error.hpp"
#include "grid/noise.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

constexpr double most_cell_ratio = 64;

[[noreturn]] void refuse_range(std::string const& name, Field<float> const& surface, Statistics const& range,
                               double step) {
  bool const top_is_extreme = range.max - range.mean() >= range.mean() - range.min;
  std::size_t const index = top_is_extreme ? range.max_index : range.min_index;
  throw InputError(
      "{} runs from {:.7g} to {:.7g}, which is {:.3g} steps of repose; fixed point holds about 130000.\n"
      "The extreme is {} at cell ({}, {}). If that marks missing data, give its value with --nodata.\n"
      "Otherwise check --height-scale and --cell-size.",
      name, range.min, range.max, (range.max - range.min) / step, surface[index], index % surface.width(),
      index / surface.width());
}

}  // namespace

SceneEncoder::SceneEncoder(Settings settings, Maps first, std::string const& name)
    : settings_(std::move(settings)), first_(std::move(first)) {
  CellSize const cell = settings_.physics.cell;
  if (std::max(cell.x, cell.y) > most_cell_ratio * cell.shorter()) {
    throw InputError("cells of {:.6g} by {:.6g} are too oblong; the limit is {} to 1.\nCheck --cell-size.",
                     cell.x, cell.y, most_cell_ratio);
  }
  Statistics const range = statistics_of(*first_.surface);
  if (range.valid == 0) throw InputError("{} has no cell with data.\nCheck --nodata and --channel.", name);
  double least = settings_.slope;
  double greatest = settings_.slope;
  if (has_repose_map()) {
    Statistics const spread = statistics_of(slopes(first_));
    least = first_.angles_are_animated ? slope_of(least_mapped_angle) : spread.min;
    greatest = std::max(greatest, spread.max);
  }
  auto const codec = HeightCodec::fit(range.min, range.max, least * cell.shorter(), greatest * cell.shorter(),
                                      std::max(size().width, size().height));
  if (!codec) refuse_range(name, *first_.surface, range, least * cell.shorter());
  codec_ = *codec;
}

Quanta SceneEncoder::step_for(double slope) const {
  return std::min(codec_.encode_length(slope * settings_.physics.cell.shorter()), Quanta{1} << 24);
}

Field<float> SceneEncoder::slopes(Maps const& maps) const {
  CellSize const cell = settings_.physics.cell;
  double const feature =
      std::max(settings_.noise_size.value_or(longer_side(size(), cell) / 16), cell.shorter());
  bool const wraps = settings_.physics.edges == Edges::wrap;
  // A map that wraps needs a whole number of features along each side.
  auto const features_along = [&](double length) {
    return wraps ? std::max(1.0, std::round(length / feature)) : length / feature;
  };
  double const across = features_along(size().width * cell.x);
  double const down = features_along(size().height * cell.y);
  double const own_angle = static_cast<float>(degrees(std::atan(settings_.slope)));
  return generate(size(), [&](int x, int y) {
    double angle = maps.angles && !std::isnan((*maps.angles)(x, y)) ? (*maps.angles)(x, y) : own_angle;
    if (settings_.angle_noise > 0) {
      angle += settings_.angle_noise * smooth_noise((x + 0.5) / size().width * across,
                                                    (y + 0.5) / size().height * down, settings_.physics.seed,
                                                    wraps ? static_cast<int>(across) : 0,
                                                    wraps ? static_cast<int>(down) : 0);
    }
    return static_cast<float>(slope_of(std::clamp(angle, least_mapped_angle, greatest_mapped_angle)));
  });
}

Scene SceneEncoder::scene() const {
  Scene scene{.physics = settings_.physics,
              .repose_step = repose_step(),
              .substeps = settings_.substeps,
              .heights = mapped(*first_.surface, [&](float height) { return codec_.encode(height); }),
              .has_balls = !settings_.balls.empty()};
  if (has_bedrock()) scene.bedrock = bedrock(first_);
  if (first_.mask) scene.mobility = *first_.mask;
  if (has_repose_map()) scene.repose_steps = repose_steps(first_);
  if (first_.force) scene.force = force(first_);
  if (first_.emit || first_.surface_is_animated) scene.sources = sources(first_, first_);
  return scene;
}

double SceneEncoder::rock_height(Maps const& maps, std::size_t index) const {
  double const rock =
      maps.bedrock ? (*maps.bedrock)[index] : (*maps.surface)[index] - settings_.sand_depth.value_or(0);
  return std::isnan(rock) ? codec_.lowest() : rock;
}

/// Measured down from the input that it belongs to, as written heights are, so none ends up under the rock.
Quanta SceneEncoder::rock_quanta(Maps const& maps, std::size_t index) const {
  bool const still = maps.bedrock && maps.bedrock == first_.bedrock;
  float const surface = (*(still ? first_ : maps).surface)[index];
  if (std::isnan(surface)) return -height_limit;
  double const depth = std::floor((surface - rock_height(maps, index)) / codec_.quantum());
  // Rounding may leave still rock a hair above the surface, which must not lift it.
  double const rock = codec_.encode(surface) - (still ? std::max(depth, 0.0) : depth);
  return static_cast<Quanta>(std::clamp<double>(rock, -height_limit, height_limit));
}

Field<Quanta> SceneEncoder::bedrock(Maps const& maps) const {
  Field<Quanta> rock(size());
  for (std::size_t i = 0; i < rock.cells(); ++i) rock[i] = rock_quanta(maps, i);
  return rock;
}

Field<Quanta> SceneEncoder::repose_steps(Maps const& maps) const {
  return mapped(slopes(maps), [&](float slope) { return step_for(slope); });
}

Field<Quanta> SceneEncoder::force(Maps const& maps) const {
  double const height_a_newton =
      settings_.eta / (settings_.physics.cell.area() * settings_.density * gravity);
  return mapped(*maps.force, [&](float newtons) {
    Quanta const load = codec_.encode_length(newtons * height_a_newton);
    if (std::abs(load) > load_limit) {
      throw InputError(
          "--force has {:.6g} N on one cell; the limit for this scene is {:.3g} N.\nLower the force or "
          "--eta.",
          newtons, load_limit * codec_.quantum() / height_a_newton);
    }
    return load;
  });
}

Field<Quanta> SceneEncoder::sources(Maps const& before, Maps const& maps) const {
  double const limit = std::min<double>(static_cast<double>(load_limit) * settings_.substeps, height_limit);
  return generate(size(), [&](int x, int y) {
    float const surface = (*maps.surface)(x, y);
    if (std::isnan(surface)) return 0;
    bool const in_range = surface >= codec_.lowest() && surface <= codec_.highest();
    double gain = in_range ? codec_.encode(surface) - codec_.encode((*before.surface)(x, y)) : HUGE_VAL;
    if (maps.emit) gain += codec_.encode_length((*maps.emit)(x, y) * settings_.emit_rate);
    // A sink takes no more than there is, so on bedrock any rate will do.
    if (has_bedrock()) gain = std::max(gain, -limit);
    if (std::abs(gain) > limit) {
      throw InputError(
          "the emitter or animated input changes cell ({}, {}) by more than fixed point holds.\n"
          "Keep changes under {:.3g} a frame, and heights from {:.6g} to {:.6g}.",
          x, y, limit * codec_.quantum(), codec_.lowest(), codec_.highest());
    }
    return static_cast<Quanta>(gain);
  });
}

void SceneEncoder::decode_row(Field<Quanta> const& heights, Maps const& maps, int y, float* row) const {
  HeightCodec const codec = codec_;
  Quanta const* quanta = heights.row(y);
  float const* first = first_.surface->row(y);
  for (int x = 0, width = heights.width(); x < width; ++x) row[x] = codec.decode(quanta[x], first[x]);
  if (maps.surface == first_.surface) return;
  for (int x = 0; x < heights.width(); ++x) {
    float const current = (*maps.surface)(x, y);
    bool const frozen = maps.mask && (*maps.mask)(x, y) == 0;
    if (!frozen && quanta[x] == codec.encode(current)) row[x] = current;
  }
}

Field<float> SceneEncoder::decode(Field<Quanta> const& heights, Maps const& maps) const {
  Field<float> decoded(size());
  for (int y = 0; y < decoded.height(); ++y) decode_row(heights, maps, y, decoded.row(y));
  return decoded;
}

float SceneEncoder::depth_at(Maps const& maps, std::size_t index, Quanta quanta, float height) const {
  if (std::isnan(height)) return height;
  return quanta <= rock_quanta(maps, index)
             ? 0
             : static_cast<float>(std::max(0.0, height - rock_height(maps, index)));
}

}  // namespace slipface
