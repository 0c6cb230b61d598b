#include "io/mesh/point_clouds.hpp"

#include <fmt/core.h>

#include <bit>

#include "base/atomic_file.hpp"
#include "base/bytes.hpp"

namespace slipface {
namespace {

/// `extras` name the floats that follow a Particle's own values.
template <typename T>
void write_points(Path const& path, std::vector<T> const& points, std::initializer_list<char const*> extras,
                  std::vector<Rgb> const* colors = nullptr) {
  static_assert(std::endian::native == std::endian::little && sizeof(Particle) == 28 && sizeof(Grain) == 40);
  AtomicFile file(path);
  file.write(fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", points.size()));
  auto const declare = [&](std::initializer_list<char const*> names) {
    for (char const* name : names) file.write(fmt::format("property float {}\n", name));
  };
  declare({"x", "y", "z", "vx", "vy", "vz"});
  file.write("property int id\n");
  declare(extras);
  std::string colored;
  if (colors != nullptr) {
    file.write("property uchar red\nproperty uchar green\nproperty uchar blue\n");
    for (std::size_t i = 0; i < points.size(); ++i)
      colored += packed(points[i]) + packed(srgb_bytes_of(colors->at(i)));
  }
  file.write("end_header\n");
  file.write(colors != nullptr ? colored : bytes_of(std::span(points)));
  file.commit();
}

}  // namespace

void write_ply(Path const& path, std::vector<Particle> const& particles) {
  write_points(path, particles, {});
}

void write_ply(Path const& path, std::vector<Grain> const& grains, std::vector<Rgb> const* colors) {
  write_points(path, grains, {"radius", "age", "flying"}, colors);
}

}  // namespace slipface
