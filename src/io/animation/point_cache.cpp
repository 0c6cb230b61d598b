// PC2 is little-endian: "POINTCACHE2", a 0, a version, the count of points, the first frame, the frames
// between samples, and the count of samples. MDD is big-endian: the counts of samples and of points, and a
// time in seconds for each sample. In both, three floats for each point of each sample follow.

#include "io/animation/point_cache.hpp"

#include <bit>
#include <fstream>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "grid/affine.hpp"
#include "io/animation/animation.hpp"

namespace slipface {
namespace {

constexpr std::uint64_t bytes_a_point = 12;

/// The squared distances between like vertices, once the first has been brought together.
double mismatch(std::vector<Point> const& mesh, std::vector<Point> const& sample, Affine const& turn) {
  double sum = 0;
  for (std::size_t i = 0; i < mesh.size(); ++i)
    sum += squared_length(offset_of(offset_of(mesh[i], mesh[0]), turn(offset_of(sample[i], sample[0]))));
  return sum;
}

}  // namespace

std::unique_ptr<PointCache> PointCache::beside(Path const& mesh_path, std::vector<Point> const& vertices,
                                               double frame_seconds) {
  Path found;
  for (char const* ending : {".pc2", ".PC2", ".mdd", ".MDD"}) {
    Path const path = Path(mesh_path).replace_extension(ending);
    if (std::error_code error; !exists(path, error) || ending_of(path) == ending_of(found)) continue;
    if (!found.empty())
      throw InputError("{} has two point caches, {} and {}.\nRemove or rename one.", mesh_path.string(),
                       found.filename().string(), path.filename().string());
    found = path;
  }
  if (found.empty()) return nullptr;
  std::uint64_t const bytes = readable_size(found);
  return std::make_unique<PointCache>(std::make_unique<std::ifstream>(open_to_read(found)), bytes, found,
                                      vertices, frame_seconds);
}

PointCache::PointCache(std::unique_ptr<std::istream> stream, std::uint64_t bytes, Path path,
                       std::vector<Point> const& vertices, double frame_seconds)
    : stream_(std::move(stream)),
      path_(std::move(path)),
      is_mdd_(ending_of(path_) == ".mdd"),
      points_(vertices.size()) {
  std::string const header = read(0, is_mdd_ ? 8 : 32);
  auto const word = [&](std::size_t index) -> std::uint64_t {
    return unsigned_at(&header[4 * index], 4, is_mdd_);
  };
  if (!is_mdd_ && (!header.starts_with("POINTCACHE2") || word(3) != 1))
    fail_scene(path_, "it does not start as a PC2 file does");
  std::uint64_t const samples = word(is_mdd_ ? 0 : 7);
  if (std::uint64_t const points = word(is_mdd_ ? 1 : 4); points != points_) {
    throw InputError(
        "{} moves {} points, and the mesh of its name has {}.\nExport both from the same mesh, with the "
        "order of vertices kept.",
        path_.string(), points, points_);
  }
  first_byte_ = header.size() + (is_mdd_ ? 4 * samples : 0);
  if (samples == 0 || bytes < first_byte_ || (bytes - first_byte_) / (bytes_a_point * points_) != samples)
    fail_scene(path_, fmt::format("its size is not that of {} samples", samples));
  std::string const stated = is_mdd_ ? read(8, 4 * samples) : "";
  for (std::size_t i = 0; i < samples; ++i) {
    times_.push_back(is_mdd_ ? float_in(stated, i)
                             : (float_in(header, 5) + static_cast<double>(i) * float_in(header, 6)) *
                                   frame_seconds);
    if (i > 0 && !(times_[i] > times_[i - 1])) fail_scene(path_, "its times do not rise");
  }
  // Blender writes an OBJ with Y up, and an MDD with Z up.
  std::vector<Point> const first = at(times_[0]);
  is_turned_ = mismatch(vertices, first, z_up_to_y_up) < 0.1 * mismatch(vertices, first, {});
}

std::string PointCache::read(std::uint64_t position, std::uint64_t count) const {
  std::string bytes(count, '\0');
  std::scoped_lock const lock(mutex_);
  if (!stream_->seekg(static_cast<std::streamoff>(position)).read(bytes.data(), std::ssize(bytes)))
    fail_scene(path_, "it is cut short");
  return bytes;
}

double PointCache::float_in(std::string_view bytes, std::size_t index) const {
  auto const value = std::bit_cast<float>(unsigned_at(&bytes[4 * index], 4, is_mdd_));
  if (!std::isfinite(value)) fail_scene(path_, "it holds a number that is not finite");
  return value;
}

std::vector<Point> PointCache::at(double seconds) const {
  auto sample = std::lower_bound(times_.begin(), times_.end() - 1, seconds);
  if (sample != times_.begin() && seconds - sample[-1] < *sample - seconds) --sample;
  std::string const bytes =
      read(first_byte_ + (sample - times_.begin()) * bytes_a_point * points_, bytes_a_point * points_);
  std::vector<Point> points(points_);
  for (std::size_t i = 0; i < points_; ++i) {
    points[i] = {float_in(bytes, 3 * i), float_in(bytes, 3 * i + 1), float_in(bytes, 3 * i + 2)};
    if (is_turned_) points[i] = z_up_to_y_up(points[i]);
  }
  return points;
}

}  // namespace slipface
