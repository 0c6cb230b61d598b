#pragma once

#include <doctest/doctest.h>

#include <cmath>

#include "checks/self_check.hpp"
#include "models/models.hpp"
#include "support/about.hpp"

namespace slipface::test {

inline constexpr std::array all_edges{Edges::closed, Edges::open, Edges::wrap};
inline constexpr std::array all_schedules{ScheduleKind::two_pass, ScheduleKind::strips, ScheduleKind::tiles};
inline constexpr Tuning plain{ScheduleKind::two_pass};
inline constexpr Tuning fast{ScheduleKind::strips};

/// The best device, opened once.
inline Device& device() {
  // Never destroyed: at exit the driver may be gone first.
  static auto* const opened = new Device(devices_named(list_devices(), "auto").front());
  return *opened;
}

/// The best device, but with so little local memory.
inline DeviceInfo with_local_memory(std::uint64_t bytes) {
  DeviceInfo info = device().info();
  info.local_memory_bytes = bytes;
  return info;
}

inline Sandbox level_sandbox(Size size, Model const& model = sand_model(), Quanta repose_step = 8192) {
  return {.settings = {{"model", model.name}}, .repose_step = repose_step, .heights = Field<Quanta>(size, 0)};
}

/// `inside` within `radius` cells of (centre_x, centre_y), and 0 elsewhere.
template <typename T>
Field<T> disc(Size size, double centre_x, double centre_y, double radius, T inside) {
  return generate(
      size, [&](int x, int y) { return std::hypot(x - centre_x, y - centre_y) <= radius ? inside : T{}; });
}

/// Steps until no cell is unstable.
inline Field<Quanta> at_rest(Sandbox const& box) {
  constexpr int batch = 200;
  Solver solver(device(), box, fast);
  for (std::uint32_t step = 0; !solver.at_rest(); step += batch) {
    REQUIRE(step < 1'000'000);
    solver.advance({step, 0, batch});
  }
  return solver.heights();
}

/// The bilinear value between cell centres.
template <typename T>
double sample(Field<T> const& field, double x, double y) {
  auto const left = static_cast<int>(x);
  auto const top = static_cast<int>(y);
  auto const along = [&](int row) {
    return std::lerp<double, double>(field(left, row), field(left + 1, row), x - left);
  };
  return std::lerp(along(top), along(top + 1), y - top);
}

/// How far from the centre, in one direction, the field first falls below `level`.
template <typename T>
double radius_at(Field<T> const& field, double centre, double angle, double level, double start = 0) {
  double radius = start;
  while (sample(field, centre + radius * std::cos(angle), centre + radius * std::sin(angle)) >= level)
    radius += 0.01;
  return radius;
}

}  // namespace slipface::test
