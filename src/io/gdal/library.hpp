#pragma once

// GDAL is large and slow to load, so it is found at run time, and only for a file that needs it. Its C
// interface has not changed for these functions since version 3.2, which lets one build use whichever is
// installed.

#include <cstdint>
#include <memory>
#include <string>

#include "base/files.hpp"

namespace slipface::gdal {

/// A dataset, a band, a driver, a coordinate system or a transformation.
using Handle = void*;
using Names = char const* const*;

// GDAL's own names and numbers. Its enumerations are passed as int.
inline constexpr int failure = 3;
enum Type : int {
  byte = 1,
  uint16,
  int16,
  uint32,
  int32,
  float32,
  float64,
  uint64 = 12,
  int64,
  int8,
  float16
};
enum Band : int { red_band = 3, alpha_band = 6 };

// clang-format off
#define SLIPFACE_GDAL_FUNCTIONS(X) \
  X(CPLErrorReset, void()) \
  X(CPLGetLastErrorMsg, char const*()) \
  X(CPLGetLastErrorType, int()) \
  X(CPLPopErrorHandler, void()) \
  X(CPLPushErrorHandler, void(void (*)(int, int, char const*))) \
  X(CPLSetThreadLocalConfigOption, void(char const*, char const*)) \
  X(GDALClose, void(Handle)) \
  X(GDALCreate, Handle(Handle, char const*, int, int, int, int, Names)) \
  X(GDALFlushCache, void(Handle)) \
  X(GDALGCPsToGeoTransform, int(int, void const*, double*, int)) \
  X(GDALGetBlockSize, void(Handle, int*, int*)) \
  X(GDALGetDataTypeSizeBits, int(int)) \
  X(GDALGetDriverByName, Handle(char const*)) \
  X(GDALGetGCPCount, int(Handle)) \
  X(GDALGetGCPSpatialRef, Handle(Handle)) \
  X(GDALGetGCPs, void const*(Handle)) \
  X(GDALGetGeoTransform, int(Handle, double*)) \
  X(GDALGetMaskBand, Handle(Handle)) \
  X(GDALGetMaskFlags, int(Handle)) \
  X(GDALGetMetadataItem, char const*(Handle, char const*, char const*)) \
  X(GDALGetRasterBand, Handle(Handle, int)) \
  X(GDALGetRasterColorInterpretation, int(Handle)) \
  X(GDALGetRasterCount, int(Handle)) \
  X(GDALGetRasterDataType, int(Handle)) \
  X(GDALGetRasterNoDataValue, double(Handle, int*)) \
  X(GDALGetRasterOffset, double(Handle, int*)) \
  X(GDALGetRasterScale, double(Handle, int*)) \
  X(GDALGetRasterUnitType, char const*(Handle)) \
  X(GDALGetRasterXSize, int(Handle)) \
  X(GDALGetRasterYSize, int(Handle)) \
  X(GDALGetSpatialRef, Handle(Handle)) \
  X(GDALOpenEx, Handle(char const*, unsigned, Names, Names, Names)) \
  X(GDALRasterIO, int(Handle, int, int, int, int, int, void*, int, int, int, int, int)) \
  X(GDALSetGeoTransform, int(Handle, double*)) \
  X(GDALSetMetadataItem, int(Handle, char const*, char const*, char const*)) \
  X(GDALSetRasterNoDataValue, int(Handle, double)) \
  X(GDALSetSpatialRef, int(Handle, Handle)) \
  X(GDALVersionInfo, char const*(char const*)) \
  X(OCTDestroyCoordinateTransformation, void(Handle)) \
  X(OCTNewCoordinateTransformation, Handle(Handle, Handle)) \
  X(OCTTransform, int(Handle, int, double*, double*, double*)) \
  X(OSRClone, Handle(Handle)) \
  X(OSRCloneGeogCS, Handle(Handle)) \
  X(OSRDemoteTo2D, int(Handle, char const*)) \
  X(OSRDestroySpatialReference, void(Handle)) \
  X(OSRExportToWktEx, int(Handle, char**, Names)) \
  X(OSRFindMatches, Handle*(Handle, char**, int*, int**)) \
  X(OSRFreeSRSArray, void(Handle*)) \
  X(OSRGetAngularUnits, double(Handle, char**)) \
  X(OSRGetAttrValue, char const*(Handle, char const*, int)) \
  X(OSRGetLinearUnits, double(Handle, char**)) \
  X(OSRGetSemiMajor, double(Handle, int*)) \
  X(OSRGetTargetLinearUnits, double(Handle, char const*, char**)) \
  X(OSRImportFromESRI, int(Handle, char**)) \
  X(OSRImportFromWkt, int(Handle, char**)) \
  X(OSRIsCompound, int(Handle)) \
  X(OSRIsGeographic, int(Handle)) \
  X(OSRIsProjected, int(Handle)) \
  X(OSRNewSpatialReference, Handle(char const*)) \
  X(OSRSetAxisMappingStrategy, void(Handle, int)) \
  X(VSIFree, void(void*))
// clang-format on

struct Functions {
#define SLIPFACE_GDAL_MEMBER(name, ...) std::add_pointer_t<__VA_ARGS__> name = nullptr;
  SLIPFACE_GDAL_FUNCTIONS(SLIPFACE_GDAL_MEMBER)
#undef SLIPFACE_GDAL_MEMBER
};

using Owned = std::unique_ptr<void, void (*)(Handle)>;

/// The use of GDAL on one thread for one file. Meanwhile its messages are kept off the terminal.
///
/// Only the drivers of the formats that we list are registered. None of them follows a name in a file, so no
/// file can make it fetch a URL or read another that is not its own side file.
class Session {
 public:
  /// Refuses `file`, with the package to install, if GDAL is not there. A session that `writes` leaves no
  /// side files.
  explicit Session(Path const& file, bool writes = false);
  ~Session();
  Session(Session const&) = delete;
  Session& operator=(Session const&) = delete;

  Functions const* operator->() const { return functions_; }
  /// The last error; empty if there has been none.
  [[nodiscard]] std::string complaint() const;

 private:
  Functions const* functions_;
};

/// A path that GDAL cannot take for one of its virtual file systems or sub-datasets.
[[nodiscard]] std::string plain_name(Path const& path);

}  // namespace slipface::gdal
