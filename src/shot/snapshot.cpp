#include "shot/snapshot.hpp"

#include <fmt/core.h>

#include "base/error.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

Image flags_image(Field<std::uint8_t> const& flags) {
  return {.size = flags.size(),
          .fill_row = [&flags](int y, float* row) { std::copy_n(flags.row(y), flags.width(), row); },
          .is_flags = true};
}

/// X is to the right, Y is up the picture and Z is out of the ground, as in an OpenGL normal map.
Image normal_image(Snapshot const& snapshot) {
  auto const surface = std::make_shared<Widened<float> const>(snapshot.surface());
  CellSize const cell = snapshot.scene->cell();
  auto const fill_row = [surface, cell](int y, float* row) {
    Field<float> const& heights = surface->field;
    y += surface->above;
    for (int x = 0; x < heights.width(); ++x) {
      auto const [across, down] = gradient_at(heights, cell, x, y);
      double const length = std::sqrt(1 + across * across + down * down);
      for (double const part : {0 - across, down, 1.0})
        *row++ = std::isnan(heights(x, y)) ? NAN : static_cast<float>(part / length);
    }
  };
  return {.size = snapshot.quanta.size(), .fill_row = fill_row, .channels = 3};
}

/// In the axes of the normal layer.
Image velocity_image(Snapshot const& snapshot) {
  auto const surface = std::make_shared<Widened<float> const>(snapshot.surface());
  auto const fill_row = [surface, &snapshot](int y, float* row) {
    for (int x = 0; x < snapshot.quanta.width(); ++x) {
      auto const [right, down, up] = snapshot.velocity_at(*surface, x, y);
      for (float const part : {right, 0 - down, up}) *row++ = part;
    }
  };
  return {.size = snapshot.quanta.size(), .fill_row = fill_row, .channels = 3};
}

/// Where the sand on each cell was at the start, from (0, 0) at the bottom left to (1, 1).
Image uv_image(FieldPair const& drift, Band const& band) {
  auto const fill_row = [size = band.whole, top = band.top(), &drift](int y, float* row) {
    for (int x = 0; x < size.width; ++x) {
      *row++ = static_cast<float>((x + 0.5 + drift.right(x, y)) / size.width);
      *row++ = static_cast<float>(1 - (top + y + 0.5 + drift.down(x, y)) / size.height);
      *row++ = 0;
    }
  };
  return {.size = band.size(), .fill_row = fill_row, .channels = 3};
}

/// The heights that a shot can be expected to reach.
Range height_range(Settings const& settings, Inputs const& inputs) {
  InputFacts const& facts = inputs.facts();
  Range range{facts.lowest, facts.highest};
  if (is_driven(settings, inputs.first())) {
    double const tallest_cone = longer_side(facts.header.size, facts.cell) / 2 * repose_slope(settings);
    range = {range.low - tallest_cone / 2, range.high + tallest_cone};
  } else if (facts.header.white > 0 && facts.height_scale > 0) {
    // The input's own range, so that the output can take its place.
    range = {settings[param::height_offset], settings[param::height_offset] + facts.height_scale};
  }
  return range.high > range.low ? range : Range{range.low, range.low + 1};
}

}  // namespace

void Snapshot::depth_row(int y, double floor, float* row) const {
  scene->decode_row(quanta.row(y), maps, y, row);
  if (scene->has_bedrock()) return scene->heights_to_depths(quanta, worn, maps, y, row);
  for (int x = 0; x < quanta.width(); ++x) row[x] = std::max(static_cast<float>(row[x] - floor), 0.0F);
}

Velocity Snapshot::velocity_at(Widened<float> const& surface, int x, int y) const {
  float const right = velocity.right(x, y);
  float const down = velocity.down(x, y);
  if (right == 0 && down == 0) return {};
  auto const rise = gradient_at(surface.field, scene->cell(), x, surface.above + y);
  // Beside a cliff the slope of the cells is not that of the flow. No sand falls faster than twice its speed
  // over the ground.
  double const most = 2 * std::sqrt(double{right} * right + double{down} * down);
  return {right, down, static_cast<float>(std::clamp(right * rise[0] + down * rise[1], -most, most))};
}

Scenery Snapshot::scenery() const {
  Scenery scenery{.heights = heights(), .cell = scene->cell(), .share = scene->band()};
  if (scene->has_bedrock()) {
    scenery.sand_depth = Field<float>(quanta.size());
    for (int y = 0; y < quanta.height(); ++y) depth_row(y, 0, scenery.sand_depth.row(y));
  }
  if (maps[control::compress]) scenery.wetness = *maps[control::compress];
  if (maps[control::vegetation]) scenery.plants = *maps[control::vegetation];
  scenery.balls = spheres_of(balls);
  for (Shape const& shape : maps.colliders) {
    add_facets(shape->mesh, scenery.colliders);
    add_facets(shape->underside, scenery.heights, scenery.cell, scenery.colliders);
  }
  if (velocity.empty()) return scenery;
  // The speed of a fall over a thousandth of the map, so that the look does not depend on its scale.
  double const brisk =
      std::sqrt(2e-3 * scene->settings()[param::gravity] * longer_side(scene->band().whole, scenery.cell));
  scenery.sliding = mapped(velocity.right, velocity.down, [brisk](double right, double down) {
    return static_cast<float>(std::min(1.0, std::sqrt(right * right + down * down) / brisk));
  });
  return scenery;
}

std::set<Plane const*> planes_for_layers(Settings const& settings) {
  std::set<Plane const*> planes;
  if (writes(settings, Layer::flow)) planes.insert(&plane::flow);
  if (writes(settings, Layer::uv)) planes.insert({&plane::drift_x, &plane::drift_y});
  return planes;
}

Snapshot take_snapshot(Simulation& simulation, std::vector<Layer> const& layers, Pressure* pressure) {
  auto const wants = [&](Layer layer) { return std::ranges::count(layers, layer) > 0; };
  Solver& solver = simulation.solver();
  Snapshot taken{.scene = &simulation.scene(),
                 .maps = simulation.maps(),
                 .quanta = solver.heights(),
                 .worn = simulation.worn(),
                 .balls = simulation.balls()};
  if (wants(Layer::mask) || wants(Layer::moving)) {
    static_cast<void>(solver.survey());
    taken.unstable = solver.unstable_cells();
  }
  if (wants(Layer::moving)) taken.moving = rolling_depths_of(solver, taken.quanta, taken.unstable);
  if (wants(Layer::velocity)) taken.velocity = velocities_of(solver);
  if (wants(Layer::uv))
    taken.drift = {solver.board().read(plane::drift_x), solver.board().read(plane::drift_y)};
  if (wants(Layer::airborne)) taken.load = solver.airborne();
  if (wants(Layer::flow)) taken.flow = solver.board().read(plane::flow);
  if (wants(Layer::contact)) taken.touched = simulation.touched();
  if (wants(Layer::pressure)) taken.pressure = pressure->update(taken.heights(), simulation.newtons());
  return taken;
}

double floor_of(Settings const& settings, Inputs const& inputs) {
  return settings.has(param::floor) ? settings[param::floor] : std::min(0.0, inputs.facts().lowest);
}

std::vector<Sphere> spheres_of(std::vector<Ball> const& balls) {
  std::vector<Sphere> spheres;
  spheres.reserve(balls.size());
  for (Ball const& ball : balls) spheres.push_back({ball.position, ball.radius});
  return spheres;
}

Image layer_image(Snapshot const& snapshot, Layer layer, double floor) {
  Scene const& scene = *snapshot.scene;
  Size const size = scene.size();
  switch (layer) {
    case Layer::mask: return flags_image(snapshot.unstable);
    case Layer::contact: return flags_image(snapshot.touched);
    case Layer::pressure: return Image::of(snapshot.pressure);
    case Layer::normal: return normal_image(snapshot);
    case Layer::velocity: return velocity_image(snapshot);
    case Layer::moving: return Image::of(snapshot.moving);
    case Layer::uv: return uv_image(snapshot.drift, scene.band());
    case Layer::sand:
      return {size, [&snapshot, floor](int y, float* row) { snapshot.depth_row(y, floor, row); }};
    case Layer::flow:
      return {size, [&](int y, float* row) {
                auto const quantum = static_cast<float>(scene.codec().quantum());
                for (int x = 0; x < snapshot.flow.width(); ++x) row[x] = snapshot.flow(x, y) * quantum;
              }};
    case Layer::airborne:
      return {size, [&](int y, float* row) {
                for (int x = 0; x < snapshot.load.width(); ++x)
                  row[x] = static_cast<float>(snapshot.load(x, y) * scene.codec().quantum());
              }};
    case Layer::delta:
      return {size, [&](int y, float* row) {
                scene.decode_row(snapshot.quanta.row(y), snapshot.maps, y, row);
                for (int x = 0; x < snapshot.quanta.width(); ++x) row[x] -= (*scene.first().surface)(x, y);
              }};
    case Layer::height: break;
  }
  return {size, [&](int y, float* row) { scene.decode_row(snapshot.quanta.row(y), snapshot.maps, y, row); }};
}

std::map<Layer, Range> layer_ranges(Settings const& settings, Inputs const& inputs) {
  Range const heights = settings.find(param::range).value_or(height_range(settings, inputs));
  double const span = heights.high - heights.low;
  double const column = std::max(heights.high - settings[param::floor], span);
  // Of the front of a column that is let go.
  double const fastest = 2 * std::sqrt(settings[param::gravity] * span);
  return {{Layer::height, heights},
          {Layer::mask, {0, 1}},
          {Layer::contact, {0, 1}},
          {Layer::normal, {-1, 1}},
          {Layer::sand, {0, column + settings[param::sand_depth]}},
          {Layer::flow, {0, span}},
          {Layer::moving, {0, span}},
          {Layer::airborne, {0, settings[param::dune_size] / 10}},
          {Layer::velocity, {-fastest, fastest}},
          {Layer::uv, {0, 1}},
          {Layer::delta, {-span, span}},
          {Layer::pressure, {0, column * settings[param::density] * settings[param::gravity]}}};
}

void check_placing(ImageFormat format, Settings const& settings, Inputs const& inputs) {
  RasterHeader const& header = inputs.facts().header;
  auto const& place = header.placement.georeference;
  if (format != ImageFormat::tiff || !settings[param::flip_y] || !place || !place->is_placed(header.size))
    return;
  throw InputError(
      "--flip-y would mirror {} on the map, since TIFF output keeps its georeferencing.\nLeave it out, or "
      "write another --format.",
      settings[param::input].string());
}

void report_ranges(std::map<Layer, Range> const& ranges, Inputs const& inputs, Reporter const& reporter) {
  for (auto const& [layer, range] : ranges) {
    if (layer == Layer::mask || layer == Layer::contact) continue;
    reporter.note(fmt::format(
        "16-bit {} runs from {:.9g} to {:.9g}: read it with --height-offset {:.9g} --height-scale {:.9g}.",
        name_of(layer), range.low, range.high, range.low, range.high - range.low));
  }
  if (!ranges.empty() && inputs.facts().has_nodata) {
    reporter.warn(
        "16-bit files cannot mark cells with no data, which are written as 0. EXR and TIFF keep them.");
  }
}

void report_clipping(std::size_t clipped, Reporter const& reporter) {
  if (clipped == 0) return;
  reporter.warn(fmt::format(
      "{} values were clipped to the 16-bit range. Widen it with --range LOW,HIGH, or write EXR.", clipped));
}

}  // namespace slipface
