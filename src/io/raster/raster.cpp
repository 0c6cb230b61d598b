#include "io/raster/raster.hpp"

#include <fstream>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/side_files.hpp"
#include "platform/machine.hpp"

namespace slipface {
namespace {

using namespace std::string_view_literals;

bool is_tiff(std::string_view head) {
  auto const magic = head.substr(0, 4);
  return magic == "II*\0"sv || magic == "MM\0*"sv || magic == "II+\0"sv || magic == "MM\0+"sv;
}

bool is_jpeg(std::string_view head) {
  if (head.size() < 4 || !head.starts_with("\xff\xd8\xff")) return false;
  auto const marker = static_cast<unsigned char>(head[3]);
  return marker >> 4U == 0xe || marker == 0xdb || marker == 0xfe || marker == 0xc0 || marker == 0xc4;
}

bool is_bmp(std::string_view head) {
  return head.size() >= 18 && head.starts_with("BM") && unsigned_at(&head[14], 4, false) <= 124;
}

/// TGA has no magic number, only fields with few legal values.
bool could_be_tga(std::string_view head) {
  return head.size() >= 18 && "\0\1"sv.find(head[1]) != std::string_view::npos &&
         "\1\2\3\x09\x0a\x0b"sv.find(head[2]) != std::string_view::npos &&
         "\x08\x0f\x10\x18\x20"sv.find(head[16]) != std::string_view::npos;
}

std::optional<GdalFormat> gdal_format_of(Path const& path, std::string_view head) {
  std::string const ending = ending_of(path);
  if (head.starts_with("TERRAGENTERRAIN ")) return {{"Terragen", "Terragen"}};
  if (head.starts_with("binterr1.")) return {{"BT", "Binary Terrain"}};
  if (head.starts_with("HF2\0\0\0"sv) || (ending == ".hfz" && head.starts_with("\x1f\x8b")))
    return {{"HF2", "HF2", 1e4}};
  if (head.starts_with("DSAA") && trimmed(head.substr(0, head.find('\n'))) == "DSAA")
    return {{"GSAG", "Surfer grid"}};
  if (head.starts_with("DSBB") && ending != ".r16") return {{"GSBG", "Surfer grid"}};
  if (head.starts_with("DSRB\4\0\0\0"sv)) return {{"GS7BG", "Surfer 7 grid"}};
  // Points with no data may be left out.
  if (ending == ".xyz") return {{"XYZ", "XYZ grid", 100}};
  if (side_file(path, ".hdr") &&
      (ending == ".flt" || ending == ".bil" || ending == ".bip" || ending == ".bsq" || ending == ".dem"))
    return {{"EHdr", "ESRI grid", 8}};
  return std::nullopt;
}

/// Gives a picture the place that its side files say.
class PlacingSink final : public RasterSink {
 public:
  PlacingSink(RasterSink& sink, Placement placement) : sink_(&sink), placement_(std::move(placement)) {}
  std::vector<int> begin(RasterHeader const& header) override {
    RasterHeader placed = header;
    placed.placement = placement_;
    return sink_->begin(placed);
  }
  [[nodiscard]] bool wants_row(int y) const override { return sink_->wants_row(y); }
  void take_row(int y, std::span<double const> samples) override { sink_->take_row(y, samples); }

 private:
  RasterSink* sink_;
  Placement placement_;
};

void read_by_content(Source const& source, RawLayout const& raw, RasterSink& sink) {
  std::string const head = source.read(0, 4096);
  std::string const ending = ending_of(source.path);
  if (head.starts_with("\x89PNG") && has_side_file(source.path, ".pgw")) {
    PlacingSink placing(sink, placement_by_gdal(source, {"PNG", "PNG", 1e4}));
    return read_png(source, placing);
  }
  if (head.starts_with("\x89PNG")) return read_png(source, sink);
  if (head.starts_with("\x93NUMPY")) return read_npy(source, sink);
  if (head.starts_with("v/1\x01")) return read_exr(source, sink);
  if (is_tiff(head)) return read_tiff(source, sink);
  if (auto const format = gdal_format_of(source.path, head)) return read_with_gdal(source, *format, sink);
  if (head.find("<VRTDataset") != std::string::npos) {
    throw InputError(
        "{} is a VRT, which points at other files, and those are never followed.\nMake a GeoTIFF of it with "
        "gdal_translate.",
        source.name());
  }
  if (is_jpeg(head)) return read_with_stb(source, StbFormat::jpeg, sink);
  if (is_bmp(head)) return read_with_stb(source, StbFormat::bmp, sink);
  if (is_pgm(head)) return read_pgm(source, sink);
  if (is_asc(head)) return read_asc(source, sink);
  if (ending == ".hgt") return read_hgt(source, sink);
  bool const said_raw = raw.size || raw.type;
  if (raw_type_of(source.path) || ending == ".raw") return read_raw(source, raw, sink);
  if (could_be_tga(head) && (ending == ".tga" || !said_raw))
    return read_with_stb(source, StbFormat::tga, sink);
  if (said_raw) return read_raw(source, raw, sink);
  if (ending == ".asc") return read_asc(source, sink);
  throw InputError(
      "{} is damaged, or is no PNG, EXR, TIFF or other file that can be read.\n"
      "Export it in one of those formats. If it has no header, give --raw-type, or put its .hdr beside it.",
      source.name());
}

/// Ends the reading by throwing.
class HeaderSink final : public RasterSink {
 public:
  struct Found : std::exception {};
  RasterHeader header;
  std::string channel;

  [[nodiscard]] std::string wanted_channel() const override { return channel; }
  std::vector<int> begin(RasterHeader const& found) override {
    header = found;
    throw Found();
  }
  void take_row(int /*y*/, std::span<double const> /*samples*/) override {}
};

}  // namespace

std::string Source::read(std::uint64_t position, std::uint64_t count) const {
  std::string piece(std::min(count, bytes - std::min(bytes, position)), '\0');
  if (piece.empty()) return piece;
  stream->seekg(static_cast<std::streamoff>(position));
  if (!stream->read(piece.data(), static_cast<std::streamsize>(piece.size()))) {
    fail_damaged("it cannot be read to its end");
  }
  return piece;
}

void Source::fail_damaged(std::string_view cause) const {
  while (cause.ends_with('.')) cause.remove_suffix(1);
  throw InputError("{} is truncated or damaged: {}.\nCopy or export it again.", name(), cause);
}

Size Source::checked_size(std::int64_t width, std::int64_t height, double most_cells_a_byte) const {
  if (width < 1 || height < 1) fail_damaged(fmt::format("its header gives a size of {}x{}", width, height));
  if (width > most_cells_a_side || height > most_cells_a_side || width * height > most_cells) {
    throw InputError("{} is {}x{}; the limit is {} a side and {} cells.\nCrop it or scale it down.", name(),
                     width, height, most_cells_a_side, most_cells);
  }
  if (static_cast<double>(width * height) > most_cells_a_byte * static_cast<double>(bytes)) {
    fail_damaged(fmt::format("{} bytes cannot hold the {}x{} cells that it claims", bytes, width, height));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

std::vector<std::string> picture_channels(int count) {
  if (count == 1) return {"Y"};
  if (count == 2) return {"Y", "A"};
  if (count == 3) return {"R", "G", "B"};
  return {"R", "G", "B", "A"};
}

void read_raster(Path const& path, RawLayout const& raw, RasterSink& sink) {
  std::uint64_t const bytes = readable_size(path);
  if (bytes == 0) throw InputError("{} is empty.\nCopy or export it again.", path.string());
  std::ifstream stream = open_to_read(path);
  try {
    read_by_content({path, bytes, &stream}, raw, sink);
  } catch (std::bad_alloc const&) {
    throw DeviceError("{} does not fit in {} of memory.\nCrop it, scale it down, or use a larger machine.",
                      path.string(), describe_bytes(platform::memory_limit_bytes()));
  }
}

RasterHeader read_header(Path const& path, RawLayout const& raw, std::string channel) {
  HeaderSink sink;
  sink.channel = std::move(channel);
  try {
    read_raster(path, raw, sink);
  } catch (HeaderSink::Found const&) {
    // The header is all that was wanted.
  }
  return std::move(sink.header);
}

}  // namespace slipface
