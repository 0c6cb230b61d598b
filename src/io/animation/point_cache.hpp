#pragma once

#include <istream>
#include <memory>
#include <mutex>

#include "base/files.hpp"
#include "grid/mesh.hpp"

namespace slipface {

/// A .pc2 or .mdd file: the places of a mesh's vertices at a series of times. Samples are read as they are
/// needed.
class PointCache {
 public:
  /// The one that has the name of `mesh_path`. Null if there is none.
  [[nodiscard]] static std::unique_ptr<PointCache> beside(Path const& mesh_path,
                                                          std::vector<Point> const& vertices,
                                                          double frame_seconds);
  /// The ending of `path` tells the format. A .pc2 counts its time in frames.
  PointCache(std::unique_ptr<std::istream> stream, std::uint64_t bytes, Path path,
             std::vector<Point> const& vertices, double frame_seconds);

  [[nodiscard]] Path const& path() const { return path_; }
  /// In seconds, and rising.
  [[nodiscard]] std::vector<double> const& times() const { return times_; }
  /// Its first sample is the mesh with Z up, so all are turned to have Y up.
  [[nodiscard]] bool is_turned() const { return is_turned_; }
  /// The sample that is nearest in time.
  [[nodiscard]] std::vector<Point> at(double seconds) const;

 private:
  [[nodiscard]] std::string read(std::uint64_t position, std::uint64_t count) const;
  [[nodiscard]] double float_in(std::string_view bytes, std::size_t index) const;

  std::unique_ptr<std::istream> stream_;
  mutable std::mutex mutex_;
  Path path_;
  bool is_mdd_;
  std::size_t points_;
  std::uint64_t first_byte_ = 0;
  std::vector<double> times_;
  bool is_turned_ = false;
};

}  // namespace slipface
