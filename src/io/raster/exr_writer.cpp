// A scan-line EXR file is a header, a table of offsets, and chunks of rows that are compressed each by
// itself. OpenEXR makes the chunks of several strips at once here, each strip as a small file in memory, and
// they are then put end to end. Its own pool of threads would give the same bytes, but belongs to whatever
// program has loaded us.

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfFramesPerSecond.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfOutputFile.h>
#include <ImfStandardAttributes.h>
#include <ImfStringAttribute.h>
#include <ImfVecAttribute.h>

#include "base/bytes.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/writers.hpp"
#include "parallel/threads.hpp"
#include "platform/machine.hpp"

namespace slipface {
namespace {

/// How many strips each thread has in hand at a time. More share the work more evenly.
constexpr int strips_a_thread = 8;

Imath::Box2i to_box(Rect rect) { return {{rect.left, rect.top}, {rect.right - 1, rect.bottom - 1}}; }

/// The format fixes these.
int rows_a_chunk(Compression compression) {
  return compression == Compression::piz ? 32 : compression == Compression::zip ? 16 : 1;
}

class ExrBytes final : public Imf::OStream {
 public:
  explicit ExrBytes(std::string& bytes) : Imf::OStream("memory"), bytes_(&bytes) { bytes.clear(); }
  void write(char const* data, int count) override {
    bytes_->replace(position_, count, data, count);
    position_ += count;
  }
  std::uint64_t tellp() override { return position_; }
  void seekp(std::uint64_t position) override { position_ = position; }

 private:
  std::string* bytes_;
  std::uint64_t position_ = 0;
};

Imf::Header exr_header(Image const& image, ImageStyle const& style) {
  Windows const windows =
      style.placement.windows.value_or(Windows{Rect::of(image.size), Rect::of(image.size)});
  Imf::Header header(to_box(windows.display), to_box(windows.data));
  // The defaults are measured in docs/performance.md. The first five values are OpenEXR's own.
  header.compression() = static_cast<Imf::Compression>(style.compression.value_or(Compression::none));
  header.insert(exr_cell_size_name, Imf::V2dAttribute({style.cell.x, style.cell.y}));
  if (style.frames_per_second) Imf::addFramesPerSecond(header, Imf::guessExactFps(*style.frames_per_second));
  for (auto const& [name, value] : style.settings)
    header.insert(std::string(settings_prefix) + name, Imf::StringAttribute(value));
  for (auto const& name : picture_channels(style.format == ImageFormat::exr_rgb ? 3 : image.channels))
    header.channels().insert(name, Imf::Channel(image.is_flags ? Imf::HALF : Imf::FLOAT));
  return header;
}

/// Some rows of an image on their way into the file.
class ExrStrip {
 public:
  void take(Image const& image, Rows rows) {
    rows_ = rows;
    std::size_t const length = std::size_t{1} * image.size.width * image.channels;
    values_.resize(length * rows.count());
    for (int y = rows.top; y < rows.bottom; ++y) image.fill_row(y, &values_[(y - rows.top) * length]);
  }

  void encode(Image const& image, Imf::Header const& whole) {
    Imath::Box2i window = whole.dataWindow();
    window.max.y = window.min.y + rows_.bottom - 1;
    window.min.y += rows_.top;
    halves_.resize(image.is_flags ? values_.size() : 0);
    std::transform(
        values_.begin(), values_.begin() + std::ssize(halves_), halves_.begin(),
        [one = Imath::half(1.0F).bits()](float value) -> std::uint16_t { return value != 0 ? one : 0; });
    int const channels = whole.channels().findChannel("Y") != nullptr ? 1 : 3;
    if (whole.compression() == Imf::NO_COMPRESSION) return lay_out(image, channels, window.min.y);
    Imf::Header header(whole.displayWindow(), window);
    header.compression() = whole.compression();
    header.channels() = whole.channels();
    Imf::FrameBuffer buffer;
    int channel = 0;
    for (auto const& name : picture_channels(channels)) {
      buffer.insert(name, image.is_flags ? Imf::Slice::Make(Imf::HALF, halves_.data(), window)
                                         : Imf::Slice::Make(Imf::FLOAT, &values_[channel++ % image.channels],
                                                            window, image.channels * sizeof(float)));
    }
    ExrBytes stream(file_);
    Imf::OutputFile output(stream, header, 0);
    first_chunk_ = file_.size();
    output.setFrameBuffer(buffer);
    output.writePixels(rows_.count());
  }

  /// Each is its row, the length of its data, and that data.
  [[nodiscard]] std::string_view chunks() const { return std::string_view(file_).substr(first_chunk_); }

 private:
  /// A chunk that is not compressed is one row of each channel, in the order of their names. OpenEXR would
  /// copy it a
  /// byte at a time, which takes longer than the disk does.
  void lay_out(Image const& image, int channels, int first_row) {
    std::size_t const width = image.size.width;
    auto const length =
        static_cast<std::int32_t>(width * channels * (image.is_flags ? sizeof halves_[0] : sizeof(float)));
    std::vector<float> one_channel(image.channels > 1 ? width : 0);
    file_.clear();
    for (int y = 0; y < rows_.count(); ++y) {
      file_ += packed(std::array{first_row + y, length});
      std::span const row = std::span(values_).subspan(y * width * image.channels);
      for (int channel = channels - 1; channel >= 0; --channel) {
        for (std::size_t x = 0; x < one_channel.size(); ++x)
          one_channel[x] = row[x * image.channels + channel];
        file_ += image.is_flags ? bytes_of(std::span(halves_).subspan(y * width, width))
                                : bytes_of(image.channels > 1 ? std::span(one_channel) : row.first(width));
      }
    }
  }

  Rows rows_;
  std::vector<float> values_;
  std::vector<std::uint16_t> halves_;
  std::string file_;
  std::size_t first_chunk_ = 0;
};

}  // namespace

void write_exr(AtomicFile& file, Image const& image, ImageStyle const& style) {
  static_assert(std::endian::native == std::endian::little);
  Imf::Header const header = exr_header(image, style);
  std::string start;
  {
    ExrBytes stream(start);
    Imf::OutputFile const empty(stream, header, 0);
  }
  file.write(start);

  Compression const compression = style.compression.value_or(Compression::none);
  int const threads = compression == Compression::none ? 1
                      : style.threads > 0              ? style.threads
                                                       : platform::allowed_cores();
  int const rows = round_up(divide_up(cells_a_strip, image.size.width), rows_a_chunk(compression));
  std::vector<ExrStrip> strips(threads > 1 ? threads * strips_a_thread : 1);
  std::vector<std::uint64_t> offsets;
  for (int top = 0; top < image.size.height;) {
    int count = 0;
    for (; count < std::ssize(strips) && top < image.size.height; top += rows)
      strips[count++].take(image, {top, std::min(top + rows, image.size.height)});
    in_parallel(count, threads, [&](int strip) { strips[strip].encode(image, header); });
    for (ExrStrip const& strip : std::span(strips).first(count)) {
      std::string_view const chunks = strip.chunks();
      for (std::size_t at = 0; at < chunks.size();
           at += 8 + unpacked<std::uint32_t>(chunks.substr(at + 4, 4)).at(0))
        offsets.push_back(file.position() + at);
      file.write(chunks);
    }
  }
  std::string_view const table = bytes_of(std::span(offsets));
  file.seek(start.size() - table.size());
  file.write(table);
}

}  // namespace slipface
