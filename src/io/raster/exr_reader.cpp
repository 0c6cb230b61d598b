#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfPartType.h>
#include <ImfStandardAttributes.h>
#include <ImfTiledInputPart.h>

#include <Iex.h>
#include <bit>
#include <cmath>
#include <cstring>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

/// Blank images under DWAB come to about a fifth of this.
constexpr double most_exr_cells_a_byte = 100'000;

Rect to_rect(Imath::Box2i const& box) { return {box.min.x, box.min.y, box.max.x + 1, box.max.y + 1}; }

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
  if (auto const* cell = exr.findTypedAttribute<Imf::V2dAttribute>(exr_cell_size_name)) {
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

/// Whether each row is stored by itself as plain floats, one channel after another. OpenEXR would copy those
/// a byte at a time.
bool has_plain_rows(Imf::Header const& exr) {
  bool is_plain = std::endian::native == std::endian::little && exr.compression() == Imf::NO_COMPRESSION &&
                  !exr.hasTileDescription() && exr.lineOrder() == Imf::INCREASING_Y;
  for (auto channel = exr.channels().begin(); channel != exr.channels().end(); ++channel)
    is_plain &= channel.channel() == Imf::Channel(Imf::FLOAT);
  return is_plain;
}

void read_plain_rows(Imf::InputPart& part, RasterHeader const& header, RowFeeder& feeder) {
  std::size_t const width = header.size.width;
  for (int y = 0; y < header.size.height; ++y) {
    if (!feeder.wants_row(y)) continue;
    char const* bytes = nullptr;
    int count = 0;
    part.rawPixelData(part.header().dataWindow().min.y + y, bytes, count);
    if (static_cast<std::size_t>(count) != width * header.channels.size() * sizeof(float))
      throw Iex::InputExc("a row has the wrong length");
    feeder.feed(y, [&](int x, int channel) {
      float sample = 0;
      std::memcpy(&sample, bytes + (channel * width + x) * sizeof sample, sizeof sample);
      return sample;
    });
  }
}

void read_part(Imf::MultiPartInputFile& file, int number, RasterHeader const& header, RasterSink& sink) {
  Imf::InputPart part(file, number);
  RowFeeder feeder(sink, header);
  if (has_plain_rows(part.header())) return read_plain_rows(part, header, feeder);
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

}  // namespace

void read_exr(Source const& source, RasterSink& sink) {
  Imf::Header::setMaxImageSize(most_cells_a_side, most_cells_a_side);
  Imf::Header::setMaxTileSize(most_cells_a_side, most_cells_a_side);
  try {
    Imf::MultiPartInputFile file(source.path.for_library().c_str(), 0, false);
    int const chosen = part_with(file, sink.wanted_channel());
    Imf::Header const& exr = file.header(chosen);
    if (exr.hasType() && Imf::isDeepData(exr.type())) {
      throw InputError("{} is a deep EXR, which holds no single height a cell.\nFlatten it.", source.name());
    }
    RasterHeader header = describe_exr(source, exr, chosen, file.parts());
    if (exr.hasName()) header.image_name = exr.name();
    // A part can be opened in one way only, so the check has a file of its own.
    Imf::MultiPartInputFile probe(source.path.for_library().c_str(), 0, false);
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

}  // namespace slipface
