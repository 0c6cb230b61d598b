#pragma once

#include <map>
#include <mutex>

#include "io/raster/image.hpp"

namespace slipface {

/// For --link-unchanged: remembers the last file that was written for each tile of one layer, and gives it
/// another name where a later frame would have the same bytes. Several threads may write different tiles at
/// once.
class TileLinks {
 public:
  /// As `write_image`. Unless the tile `may_have_changed`, its values are not even asked for.
  std::size_t write(std::size_t tile, bool may_have_changed, Path const& path, Image const& image,
                    ImageStyle const& style);

 private:
  /// Tells whether something else has written to a file since we did.
  using Stamp = std::pair<std::uintmax_t, std::filesystem::file_time_type>;
  [[nodiscard]] static Stamp stamp_of(Path const& path);

  struct Written {
    Path path;
    Stamp stamp;
    /// Of its values.
    std::uint64_t checksum = 0;
    std::size_t clipped = 0;
  };
  std::mutex guard_;
  std::map<std::size_t, Written> last_;
};

}  // namespace slipface
