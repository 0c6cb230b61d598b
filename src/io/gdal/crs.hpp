#pragma once

#include "io/gdal/library.hpp"
#include "io/raster/raster.hpp"

namespace slipface::gdal {

/// Null for an empty or broken text. Coordinates are east and then north.
[[nodiscard]] Owned crs_from_wkt(Session const& gdal, std::string wkt);

/// Enters a coordinate system, which may be null, in a header that has its size and its transform. Returns
/// the metres in one unit of height, by the band's `unit` or else by that system.
double describe_crs(Session const& gdal, Handle crs, std::string const& unit, RasterHeader& header);

/// The same for the text of an ESRI .prj file.
double describe_projection(Path const& file, RasterHeader& header);

/// Brings the `ground_cell` of a place up to date, after its corner or its size has changed.
void measure_ground(Path const& file, Georeference& place, Size size);

/// Takes points from the coordinates of one place to those of another. False if there is no way.
[[nodiscard]] bool transform(Path const& file, Georeference const& from, Georeference const& to,
                             std::span<double> x, std::span<double> y);

}  // namespace slipface::gdal
