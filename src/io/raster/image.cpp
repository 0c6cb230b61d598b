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

Image Image::of(AreaFiller fill, Rect area, int channels) {
  struct Strip {
    Rows rows;
    std::vector<float> values;
  };
  auto fill_row = [fill = std::move(fill), area, channels, strip = Strip()](int y, float* row) mutable {
    std::size_t const length = std::size_t{1} * area.size().width * channels;
    if (!strip.rows.contains(y)) {
      int const count = divide_up(cells_a_strip, area.size().width);
      strip.rows = Rows{y / count * count, (y / count + 1) * count}.clipped({0, area.size().height});
      strip.values.resize(length * strip.rows.count());
      fill({area.left, area.top + strip.rows.top, area.right, area.top + strip.rows.bottom},
           strip.values.data());
    }
    std::copy_n(&strip.values[(y - strip.rows.top) * length], length, row);
  };
  return {area.size(), std::move(fill_row), channels};
}

AreaFiller filler_of(Field<float> const& field) {
  return [&field](Rect area, float* values) {
    copy_cells(field.begin(), Rect::of(field.size()), values, area, area);
  };
}

AreaFiller with_repeated_border(AreaFiller fill, Size size, int channels) {
  return [fill = std::move(fill), size, channels](Rect area, float* values) {
    for (int const down : {0, size.height}) {
      for (int const across : {0, size.width}) {
        Rect const part = area.clipped(Rect::of(size).moved(across, down));
        if (part.empty()) continue;
        std::vector<float> found(part.size().cells() * channels);
        fill(part.moved(-across, -down), found.data());
        copy_cells(found.data(), part.widened(channels), values, area.widened(channels),
                   part.widened(channels));
      }
    }
  };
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
