#include "io/raster/image.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

/// Turns an image's rows into 16-bit samples. No data becomes 0.
class SixteenBitRows {
 public:
  SixteenBitRows(Image const& image, bool big_endian)
      : image_(&image),
        high_byte_(big_endian ? 0 : 1),
        values_(static_cast<std::size_t>(image.size.width) * image.channels),
        bytes_(2 * values_.size(), '\0') {}

  std::string const& row(int y) {
    image_->fill_row(y, values_.data());
    auto const [low, high] = image_->range;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      double const level =
          std::isnan(values_[i]) ? 0 : std::floor((values_[i] - low) / (high - low) * 65535 + 0.5);
      clipped_ += level < 0 || level > 65535 ? 1 : 0;
      auto const sample = static_cast<unsigned>(std::clamp(level, 0.0, 65535.0));
      bytes_[2 * i + high_byte_] = static_cast<char>(sample >> 8U);
      bytes_[2 * i + 1 - high_byte_] = static_cast<char>(sample);
    }
    return bytes_;
  }
  [[nodiscard]] std::size_t clipped() const { return clipped_; }

 private:
  Image const* image_;
  std::size_t high_byte_;
  std::vector<float> values_;
  std::string bytes_;
  std::size_t clipped_ = 0;
};

std::size_t write_16_bit(AtomicFile& file, Image const& image, ImageStyle const& style) {
  SixteenBitRows rows(image, style.format == ImageFormat::png16);
  if (style.format == ImageFormat::r16) {
    for (int y = 0; y < image.size.height; ++y) file.write(rows.row(y));
  } else {
    PngLayout layout{image.size, image.channels, 16, style.compression != Compression::none, style.settings};
    layout.settings["range"] = fmt::format("{},{}", image.range.low, image.range.high);
    write_png(file, layout, [&](int y) { return rows.row(y).data(); });
  }
  return rows.clipped();
}

std::vector<std::string> compressions_of(ImageFormat format) {
  switch (format) {
    case ImageFormat::r16: return {"none"};
    case ImageFormat::png16: return {"none", "zip"};
    case ImageFormat::tiff: return {"none", "zip", "lzw"};
    default: return {"none", "rle", "zips", "zip", "piz"};
  }
}

}  // namespace

Image Image::of(Field<float> const& field, Range range) {
  return {.size = field.size(),
          .fill_row = [&field](int y, float* row) { std::copy_n(field.row(y), field.width(), row); },
          .range = range};
}

Field<float> Image::to_field() const {
  Field<float> field(size);
  for (int y = 0; y < size.height; ++y) fill_row(y, field.row(y));
  return field;
}

Image Image::with_repeated_border() const {
  Image whole = *this;
  whole.size = {size.width + 1, size.height + 1};
  whole.fill_row = [inner = *this](int y, float* row) {
    inner.fill_row(y % inner.size.height, row);
    std::copy_n(row, inner.channels, row + static_cast<std::ptrdiff_t>(inner.size.width) * inner.channels);
  };
  return whole;
}

std::string_view ending_for(ImageFormat format) {
  return name_list(".exr", ".exr", ".png", ".r16", ".tif").at(static_cast<std::size_t>(format));
}

std::optional<ImageFormat> format_of_ending(Path const& path) {
  std::string ending = ending_of(path);
  ending = ending == ".tiff" ? ".tif" : ending == ".raw" ? ".r16" : ending;
  for (auto const format : {ImageFormat::exr, ImageFormat::png16, ImageFormat::r16, ImageFormat::tiff}) {
    if (ending_for(format) == ending) return format;
  }
  return std::nullopt;
}

ImageFormat format_for(Path const& path, std::optional<ImageFormat> wanted) {
  auto const named = format_of_ending(path);
  if (wanted && (!named || ending_for(*wanted) != ending_for(*named))) {
    throw InputError("--format {} writes {} files, but the output is {}.\nChange one of them.",
                     name_of(*wanted), ending_for(*wanted), path.string());
  }
  if (!named)
    throw InputError("the ending of {} names no output format.\nUse .exr, .tif, .png or .r16.",
                     path.string());
  return wanted.value_or(*named);
}

void check_compression(ImageFormat format, std::optional<Compression> compression) {
  auto const names = compressions_of(format);
  if (compression && std::find(names.begin(), names.end(), name_of(*compression)) == names.end()) {
    throw InputError("the {} format has no --compression {}.\nUse one of: {}.", name_of(format),
                     name_of(*compression), joined(names));
  }
}

std::size_t write_image(Path const& path, Image const& image, ImageStyle const& style) {
  AtomicFile file(path);
  std::size_t clipped = 0;
  if (is_16_bit(style.format)) {
    clipped = write_16_bit(file, image, style);
  } else if (style.format == ImageFormat::tiff) {
    write_tiff(file, image, style);
  } else {
    write_exr(file, image, style);
  }
  file.commit();
  return clipped;
}

}  // namespace slipface
