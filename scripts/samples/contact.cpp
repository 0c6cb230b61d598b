// The samples in which something touches the sand under `avalanche`. All are in metres.

#include <numeric>

#include "grid/polygon.hpp"
#include "tools.hpp"

namespace slipface {
namespace {

using Outline = std::vector<std::array<double, 2>>;

/// A tube whose ends are closed.
void add_solid(Mesh& mesh, std::vector<std::vector<Point>> const& rings) {
  std::vector<int> corners(rings.front().size());
  auto const first = static_cast<int>(mesh.vertices.size());
  add_tube(mesh, rings);
  for (int const start : {first, static_cast<int>(mesh.vertices.size() - corners.size())}) {
    std::iota(corners.begin(), corners.end(), start);
    add_polygon(mesh, corners);
  }
}

/// An outline in X and Y, drawn out along Z.
void add_prism(Mesh& mesh, Outline const& outline, double back, double front) {
  std::vector<std::vector<Point>> rings(2);
  for (auto const& [x, y] : outline) {
    rings[0].push_back({x, y, back});
    rings[1].push_back({x, y, front});
  }
  add_solid(mesh, rings);
}

/// Turns the first of two axes toward the second, about the origin, and then moves the mesh.
Mesh placed(Mesh mesh, std::array<int, 2> axes, double angle_degrees, Point const& move) {
  double const cosine = std::cos(radians(angle_degrees));
  double const sine = std::sin(radians(angle_degrees));
  for (Point& at : mesh.vertices) {
    double const first = at[axes[0]];
    at[axes[0]] = first * cosine - at[axes[1]] * sine;
    at[axes[1]] = first * sine + at[axes[1]] * cosine;
    at = offset_of(at, offset_of({}, move));
  }
  return mesh;
}

/// Eases from each key's value to the next. A key is a time and a value.
double keyed(double time, Outline const& keys) {
  double value = keys.front()[1];
  for (std::size_t i = 1; i < keys.size(); ++i)
    value += (keys[i][1] - keys[i - 1][1]) * ramp(time, keys[i - 1][0], keys[i][0]);
  return value;
}

void save_frames(Path const& stem, int last, std::function<Mesh(int frame)> const& mesh_at) {
  for (int frame = 0; frame <= last; ++frame)
    save(fmt::format("{}.{:04}.obj", stem.string(), frame), mesh_at(frame), 4);
}

/// With its heel on the origin, and its toe along X.
Mesh boot() {
  // Along the sole: the place, the half width, and the height of the upper.
  constexpr std::array<Point, 9> sections{{{0, 0.018, 0.2},
                                           {0.014, 0.034, 0.23},
                                           {0.05, 0.041, 0.24},
                                           {0.11, 0.039, 0.23},
                                           {0.14, 0.044, 0.12},
                                           {0.19, 0.054, 0.08},
                                           {0.24, 0.049, 0.065},
                                           {0.275, 0.033, 0.055},
                                           {0.29, 0.014, 0.04}}};
  std::vector<std::vector<Point>> rings;
  for (auto const& [x, half, top] : sections) {
    double const sole = 0.007 + 0.012 * ramp(x, 0.22, 0.3);
    rings.push_back({{x, sole, -half},
                     {x, sole, half},
                     {x, 0.85 * top, 0.9 * half},
                     {x, top, 0.4 * half},
                     {x, top, -0.4 * half},
                     {x, 0.85 * top, -0.9 * half}});
  }
  Mesh mesh;
  add_solid(mesh, rings);
  for (auto const& [x, half] : Outline{
           {0.016, 0.028}, {0.052, 0.034}, {0.135, 0.036}, {0.171, 0.044}, {0.207, 0.045}, {0.243, 0.034}})
    add_prism(mesh, {{x + 0.003, 0}, {x + 0.017, 0}, {x + 0.022, 0.02}, {x - 0.002, 0.02}}, -half, half);
  return mesh;
}

/// Each boot lands on its heel, rolls flat, and leaves from its toe.
void make_walk(Path const& folder) {
  Size const size{640, 240};
  save(folder / "walk/beach.png", size, 1, [](double x, double y) {
    return 0.2 + 0.0012 * ripples(x / 4, y / 4) + 0.008 * smooth_noise(x / 200, y / 150, 7);
  });
  save(folder / "walk/wetness.png", size, 1,
       [](double x, double y) { return ramp(x + 0.3 * y + 24 * smooth_noise(y / 90, 0.5, 8), 230, 380); });
  for (int const foot : {0, 1}) {
    save_frames(folder / "walk" / (foot == 0 ? "left" : "right"), 60, [&](int frame) {
      double const cycles = (frame + 12 * foot + 14) / 24.0;
      double const phase = cycles - std::floor(cycles);
      double const pitch = keyed(phase, {{0, 14}, {0.12, 0}, {0.42, 0}, {0.66, -38}, {1, 14}});
      double const x = -0.75 + 0.96 * (std::floor(cycles) + ramp(phase, 0.56, 1) - 0.5 * foot);
      double const y = 0.2 + keyed(phase, {{0, 0}, {0.14, -0.026}, {0.55, -0.03}, {0.76, 0.07}, {1, 0}});
      double const pivot = pitch < 0 ? 0.25 : 0;
      Mesh const rolled = placed(placed(boot(), {0, 1}, 0, {-pivot, 0, 0}), {0, 1}, pitch, {pivot, 0, 0});
      return placed(rolled, {0, 2}, foot == 0 ? -7 : 7, {x + 0.3, y, foot == 0 ? 0.28 : 0.44});
    });
  }
}

/// A keep with four turrets, in a wall. Water will wash out the ground along its front.
void make_castle(Path const& folder) {
  Size const size{280, 240};
  save(folder / "castle/castle.png", size, 1, [](double x, double y) {
    auto const block = [](double inside, double height) { return std::clamp(0.016 * inside, 0.0, height); };
    double const square = std::max(std::abs(x - 140), std::abs(y - 100));
    double height = std::max(block(std::min(62 - square, square - 38), 0.13),
                             block(36 - std::hypot(x - 140, y - 100), 0.27));
    for (int corner = 0; corner < 4; ++corner) {
      double const across = x - (corner % 2 == 0 ? 90 : 190);
      double const down = y - (corner < 2 ? 50 : 150);
      double const radius = std::hypot(across, down);
      double const battlement = ramp(radius, 5, 7) * ramp(std::sin(6 * std::atan2(down, across)), -0.3, 0.3);
      height = std::max(height, block(27 - radius, 0.21 + 0.02 * battlement));
    }
    return 0.4 + height + 0.002 * fractal_noise(x / 12, y / 12, 41, 3);
  });
  for (int frame = 0; frame <= 72; ++frame) {
    save(folder / fmt::format("castle/wash.{:04}.png", frame), size, 1, [=](double x, double y) {
      return frame < 24
                 ? ramp(y + 0.12 * (x - 140) + 7 * smooth_noise(x / 40, 0.5, 42) + 0.9 * frame, 168, 182)
                 : 0;
    });
  }
}

/// A letter S, 13 cm wide in its stroke, that rises from under a dune and tips toward the viewer.
void make_logo(Path const& folder) {
  save(folder / "logo/dune.png", {320, 288}, 1, [](double x, double y) {
    return 0.3 + 0.13 * ramp(std::hypot((x - 160) / 1.3, y - 130), 170, 0) + 0.0012 * ripples(x / 3, y / 3);
  });
  std::vector<std::vector<Point>> rings;
  for (int i = -16; i <= 16; ++i) {
    double const angle = radians(15.0 * std::abs(i));
    double const half = i < 0 ? -1 : 1;
    auto const at = [&](double side, double y) {
      double const radius = 0.2 + side * half * 0.065;
      return Point{half * 1.15 * radius * std::sin(angle), y, half * (0.2 - radius * std::cos(angle))};
    };
    rings.push_back({at(-1, -0.08), at(1, -0.08), at(1, 0), at(-1, 0)});
  }
  Mesh letter;
  add_solid(letter, rings);
  save_frames(folder / "logo/logo", 96, [&](int frame) {
    return placed(letter, {1, 2}, keyed(frame, {{36, 0}, {72, 42}}),
                  {0.8, keyed(frame, {{0, 0.28}, {60, 0.78}}), 0.68});
  });
}

/// It is pushed into a heap, curls, lifts, backs away and dumps.
void make_bucket(Path const& folder) {
  save(folder / "bucket/heap.png", {320, 192}, 1, [](double x, double y) {
    return 0.1 + 0.0058 * std::max(0.0, 78 - std::hypot(x - 228, y - 96, 10)) +
           0.003 * fractal_noise(x / 16, y / 16, 43, 3);
  });
  Outline const shell{{0.2, 0},       {-0.1, 0},       {-0.18, 0.06},   {-0.22, 0.28},
                      {-0.195, 0.28}, {-0.158, 0.072}, {-0.092, 0.022}, {0.15, 0.022}};
  Outline const cheek{{0.17, 0}, {-0.1, 0}, {-0.18, 0.06}, {-0.22, 0.28}, {-0.1, 0.26}};
  Mesh bucket;
  add_prism(bucket, shell, -0.22, 0.22);
  for (double const z : {-0.24, 0.215}) add_prism(bucket, cheek, z, z + 0.025);
  save_frames(folder / "bucket/bucket", 132, [&](int frame) {
    return placed(bucket, {0, 1}, keyed(frame, {{24, 0}, {46, 32}, {80, 32}, {108, -55}}),
                  {keyed(frame, {{0, 1.15}, {32, 1.95}, {48, 1.95}, {88, 0.65}}),
                   keyed(frame, {{26, 0.11}, {60, 0.7}}), 0.96});
  });
}

/// A paddle tyre that spins on the spot, and sinks.
void make_spinning_tyre(Path const& folder) {
  Outline tread;
  for (int paddle = 0; paddle < 14; ++paddle) {
    for (auto const& [share, radius] : Outline{{0, 0.27}, {0.08, 0.305}, {0.3, 0.305}, {0.42, 0.27}}) {
      double const angle = radians(360 * (paddle + share) / 14);
      tread.push_back({radius * std::cos(angle), radius * std::sin(angle)});
    }
  }
  Mesh tyre;
  add_prism(tyre, tread, -0.11, 0.11);
  save_frames(folder / "spin/tyre", 48, [&](int frame) {
    return placed(tyre, {0, 1}, -55 * (frame - 6 * (1 - std::exp(-frame / 6.0))),
                  {2.9, 0.5 - 0.0028 * frame, 0.8});
  });
}

}  // namespace

void make_contact_samples(Path const& folder) {
  save(folder / "snow/field.png", {720, 320}, 1, [](double x, double y) {
    return 0.36 + 0.02 * smooth_noise(x / 170, y / 130, 44) + 0.002 * fractal_noise(x / 30, y / 14, 45, 3);
  });
  save(folder / "impact/ground.png", {320, 320}, 1,
       [](double x, double y) { return 0.4 + 0.0012 * ripples(x / 3, y / 3); });
  for (auto const make : {make_walk, make_castle, make_logo, make_bucket, make_spinning_tyre}) make(folder);
}

}  // namespace slipface
