#include "job/outputs/tile_links.hpp"

#include "base/atomic_file.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

std::uint64_t checksum_of(Image const& image) {
  Digester digester(0);
  std::vector<float> row(std::size_t{1} * image.size.width * image.channels);
  for (int y = 0; y < image.size.height; ++y) {
    image.fill_row(y, row.data());
    digester.add(bytes_of(std::span(row)));
  }
  return digester.result();
}

}  // namespace

TileLinks::Stamp TileLinks::stamp_of(Path const& path) {
  std::error_code error;
  return {file_size(path, error), last_write_time(path, error)};
}

std::size_t TileLinks::write(std::size_t tile, bool may_have_changed, Path const& path, Image const& image,
                             ImageStyle const& style) {
  Written& last = [&]() -> Written& {
    std::scoped_lock const lock(guard_);
    return last_[tile];
  }();
  bool const is_first = last.path.empty();
  std::uint64_t const checksum = is_first || may_have_changed ? checksum_of(image) : last.checksum;
  if (!is_first && checksum == last.checksum && stamp_of(last.path) == last.stamp) {
    link_or_copy(last.path, path);
  } else {
    last.clipped = write_image(path, image, style);
  }
  last = {path, stamp_of(path), checksum, last.clipped};
  return last.clipped;
}

}  // namespace slipface
