#include "io/raster/tiff_file.hpp"

#include <array>

namespace slipface {
namespace {

template <bool IsError>
#ifdef __GNUC__
__attribute__((format(printf, 4, 0)))
#endif
int keep_complaint(TIFF* /*tiff*/, void* complaint,
                                                         char const* /*module*/, char const* format,
                                                         va_list arguments) {
  std::array<char, 256> line{};
  static_cast<void>(std::vsnprintf(line.data(), line.size(), format, arguments));
  auto& kept = *static_cast<std::string*>(complaint);
  if (kept.empty() && (IsError || std::string_view(line.data()).starts_with("IO error"))) kept = line.data();
  return 1;
}

}  // namespace

TiffFile::TiffFile(Path const& path) {
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, keep_complaint<true>, &complaint_);
  TIFFOpenOptionsSetWarningHandlerExtR(options, keep_complaint<false>, &complaint_);
#ifdef _WIN32
  tiff_ = TIFFOpenWExt(path.for_system().c_str(), "rm", options);
#else
  tiff_ = TIFFOpenExt(path.for_system().c_str(), "rm", options);
#endif
  TIFFOpenOptionsFree(options);
}

TiffFile::~TiffFile() {
  if (tiff_ != nullptr) TIFFClose(tiff_);
}

}  // namespace slipface
