#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfFramesPerSecond.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfOutputFile.h>
#include <ImfPartType.h>
#include <ImfStandardAttributes.h>
#include <ImfTiledInputPart.h>

#include <Iex.h>
#include <bit>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

constexpr char const* cell_size_attribute = "slipface:cellSize";
/// Blank images under DWAB come to about a fifth of this.
constexpr double most_exr_cells_a_byte = 100'000;

Rect to_rect(Imath::Box2i const& box) { return {box.min.x, box.min.y, box.max.x + 1, box.max.y + 1}; }
Imath::Box2i to_box(Rect rect) { return {{rect.left, rect.top}, {rect.right - 1, rect.bottom - 1}}; }

/// A slice that puts every row of a window in the same place.
Imf::Slice row_slice(Imf::PixelType type, void const* row, Imath::Box2i const& window,
                     std::size_t cell_bytes) {
  Imf::Slice slice = Imf::Slice::Make(type, row, {window.min.x, 0}, window.size().x + 1, 1, cell_bytes);
  slice.yStride = 0;
  return slice;
}

/// Reads the chunks that may come last in a part, so that a truncated file is refused at once, even where
/// only a later part or level is missing.
void require_last_chunks(Imf::MultiPartInputFile& file, int part) {
  Imf::Header const& header = file.header(part);
  if (header.hasType() && Imf::isDeepData(header.type())) return;
  std::vector<float> ignored(header.dataWindow().size().x + 1);
  Imf::FrameBuffer nowhere;
  nowhere.insert("none", row_slice(Imf::FLOAT, ignored.data(), header.dataWindow(), sizeof(float)));
  if (header.hasTileDescription()) {
    Imf::TiledInputPart tiles(file, part);
    int const level_x = tiles.numXLevels() - 1;
    int const level_y = tiles.numYLevels() - 1;
    tiles.setFrameBuffer(nowhere);
    for (int const y : {0, tiles.numYTiles(level_y) - 1}) {
      tiles.readTile(tiles.numXTiles(level_x) - 1, y, level_x, level_y);
    }
  } else {
    Imf::InputPart lines(file, part);
    lines.setFrameBuffer(nowhere);
    lines.readPixels(header.dataWindow().min.y);
    lines.readPixels(header.dataWindow().max.y);
  }
}

RasterHeader describe_exr(Source const& source, Imf::Header const& exr, int part, int parts) {
  Rect const data = to_rect(exr.dataWindow());
  RasterHeader header{
      .size = source.checked_size(data.size().width, data.size().height, most_exr_cells_a_byte),
      .channels = {},
      .type = SampleType::half,
      .placement = {.windows = Windows{data, to_rect(exr.displayWindow())}}};
  for (auto channel = exr.channels().begin(); channel != exr.channels().end(); ++channel) {
    if (channel.channel().xSampling != 1 || channel.channel().ySampling != 1) {
      header.guesses.push_back(fmt::format("the subsampled channel {} is ignored", channel.name()));
      continue;
    }
    header.channels.emplace_back(channel.name());
    if (channel.channel().type != Imf::HALF) header.type = SampleType::float32;
  }
  header.format = header.type == SampleType::half ? "EXR, half float" : "EXR, 32-bit";
  if (parts > 1)
    header.guesses.push_back(part == 0 ? fmt::format("the first of {} parts is read", parts)
                                       : fmt::format("part {} of {} is read", part + 1, parts));
  if (auto const* cell = exr.findTypedAttribute<Imf::V2dAttribute>(cell_size_attribute)) {
    header.cell = CellSize{cell->value().x, cell->value().y};
    header.settings["cell-size"] = fmt::format("{},{}", cell->value().x, cell->value().y);
  }
  for (auto attribute = exr.begin(); attribute != exr.end(); ++attribute) {
    std::string const name = attribute.name();
    auto const* text = exr.findTypedAttribute<Imf::StringAttribute>(name);
    if (text != nullptr && name.starts_with(settings_prefix)) {
      header.settings[name.substr(settings_prefix.size())] = text->value();
    }
  }
  return header;
}

/// The first part with a channel or a layer of that name, or with that name itself; else the first of all.
int part_with(Imf::MultiPartInputFile const& file, std::string const& wanted) {
  for (int part = 0; part < file.parts() && !wanted.empty(); ++part) {
    Imf::Header const& header = file.header(part);
    for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel) {
      if (lower_case(channel.name()) == lower_case(wanted) ||
          std::string_view(channel.name()).starts_with(wanted + "."))
        return part;
    }
    if (header.hasName() && header.name() == wanted) return part;
  }
  return 0;
}

void read_part(Imf::MultiPartInputFile& file, int number, RasterHeader const& header, RasterSink& sink) {
  Imf::InputPart part(file, number);
  RowFeeder feeder(sink, header);
  Imath::Box2i const window = part.header().dataWindow();
  std::vector<std::vector<float>> rows(header.channels.size());
  std::vector<bool> whole(rows.size());
  Imf::FrameBuffer buffer;
  for (int const channel : feeder.wanted()) {
    rows[channel].resize(header.size.width);
    whole[channel] = part.header().channels()[header.channels[channel]].type == Imf::UINT;
    buffer.insert(header.channels[channel], row_slice(whole[channel] ? Imf::UINT : Imf::FLOAT,
                                                      rows[channel].data(), window, sizeof(float)));
  }
  part.setFrameBuffer(buffer);
  for (int y = 0; y < header.size.height; ++y) {
    if (!feeder.wants_row(y)) continue;
    part.readPixels(window.min.y + y);
    feeder.feed(y, [&](int x, int channel) -> double {
      float const sample = rows[channel][x];
      return whole[channel] ? static_cast<double>(std::bit_cast<std::uint32_t>(sample)) : sample;
    });
  }
}

/// OpenEXR writes its last bytes in a destructor, which hides failures; this keeps the first for later.
class ExrStream final : public Imf::OStream {
 public:
  explicit ExrStream(AtomicFile& file) : Imf::OStream("output"), file_(&file) {}

  void write(char const* bytes, int count) override {
    attempt([&] { file_->write({bytes, static_cast<std::size_t>(count)}); });
  }
  std::uint64_t tellp() override { return file_->position(); }
  void seekp(std::uint64_t position) override {
    attempt([&] { file_->seek(position); });
  }
  void report_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  template <typename Function>
  void attempt(Function action) {
    try {
      if (!failure_) action();
    } catch (OutputError const&) {
      failure_ = std::current_exception();
    }
  }

  AtomicFile* file_;
  std::exception_ptr failure_;
};

Imf::Header exr_header(Image const& image, ImageStyle const& style) {
  Windows const windows =
      style.placement.windows.value_or(Windows{Rect::of(image.size), Rect::of(image.size)});
  Imf::Header header(to_box(windows.display), to_box(windows.data));
  // The defaults are measured in docs/performance.md. The first five values are OpenEXR's own.
  header.compression() = static_cast<Imf::Compression>(style.compression.value_or(Compression::none));
  header.insert(cell_size_attribute, Imf::V2dAttribute({style.cell.x, style.cell.y}));
  if (style.frames_per_second) Imf::addFramesPerSecond(header, Imf::guessExactFps(*style.frames_per_second));
  for (auto const& [name, value] : style.settings) {
    header.insert(std::string(settings_prefix) + name, Imf::StringAttribute(value));
  }
  return header;
}

}  // namespace

void read_exr(Source const& source, RasterSink& sink) {
  Imf::Header::setMaxImageSize(most_cells_a_side, most_cells_a_side);
  Imf::Header::setMaxTileSize(most_cells_a_side, most_cells_a_side);
  try {
    Imf::MultiPartInputFile file(source.path.c_str(), 0, false);
    int const chosen = part_with(file, sink.wanted_channel());
    Imf::Header const& exr = file.header(chosen);
    if (exr.hasType() && Imf::isDeepData(exr.type())) {
      throw InputError("{} is a deep EXR, which holds no single height a cell.\nFlatten it.", source.name());
    }
    RasterHeader header = describe_exr(source, exr, chosen, file.parts());
    if (exr.hasName()) header.image_name = exr.name();
    // A part can be opened in one way only, so the check has a file of its own.
    Imf::MultiPartInputFile probe(source.path.c_str(), 0, false);
    for (int part = 0; part < probe.parts(); ++part) require_last_chunks(probe, part);
    read_part(file, chosen, header, sink);
  } catch (Iex::BaseExc const& error) {
    std::string_view cause = error.what();
    if (auto const name_end = cause.rfind("\". "); name_end != std::string_view::npos)
      cause.remove_prefix(name_end + 3);
    if (cause.find("exceeds the maximum") != std::string_view::npos) {
      throw InputError("{} is over the limit of {} cells a side.\nCrop it or scale it down.", source.name(),
                       most_cells_a_side);
    }
    source.fail_damaged(cause);
  }
}

void write_exr(AtomicFile& file, Image const& image, ImageStyle const& style) {
  Imf::Header header = exr_header(image, style);
  std::vector<float> row(static_cast<std::size_t>(image.size.width) * image.channels);
  std::vector<std::uint16_t> halves(image.is_flags ? row.size() : 0);
  Imf::PixelType const type = image.is_flags ? Imf::HALF : Imf::FLOAT;
  Imf::FrameBuffer buffer;
  int channel = 0;
  for (auto const& name : picture_channels(style.format == ImageFormat::exr_rgb ? 3 : image.channels)) {
    void const* first = image.is_flags ? static_cast<void*>(halves.data()) : &row[channel++ % image.channels];
    std::size_t const cell_bytes = image.is_flags ? sizeof(std::uint16_t) : image.channels * sizeof(float);
    header.channels().insert(name, Imf::Channel(type));
    buffer.insert(name, row_slice(type, first, header.dataWindow(), cell_bytes));
  }

  ExrStream stream(file);
  {
    Imf::OutputFile output(stream, header, 0);
    output.setFrameBuffer(buffer);
    std::uint16_t const one = Imath::half(1.0F).bits();
    for (int y = 0; y < image.size.height; ++y) {
      image.fill_row(y, row.data());
      for (std::size_t x = 0; x < halves.size(); ++x) halves[x] = row[x] != 0 ? one : 0;
      output.writePixels(1);
    }
  }
  stream.report_failure();
}

}  // namespace slipface
