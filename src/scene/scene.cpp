#include "scene/scene.hpp"

#include <atomic>

#include "base/error.hpp"
#include "parallel/threads.hpp"
#include "platform/vectors.hpp"
#include "scene/ground.hpp"

namespace slipface {
namespace {

constexpr double most_cell_ratio = 64;

[[noreturn]] void refuse_range(Map const& surface, Statistics const& range, double step) {
  bool const top_is_extreme = range.max - range.mean() >= range.mean() - range.min;
  std::size_t const index = top_is_extreme ? range.max_index : range.min_index;
  throw InputError(
      "{} runs from {:.7g} to {:.7g}, which is {:.3g} steps of repose; fixed point holds about 130000.\n"
      "The extreme is {} at cell ({}, {}). If that marks missing data, give its value with --nodata.\n"
      "Otherwise check --height-scale and --cell-size.",
      surface.name_or("the input"), range.min, range.max, (range.max - range.min) / step,
      static_cast<float>(top_is_extreme ? range.max : range.min), index % surface->width(),
      index / surface->width());
}

void check_cell(CellSize cell) {
  if (!(cell.x >= tiny && cell.y >= tiny && std::max(cell.x, cell.y) <= 1 / tiny)) {
    throw InputError("cells of {} by {} are outside the limits of {} to {}.\nCheck --cell-size.", cell.x,
                     cell.y, tiny, 1 / tiny);
  }
  if (std::max(cell.x, cell.y) > most_cell_ratio * cell.shorter()) {
    throw InputError("cells of {:.6g} by {:.6g} are too oblong; the limit is {} to 1.\nCheck --cell-size.",
                     cell.x, cell.y, most_cell_ratio);
  }
}

/// Whether a map's least step of repose is no guide to the rest: it is under half the mean, or few cells are
/// near it.
bool least_is_outlier(Field<float> const& steps, Team const& team) {
  if (steps.empty()) return false;
  Statistics const spread = statistics_of(steps, team);
  auto const near =
      team.sum(std::ranges::count_if(steps, [&](float step) { return 0.85 * step < spread.min; }));
  return spread.min < spread.mean() / 2 || 50 * static_cast<std::size_t>(near) < spread.valid;
}

/// A map that was handed over counts as its option, which other parameters may need or exclude.
void note_maps(Settings& settings, Maps const& maps) {
  for (Control const* control : all_controls()) {
    if (maps[*control] && !settings.has(*control)) settings.set_text(*control, "a map");
    if (!maps[*control] && control->file(settings))
      throw InputError("the {} map has not been read.\nGive it among the maps.", control->name);
  }
  if (maps.wind && !settings.has(param::wind_record)) settings.set_text(param::wind_record, "a record");
  if (!maps.wind && settings.has(param::wind_record))
    throw InputError("the wind record has not been read.\nGive it among the maps.");
  if (!maps.colliders.empty() && !settings.has(param::collider))
    settings.set_text(param::collider, "a shape");
}

void encode_cells(HeightCodec codec, float const* heights, int count, Quanta* quanta) {
  for (int x = 0; x < count; ++x) quanta[x] = codec.encode(heights[x]);
}

void decode_cells(HeightCodec codec, Quanta const* quanta, float const* inputs, int count, float* heights) {
  for (int x = 0; x < count; ++x) heights[x] = codec.decode(quanta[x], inputs[x]);
}

}  // namespace

/// The bedrock of one frame.
class Scene::Rock {
 public:
  Rock(Scene const& scene, Maps const& maps)
      : map_(maps[control::bedrock]),
        still_(map_ && map_ == scene.first_[control::bedrock]),
        surface_(*(still_ ? scene.first_ : maps).surface),
        depth_(scene.sand_depth_.value_or(0)),
        codec_(scene.codec_) {}

  [[nodiscard]] double height(std::size_t index) const {
    double const rock = map_ ? (*map_)[index] : surface_[index] - depth_;
    return std::isnan(rock) ? codec_.lowest() : rock;
  }

  /// Measured down from the input that it belongs to, as written heights are, so none ends up under the rock.
  [[nodiscard]] Quanta quanta(std::size_t index) const {
    float const surface = surface_[index];
    if (std::isnan(surface)) return -height_limit;
    double const depth = std::floor((surface - height(index)) / codec_.quantum());
    // Rounding may leave still rock a hair above the surface, which must not lift it.
    double const rock = codec_.encode(surface) - (still_ ? std::max(depth, 0.0) : depth);
    return static_cast<Quanta>(std::clamp<double>(rock, -height_limit, height_limit));
  }

 private:
  Map const& map_;
  bool still_;
  Field<float> const& surface_;
  double depth_;
  HeightCodec codec_;
};

Scene::Scene(Settings settings, Maps first, CellSize cell, std::optional<Statistics> range)
    : settings_(std::move(settings)),
      first_(std::move(first)),
      cell_(cell),
      sand_depth_(settings_.find(param::sand_depth)) {
  check_first_maps(first_);
  check_cell(cell_);
  note_maps(settings_, first_);
  settings_.check_all_apply();
  range_ = range ? *range : statistics_of(*first_.surface, team());
  choose_codec();
  std::vector<Rect> const strips = strips_of(cells());
  std::atomic<std::int64_t> total = 0;
  in_parallel(static_cast<int>(strips.size()), 0,
              [&](int strip) { total += total_quanta(heights(strips[strip])); });
  first_quanta_ = total;
  if (model().choose_defaults != nullptr) model().choose_defaults(settings_, first_, cell_);
}

void Scene::choose_codec() {
  Statistics const& range = range_;
  if (range.valid == 0) {
    throw InputError("{} has no cell with data.\nCheck --nodata and --channel.",
                     first_.surface.name_or("the input"));
  }
  double least = least_slope_ = repose_slope(settings_);
  double greatest = least;
  if (repose_varies(settings_)) {
    std::vector<Rect> const strips = strips_of(cells());
    std::vector<float> lows(strips.size());
    std::vector<float> highs(strips.size());
    in_parallel(static_cast<int>(strips.size()), 0, [&](int strip) {
      auto const [low, high] = std::ranges::minmax(repose_slopes(*this, first_, strips[strip]));
      lows[strip] = low;
      highs[strip] = high;
    });
    least_slope_ = team().min(std::ranges::min(lows));
    least = first_.angles_are_animated ? slope_of(least_mapped_angle) : least_slope_;
    greatest = std::max<double>(greatest, team().max(std::ranges::max(highs)));
  }
  auto const codec =
      std::isfinite(range.max - range.min)
          ? HeightCodec::fit(range.min, range.max, least * cell_.shorter(), greatest * cell_.shorter(),
                             std::max(band().whole.width, band().whole.height))
          : std::nullopt;
  if (!codec) refuse_range(first_.surface, range, least * cell_.shorter());
  codec_ = *codec;
}

Quanta Scene::step_for(double slope) const {
  return std::min(codec_.encode_length(slope * cell_.shorter()), Quanta{1} << 24);
}

Sandbox Scene::unmade_sandbox() const {
  Sandbox box{.settings = settings_,
              .cell = cell_,
              .repose_step = repose_step(),
              .quantum = codec_.quantum(),
              .maker = [this](Plane const& plane, Rect area) { return first_values(plane, area); },
              .part = Domain::of(band(), settings_[param::edges], team().rank())};
  auto const use = [&](Plane const& plane) {
    box.controls[&plane] = plane.holds_floats ? AnyField(Field<float>()) : Field<Quanta>();
  };
  for (auto const& [control, map] : first_.controls) {
    if (map && control->plane != nullptr) use(*control->plane);
  }
  if (has_bedrock()) use(plane::bedrock);
  for (DerivedPlane const& derived : derived_planes()) {
    if (derived.is_used(settings_)) use(*derived.plane);
  }
  if (first_[control::emit] || first_.surface_is_animated) use(plane::source);
  if (!repose_varies(settings_)) return box;
  box.least_repose_step = step_for(least_slope_);
  box.local_wind = wind_tilts_ground(settings_) &&
                   least_is_outlier(std::get<Field<float>>(first_values(plane::repose, cells())), team());
  return box;
}

Sandbox Scene::sandbox() const {
  Sandbox box = unmade_sandbox();
  box.maker = nullptr;
  box.least_repose_step.reset();
  box.set_band(band());
  box.heights = heights(cells());
  for (auto& [plane, values] : box.controls) values = first_values(*plane, cells());
  return box;
}

AnyField Scene::first_values(Plane const& plane, Rect area) const {
  if (&plane == &plane::bedrock) return bedrock(first_, area);
  if (&plane == &plane::source) return sources(first_, first_, area);
  for (DerivedPlane const& derived : derived_planes()) {
    if (derived.plane == &plane) return derived.derive(*this, first_, area);
  }
  for (auto const& [control, map] : first_.controls) {
    if (control->plane == &plane) return encode(*control, cropped(*map, area));
  }
  return heights(area);
}

Field<Quanta> Scene::heights(Rect area) const {
  Field<Quanta> quanta(area.size());
  for (int y = 0; y < quanta.height(); ++y)
    platform::with_wide_vectors<encode_cells>(codec_, &(*first_.surface)(area.left, area.top + y),
                                              quanta.width(), quanta.row(y));
  return quanta;
}

AnyField Scene::encode(Control const& control, Field<float> const& map) const {
  return control.encode != nullptr ? control.encode(*this, map) : map;
}

Field<Quanta> Scene::bedrock(Maps const& maps, Rect area) const {
  Rock const rock(*this, maps);
  return generate(area.size(), [&, width = std::size_t{1} * size().width](int x, int y) {
    return rock.quanta((area.top + y) * width + area.left + x);
  });
}

AnyField encode_force(Scene const& scene, Field<float> const& newtons) {
  Settings const& settings = scene.settings();
  double const height_a_newton =
      settings[param::eta] / (scene.cell().area() * settings[param::density] * settings[param::gravity]);
  return mapped(newtons, [&](float force) {
    Quanta const load = scene.codec().encode_length(force * height_a_newton);
    if (std::abs(load) > load_limit) {
      throw InputError(
          "--force has {:.6g} N on one cell; the limit for this scene is {:.3g} N.\nLower the force or "
          "--eta.",
          force, load_limit * scene.codec().quantum() / height_a_newton);
    }
    return load;
  });
}

Field<Quanta> Scene::sources(Maps const& before, Maps const& maps, Rect area) const {
  double const limit =
      std::min<double>(static_cast<double>(load_limit) * settings_[param::substeps], height_limit);
  Map const& emit = maps[control::emit];
  double const rate = settings_[param::emit_rate] * settings_[param::time_scale];
  bool const on_rock = has_bedrock();
  return generate(area.size(), [&](int x, int y) {
    x += area.left;
    y += area.top;
    float const surface = (*maps.surface)(x, y);
    if (std::isnan(surface)) return 0;
    bool const in_range = surface >= codec_.lowest() && surface <= codec_.highest();
    double gain = in_range ? codec_.encode(surface) - codec_.encode((*before.surface)(x, y)) : HUGE_VAL;
    if (emit) gain += codec_.encode_length((*emit)(x, y) * rate);
    // A sink takes no more than there is, so on bedrock any rate will do.
    if (on_rock) gain = std::max(gain, -limit);
    if (std::abs(gain) > limit) {
      throw InputError(
          "the emitter or animated input changes cell ({}, {}) by more than fixed point holds.\n"
          "Keep changes under {:.3g} a frame, and heights from {:.6g} to {:.6g}.",
          x, band().top() + y, limit * codec_.quantum(), codec_.lowest(), codec_.highest());
    }
    return static_cast<Quanta>(gain);
  });
}

void Scene::decode(Quanta const* quanta, Maps const& maps, Rect area, float* heights) const {
  int const width = area.size().width;
  Map const& mobility = maps[control::mask];
  for (int y = area.top; y < area.bottom; ++y, quanta += width, heights += width) {
    platform::with_wide_vectors<decode_cells>(codec_, quanta, &(*first_.surface)(area.left, y), width,
                                              heights);
    for (int x = 0; x < width && maps.surface != first_.surface; ++x) {
      float const current = (*maps.surface)(area.left + x, y);
      bool const frozen = mobility && (*mobility)(area.left + x, y) == 0;
      if (!frozen && quanta[x] == codec_.encode(current)) heights[x] = current;
    }
  }
}

Field<float> Scene::decode(Field<Quanta> const& heights, Maps const& maps) const {
  Field<float> decoded(size());
  decode(heights.begin(), maps, cells(), decoded.begin());
  return decoded;
}

void Scene::heights_to_depths(Field<Quanta> const& heights, Field<Quanta> const& worn, Maps const& maps,
                              Rect area, float* values) const {
  Rock const rock(*this, maps);
  for (int y = 0; y < heights.height(); ++y) {
    for (int x = 0; x < heights.width(); ++x, ++values) {
      std::size_t const index = static_cast<std::size_t>(area.top + y) * size().width + area.left + x;
      if (std::isnan(*values)) continue;
      Quanta const lowered = worn.empty() ? 0 : worn(x, y);
      *values =
          heights(x, y) <= rock.quanta(index) - lowered
              ? 0
              : static_cast<float>(std::max(0.0, *values - rock.height(index) + lowered * codec_.quantum()));
    }
  }
}

}  // namespace slipface
