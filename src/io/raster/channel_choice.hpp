#pragma once

#include "io/raster/heightmap.hpp"

namespace slipface {

/// The channels of a file that make its heights.
struct ChannelChoice {
  /// One channel; or red, then green and blue, which must be decoded, equal to red, or empty.
  std::vector<int> values;
  std::optional<int> alpha;
  std::optional<Encoding> encoding;
};

/// Refuses, with a list of the channels, a file in which the choice is not plain.
[[nodiscard]] ChannelChoice choose_channels(Path const& path, RasterHeader const& header,
                                            ReadOptions const& options);

/// The option that picks a channel of a file read with these options.
[[nodiscard]] inline std::string_view channel_option(ReadOptions const& options) {
  return options.borrowed ? "--map-channel" : "--channel";
}

}  // namespace slipface
