// Makes the maps, meshes and the sprite in samples/. It leaves the scene files there alone.
//
// usage: make_samples FOLDER

#include <iostream>

#include "io/picture/picture.hpp"
#include "tools.hpp"

namespace slipface {
namespace {

using std::numbers::pi;

/// Towers and a wall of sand, far too steep to stand. White is a quarter of the side, as by default.
void make_towers(Path const& folder) {
  struct Tower {
    double x, y, radius, height;
  };
  constexpr std::array<Tower, 5> towers{
      {{160, 128, 29, 66}, {84, 204, 20, 50}, {238, 196, 22, 44}, {72, 84, 14, 40}, {256, 76, 12, 34}}};
  save(folder / "towers.png", {320, 288}, 80, [&](double x, double y) {
    double height = std::abs(y - 244 - 0.12 * (x - 160)) < 4 && std::abs(x - 168) < 38 ? 24 : 0;
    for (Tower const& tower : towers) {
      double const edge =
          tower.radius * (1 + 0.14 * smooth_noise(x / 15, y / 15, 3)) - std::hypot(x - tower.x, y - tower.y);
      height = std::max(height, tower.height * ramp(edge, -1.5, 1.5));
    }
    return 6 + height + 4 * smooth_noise(x / 110, y / 80, 4) + 0.22 * ripples(x, y);
  });
}

/// A crescent dune that moves to the left. Its lee side steepens here and there, to more than sand can hold.
void make_dune(Path const& folder) {
  for (int frame = 0; frame <= 48; ++frame) {
    save(folder / fmt::format("dune/dune.{:04}.png", frame), {208, 144}, 400, [&](double x, double y) {
      double const across = (y - 72) / 68;
      double const height = 19 * std::pow(std::max(0.0, 1 - across * across), 2);
      double const behind = x - (116 - frame - 40 * across * across + 2 * smooth_noise(y / 22, 0.5, 9));
      double const surge = ramp(frame, 0, 10) * (0.17 + 0.13 * smooth_noise(y / 11, frame / 4.0, 5));
      double const lee = height + behind * std::tan(radians(30)) / (1 - surge);
      return 2 + (behind < 0 ? std::max(0.0, lee)
                             : height * (1 - ramp(behind, -12, 84)) / (1 - ramp(0, -12, 84)));
    });
  }
}

void make_rocks(Path const& folder) {
  save(folder / "pour/rocks.png", {256, 208}, 64, [](double x, double y) {
    double boulder = 0;
    for (int i = 0; i < 46; ++i) {
      double const radius = 7 + 14 * random_share(i, 1) * random_share(i, 2);
      double const distance =
          std::hypot(x - 20 - 216 * random_share(i, 3), y - 20 - 168 * random_share(i, 4)) / radius *
          (1 + 0.3 * fractal_noise(x / 14, y / 14, i, 2));
      boulder = std::max(boulder, radius * std::sqrt(std::max(0.0, 1 - distance * distance)));
    }
    return 4 + 0.09 * (208 - y) + boulder + 1.6 * fractal_noise(x / 20, y / 20, 6, 4);
  });
  save(folder / "pour/spout.png", {256, 208}, 1,
       [](double x, double y) { return 1 - ramp(std::hypot(x - 124, y - 92), 3, 7); });
}

void make_heap(Path const& folder) {
  save(folder / "heap/floor.png", {129, 129}, 1, [](double, double) { return 0.0; });
  save(folder / "heap/spout.png", {129, 129}, 1,
       [](double x, double y) { return 1 - ramp(std::hypot(x - 64.5, y - 64.5), 2, 4); });
}

void make_range(Path const& folder) {
  save(folder / "range/range.png", {320, 256}, 120, [](double x, double y) {
    double ridges = 0;
    double weight = 1;
    for (int octave = 0; octave < 6; ++octave) {
      double const scale = std::ldexp(1.0 / 96, octave);
      double const ridge =
          std::pow(1 - std::abs(smooth_noise(x * scale + 3.3, y * scale + 0.6, 20 + octave)), 2);
      ridges += std::ldexp(ridge * weight, -octave);
      weight = std::min(1.0, 1.5 * ridge);
    }
    double const massif = ramp(std::hypot((x - 160) / 170, (y - 120) / 125), 1.05, 0.2);
    return 4 + (3 + 46 * massif) * ridges;
  });
}

/// The lee of a dune, at 32 degrees: too shallow to start a slide, and steep enough to keep one going. In
/// cells.
void make_slip_face(Path const& folder) {
  save(folder / "slide/face.png", {352, 256}, 128, [](double x, double y) {
    double const downhill = std::hypot(x + 40, y + 420) - 520;
    double const slope = std::tan(radians(32));
    double const face =
        std::max(0.0, 90 - (slope + 0.25) / 2 * std::hypot(downhill, 4) - (slope - 0.25) / 2 * downhill);
    return 2 + face +
           0.2 * ripples(x, y) *
               std::max(ramp(downhill, -4, -16), ramp(face, 1, 0) * ramp(downhill, 136, 156));
  });
}

/// A peak with ridges and gullies, much steeper than loose cover can lie on. In cells.
void make_mountain(Path const& folder) {
  save(folder / "mountain/peak.png", {320, 288}, 160, [](double x, double y) {
    double const distance =
        std::hypot(x - 160, (y - 128) * 1.1) * (1 + 0.22 * smooth_noise(x / 50, y / 50, 31));
    double const massif = std::exp(-std::hypot(distance, 6) / 58) * ramp(distance, 150, 70);
    double const ridges = 1 - std::hypot(fractal_noise(x / 44, y / 44, 32, 4), 0.03);
    return 6 + 125 * massif * (0.45 + 0.6 * ridges) + 1.5 * fractal_noise(x / 60, y / 60, 33, 3);
  });
}

void make_beach(Path const& folder) {
  Size const size{360, 160};
  save(folder / "beach.png", size, 1, [](double x, double y) {
    return 0.2 + 0.0015 * ripples(x, y) + 0.01 * smooth_noise(x / 90, y / 70, 7);
  });
  auto const wetness = [](double x, double y) {
    return ramp(x + 0.3 * y + 14 * smooth_noise(y / 45, 0.5, 8), 185, 235);
  };
  save(folder / "footsteps/wetness.png", size, 1, [&](double x, double y) { return 0.9 * wetness(x, y); });
  save(folder / "footsteps/repose.png", size, 90,
       [&](double x, double y) { return 34 + 44 * wetness(x, y); });
}

/// Two boots, in metres. Each is planted for half of its cycle and swings for the rest.
void make_footsteps(Path const& folder) {
  // Along the sole from the heel: the place, the half width, and the height of the tread.
  constexpr std::array<Point, 10> sole{{{0, 0.015, 0.004},
                                        {0.02, 0.036, 0},
                                        {0.08, 0.04, 0},
                                        {0.085, 0.036, 0.02},
                                        {0.125, 0.036, 0.02},
                                        {0.14, 0.046, 0.004},
                                        {0.19, 0.056, 0},
                                        {0.24, 0.048, 0.002},
                                        {0.275, 0.03, 0.008},
                                        {0.29, 0.01, 0.014}}};
  for (int frame = 1; frame <= 48; ++frame) {
    Mesh mesh;
    for (int foot = 0; foot < 2; ++foot) {
      double const cycles = (frame + 6 * foot) / 12.0;
      double const phase = cycles - std::floor(cycles);
      double const x = -0.32 + 0.84 * (std::floor(cycles) + ramp(phase, 0.1, 0.5) - 0.5 * foot);
      double const y = 0.155 + 0.17 * (ramp(phase, 0, 0.15) - ramp(phase, 0.45, 0.75));
      double const side = foot == 0 ? -1 : 1;
      std::vector<std::vector<Point>> rings;
      for (auto const& [along, half, tread] : sole) {
        double const z = 0.8 + 0.2 * std::sin(x * 1.1) + side * (0.1 + 0.1 * along);
        double const top = along < 0.13 ? 0.2 : 0.16 - 0.4 * along;
        rings.push_back({{x + along, y + tread, z - half},
                         {x + along, y + tread, z + half},
                         {x + along, y + top, z + 0.8 * half},
                         {x + along, y + top, z - 0.8 * half}});
      }
      add_tube(mesh, rings);
    }
    save(folder / fmt::format("footsteps/boots.{:04}.obj", frame), mesh);
  }
}

/// A tyre with lugs, in metres, that rolls along a curve without slipping.
void make_wheel(Path const& folder) {
  constexpr double radius = 0.3;
  constexpr int lugs = 16;
  for (int frame = 1; frame <= 48; ++frame) {
    double const rolled = 0.085 * frame;
    double const heading = 0.3 * std::cos(rolled * 1.3);
    Point const hub{rolled - 0.25, 0.155 + radius, 0.8 + 0.3 / 1.3 * std::sin(rolled * 1.3)};
    std::vector<std::vector<Point>> rings;
    for (int i = 0; i <= 4 * lugs; ++i) {
      int const edge = (i + 1) / 2;
      double const tread = i % 4 < 2 ? radius : radius - 0.018;
      std::vector<Point>& ring = rings.emplace_back();
      // The tread from one shoulder to the other, and the sidewalls down to the rim.
      for (auto const& [side, reach] :
           {std::pair(-0.11, tread), {0.0, tread}, {0.11, tread}, {0.1, 0.14}, {-0.1, 0.14}}) {
        double const angle = pi * (edge + (side == 0 ? 0.8 : 0)) / lugs - rolled / radius;
        double const ahead = reach * std::sin(angle);
        ring.push_back({hub[0] + ahead - side * heading, hub[1] - reach * std::cos(angle),
                        hub[2] + ahead * heading + side});
      }
    }
    Mesh mesh;
    add_tube(mesh, rings);
    save(folder / fmt::format("wheel/tyre.{:04}.obj", frame), mesh);
  }
}

/// Level ground and a heap at 30 degrees, for cells of 0.5 m.
void make_ball_ground(Path const& folder) {
  save(folder / "ball/ground.png", {128, 72}, 16, [](double x, double y) {
    return 3 + std::max(0.0, 27 - std::hypot(x - 88, y - 36, 3)) * 0.5 * std::tan(radians(29));
  });
}

/// A plain that tiles, with a little roughness, and ground for drifts and for weathering.
void make_desert(Path const& folder) {
  save(folder / "desert/plain.png", {512, 352}, 128, [](double x, double y) {
    return 4 + 0.05 * smooth_noise(x / 8, y / 8, 21, 64, 44) +
           0.12 * smooth_noise(x / 32, y / 32, 22, 16, 11);
  });
  constexpr std::array<std::array<double, 3>, 7> boulders{
      {{52, 42, 8}, {74, 118, 11}, {122, 70, 6}, {150, 140, 8}, {176, 36, 10}, {36, 88, 4}, {196, 98, 5}}};
  save(folder / "desert/boulders.png", {288, 176}, 72, [&](double x, double y) {
    double height = 0;
    for (auto const& [middle_x, middle_y, radius] : boulders) {
      double const reach = radius * (1 + 0.3 * smooth_noise(x / 7, y / 7, 23));
      double const inside = 1 - std::pow(std::hypot(x - middle_x, y - middle_y) / reach, 2);
      height = std::max(height, 1.1 * radius * std::sqrt(std::max(0.0, inside)));
    }
    return 1 + height * (1 + 0.15 * smooth_noise(x / 4, y / 4, 24)) + 0.2 * smooth_noise(x / 40, y / 40, 25);
  });
  save(folder / "desert/plants.png", {288, 176}, 1, [](double x, double y) {
    return ramp(smooth_noise(x / 9, y / 9, 26), 0.35, 0.6) * ramp(x, 200, 235);
  });
  save(folder / "desert/mesa.png", {288, 224}, 72, [](double x, double y) {
    double const inside =
        62 - std::hypot((x - 144) / 1.4, y - 104) + 20 * fractal_noise(x / 50, y / 50, 27, 4);
    return 2 + 26 * ramp(inside, 0, 4) + 20 * ramp(inside, 7, 10) +
           1.5 * fractal_noise(x / 30, y / 30, 28, 4);
  });
}

void make_golem(Path const& folder) {
  constexpr std::array rows{
      "........mmmmmm..........", ".......mllllmmd.........", ".......lllllssd.........",
      ".......leelseed.........", ".......lllsssdd.........", "........lsddsd..........",
      "...mmmlldddddssmmm......", "..mllllllllsssssssd.....", ".llllslllllssssdsssd....",
      ".lllsdllleesssddsssd....", ".llsd.lleeeessd.dssd....", ".llsd.llleesssd.dssd....",
      ".lssd.lllsssssd.dssd....", "llssd..lsssssd..dsssd...", "llssd..ddddddd..lsssd...",
      "lsssd..llssssd..lssdd...", ".ddd..lllsdlssd..ddd....", "......llsd.lssd.........",
      "......llsd.lssd.........", "......lssd.lssd.........", ".....mlssd.lssmd........",
      "....mlsssd.lsssmd......."};
  std::map<char, Colour> const colours{{'.', {}},
                                       {'l', {226, 190, 132, 255}},
                                       {'s', {186, 142, 92, 255}},
                                       {'d', {122, 86, 62, 255}},
                                       {'m', {104, 148, 78, 255}},
                                       {'e', {84, 226, 236, 255}}};
  write_picture(folder / "golem.png", generate({21 * 4, rows.size() * 4}, [&](int x, int y) {
                  return colours.at(rows.at(y / 4)[x / 4]);
                }));
}

}  // namespace
}  // namespace slipface

int main(int count, char** arguments) {
  using namespace slipface;
  if (count != 2) {
    std::cerr << "usage: make_samples FOLDER\n";
    return 2;
  }
  for (auto const make :
       {make_towers, make_dune, make_rocks, make_heap, make_range, make_slip_face, make_mountain, make_beach,
        make_footsteps, make_wheel, make_ball_ground, make_desert, make_golem, make_contact_samples}) {
    make(arguments[1]);
  }
}
