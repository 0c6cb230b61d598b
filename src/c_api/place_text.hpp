#pragma once

// A map's place on a planet as text, which a host keeps beside its array.

#include "base/reporter.hpp"
#include "io/raster/raster.hpp"

namespace slipface {

struct MapPlace {
  Size size;
  Georeference georeference;

  /// Empty for a map that lies nowhere.
  [[nodiscard]] static std::string text_of(RasterHeader const& header);
  [[nodiscard]] static MapPlace from_text(std::string_view text);
  /// Only a map of the same size takes it. For any other there is a warning.
  void give_to(Placement& placement, Size map, Reporter const& reporter) const;
};

}  // namespace slipface
