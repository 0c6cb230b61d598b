#include "io/raster/tiff_file.hpp"

#include <unistd.h>

#include <array>

namespace slipface {
namespace {

template <bool IsError>
__attribute__((format(printf, 4, 0))) int keep_complaint(TIFF* /*tiff*/, void* complaint,
                                                         char const* /*module*/, char const* format,
                                                         va_list arguments) {
  std::array<char, 256> line{};
  static_cast<void>(std::vsnprintf(line.data(), line.size(), format, arguments));
  auto& kept = *static_cast<std::string*>(complaint);
  if (kept.empty() && (IsError || std::string_view(line.data()).starts_with("IO error"))) kept = line.data();
  return 1;
}

}  // namespace

TiffFile::TiffFile(int descriptor) {
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, keep_complaint<true>, &complaint_);
  TIFFOpenOptionsSetWarningHandlerExtR(options, keep_complaint<false>, &complaint_);
  tiff_ = TIFFFdOpenExt(descriptor, "the file", "rm", options);
  TIFFOpenOptionsFree(options);
  if (tiff_ == nullptr) close(descriptor);
}

TiffFile::~TiffFile() {
  if (tiff_ != nullptr) TIFFClose(tiff_);
}

}  // namespace slipface
