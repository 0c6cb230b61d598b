#pragma once

#include <tiffio.h>

#include <string>

#include "base/files.hpp"

namespace slipface {

/// A TIFF that is open for reading, and keeps libtiff's complaints off the terminal.
class TiffFile {
 public:
  /// `get` is null if the file could not be opened.
  explicit TiffFile(Path const& path);
  ~TiffFile();
  TiffFile(TiffFile const&) = delete;
  TiffFile& operator=(TiffFile const&) = delete;

  [[nodiscard]] TIFF* get() const { return tiff_; }
  /// libtiff's first error, or a warning that part of the file is missing. Empty if there was none.
  [[nodiscard]] std::string const& complaint() const { return complaint_; }

  /// The tag's value, its default, or else `otherwise`.
  template <typename T>
  [[nodiscard]] T number(ttag_t tag, T otherwise = {}) const {
    TIFFGetFieldDefaulted(tiff_, tag, &otherwise);
    return otherwise;
  }

 private:
  std::string complaint_;
  TIFF* tiff_ = nullptr;
};

}  // namespace slipface
