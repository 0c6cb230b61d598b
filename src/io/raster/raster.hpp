#pragma once

#include <cstdint>
#include <istream>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "base/files.hpp"
#include "base/names.hpp"
#include "io/raster/georeference.hpp"
#include "parameters/record.hpp"

namespace slipface {

/// With its padding, such a map still has 32-bit indices.
inline constexpr std::int64_t most_cells = 2'000'000'000;

/// An EXR's data and display windows.
struct Windows {
  Rect data;
  Rect display;
};

/// What an output inherits from its input, so that it lands in the same place.
struct Placement {
  std::optional<Georeference> georeference;
  std::optional<Windows> windows;
  /// The value that the file uses for no data.
  std::optional<double> nodata;
};

enum class SampleType { integer, half, float32, float64 };

/// From a sample to metres.
struct Scaling {
  double scale = 1;
  double offset = 0;
};

struct RasterHeader {
  /// Such as "PNG, 16-bit".
  std::string format;
  Size size;
  std::vector<std::string> channels{"Y"};
  /// Among several in one file.
  std::string image_name;
  SampleType type = SampleType::integer;
  /// The sample that means white, in an unsigned image; else 0.
  double white = 0;
  /// Its samples are heights, even if they are unsigned.
  bool holds_heights = false;
  /// One for each channel, or none if the file has no such thing.
  std::vector<Scaling> scalings;
  std::optional<CellSize> cell;
  Placement placement;
  SettingsRecord settings;
  /// What the reader had to assume.
  std::vector<std::string> guesses;
  std::vector<std::string> warnings;
};

/// Takes an image from a reader, a row at a time.
class RasterSink {
 public:
  RasterSink() = default;
  RasterSink(RasterSink const&) = delete;
  RasterSink& operator=(RasterSink const&) = delete;
  virtual ~RasterSink() = default;

  /// For a file of several images: the name of the channel that it will want. Empty for the first image.
  [[nodiscard]] virtual std::string wanted_channel() const { return ""; }
  /// Returns the indices of the channels that it wants.
  [[nodiscard]] virtual std::vector<int> begin(RasterHeader const& header) = 0;
  /// A reader may leave out the others.
  [[nodiscard]] virtual bool wants_row(int /*y*/) const { return true; }
  /// The wanted channels of one row, one channel after another. Rows may come in any order.
  virtual void take_row(int y, std::span<double const> samples) = 0;
};

/// Hands a reader's rows to a sink, whose `begin` it calls.
class RowFeeder {
 public:
  RowFeeder(RasterSink& sink, RasterHeader const& header)
      : sink_(&sink), wanted_(sink.begin(header)), width_(header.size.width), row_(wanted_.size() * width_) {}

  [[nodiscard]] std::vector<int> const& wanted() const { return wanted_; }
  [[nodiscard]] bool wants_row(int y) const { return sink_->wants_row(y); }

  template <typename Function>
  void feed(int y, Function sample_at_column_and_channel) {
    if (!wants_row(y)) return;
    double* out = row_.data();
    for (int const channel : wanted_) {
      for (int x = 0; x < width_; ++x) *out++ = static_cast<double>(sample_at_column_and_channel(x, channel));
    }
    sink_->take_row(y, row_);
  }

 private:
  RasterSink* sink_;
  std::vector<int> wanted_;
  int width_;
  std::vector<double> row_;
};

/// An open file, and its name for messages.
struct Source {
  Path path;
  std::uint64_t bytes = 0;
  std::istream* stream = nullptr;

  [[nodiscard]] std::string name() const { return path.string(); }
  /// Up to `count` bytes from `position`.
  [[nodiscard]] std::string read(std::uint64_t position, std::uint64_t count) const;
  [[noreturn]] void fail_damaged(std::string_view cause) const;
  /// The size that a header claims, if it is within the limits and a file of this length could hold it.
  [[nodiscard]] Size checked_size(std::int64_t width, std::int64_t height, double most_cells_a_byte) const;
  void require_memory(std::uint64_t needed_bytes) const { slipface::require_memory(path, needed_bytes); }
};

/// Y, YA, RGB or RGBA.
[[nodiscard]] std::vector<std::string> picture_channels(int count);

enum class RawType { u8, u16, u16be, f32 };
template <>
inline constexpr auto names_of<RawType> = name_list("u8", "u16", "u16be", "f32");

/// What a file with no header cannot say for itself.
struct RawLayout {
  std::optional<Size> size;
  std::optional<RawType> type;
};

/// Finds the format from the content, and reads the file into `sink`. Every failure but a lack of memory is
/// an InputError.
void read_raster(Path const& path, RawLayout const& raw, RasterSink& sink);
/// Stops before the pixels.
[[nodiscard]] RasterHeader read_header(Path const& path, RawLayout const& raw, std::string channel = "");

}  // namespace slipface
