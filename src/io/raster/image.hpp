#pragma once

#include <functional>

#include "grid/field.hpp"
#include "io/raster/raster.hpp"

namespace slipface {

enum class ImageFormat { exr, exr_rgb, png16, r16, tiff };
template <>
inline constexpr auto names_of<ImageFormat> = name_list("exr", "exr-rgb", "png16", "r16", "tiff");

/// All are lossless.
enum class Compression { none, rle, zips, zip, piz, lzw };
template <>
inline constexpr auto names_of<Compression> = name_list("none", "rle", "zips", "zip", "piz", "lzw");

/// The values that a 16-bit file stores as 0 and as 65535.
struct Range {
  double low = 0;
  double high = 1;
};

/// Fills any rectangle of a picture, row by row and with the channels of each cell side by side. Several
/// threads may call it at once.
using AreaFiller = std::function<void(Rect area, float* values)>;

/// The same for a picture of that size with its first row and column once more, after the last.
[[nodiscard]] AreaFiller with_repeated_border(AreaFiller fill, Size size, int channels);

/// Values to write, made a row at a time so that no second copy is held.
struct Image {
  Size size;
  /// Fills one row, with the channels of each cell side by side. NaN means no data.
  std::function<void(int y, float* row)> fill_row;
  /// 1 or 3.
  int channels = 1;
  /// Every value is 0 or 1, which half floats hold exactly.
  bool is_flags = false;
  Range range;

  /// The field must outlive the image.
  [[nodiscard]] static Image of(Field<float> const& field, Range range = {});
  /// Of an area, which it asks for a strip at a time.
  [[nodiscard]] static Image of(AreaFiller fill, Rect area, int channels = 1);
  /// Of an image with one channel.
  [[nodiscard]] Field<float> to_field() const;
};

/// How an image is stored, and what its header says.
struct ImageStyle {
  ImageFormat format = ImageFormat::exr;
  /// Unset for the format's default.
  std::optional<Compression> compression;
  CellSize cell;
  /// Unset for a still.
  std::optional<double> frames_per_second;
  Placement placement;
  SettingsRecord settings;
  /// How many may compress it; 0 for one on each core. The bytes are the same for any number.
  int threads = 0;
};

/// Of a field, which must outlive it.
[[nodiscard]] AreaFiller filler_of(Field<float> const& field);

[[nodiscard]] std::string_view ending_for(ImageFormat format);
[[nodiscard]] constexpr bool is_16_bit(ImageFormat format) {
  return format == ImageFormat::png16 || format == ImageFormat::r16;
}
/// The format that a file's ending stands for, if any.
[[nodiscard]] std::optional<ImageFormat> format_of_ending(Path const& path);
/// The format for a file of that name: `wanted`, which must agree with the ending, or else the ending's.
[[nodiscard]] ImageFormat format_for(Path const& path, std::optional<ImageFormat> wanted);
/// Refuses a compression that the format does not have.
void check_compression(ImageFormat format, std::optional<Compression> compression);

/// Writes the file whole or not at all. Returns how many values fell outside a 16-bit range.
std::size_t write_image(Path const& path, Image const& image, ImageStyle const& style);

}  // namespace slipface
