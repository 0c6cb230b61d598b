
#include <bit>
#include <cmath>
#include <cstring>
#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/sample_word.hpp"
#include "io/raster/side_files.hpp"
#include "io/raster/tiff_file.hpp"

namespace slipface {
namespace {

/// How a TIFF stores its samples.
struct TiffLayout {
  int bits = 0;
  int sample_format = 0;
  int photometric = 0;
  int samples = 0;
  bool planar = false;
  bool tiled = false;
  /// Of a tile, or of a strip.
  Size block;

  explicit TiffLayout(TiffFile const& file)
      : bits(file.number<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        sample_format(file.number<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        photometric(file.number<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK)),
        samples(file.number<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        planar(file.number<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE),
        tiled(TIFFIsTiled(file.get()) != 0) {}

  [[nodiscard]] bool is_float() const { return sample_format == SAMPLEFORMAT_IEEEFP; }
  [[nodiscard]] bool is_signed() const { return sample_format == SAMPLEFORMAT_INT; }
  [[nodiscard]] bool is_readable() const {
    if (is_float()) return bits == 16 || bits == 32 || bits == 64;
    return sample_format <= SAMPLEFORMAT_VOID && bits >= 1 && (bits <= 32 || bits == 64) &&
           photometric != PHOTOMETRIC_YCBCR;
  }

  /// libtiff gives samples of whole bytes in the machine's order, and others packed from the high bit.
  [[nodiscard]] double sample(unsigned char const* row, std::size_t index) const {
    std::uint64_t word = 0;
    if (bits % 8 == 0) {
      static_assert(std::endian::native == std::endian::little);
      std::memcpy(&word, row + index * (bits / 8), bits / 8);
    } else {
      for (std::size_t bit = index * bits; bit < (index + 1) * bits; ++bit) {
        word = word << 1U | (row[bit / 8] >> (7 - bit % 8) & 1U);
      }
    }
    return sample_value(word, bits, is_float(), is_signed());
  }
};

std::vector<std::string> tiff_channels(TiffFile const& file, TiffLayout const& layout) {
  std::uint16_t extras = 0;
  std::uint16_t* kinds = nullptr;
  bool const has_alpha = TIFFGetField(file.get(), TIFFTAG_EXTRASAMPLES, &extras, &kinds) != 0 && extras > 0 &&
                         kinds[extras - 1] != EXTRASAMPLE_UNSPECIFIED;
  int const colours = layout.samples - (has_alpha ? 1 : 0);
  if (colours == 1 || (layout.photometric == PHOTOMETRIC_RGB && layout.samples <= 4)) {
    return picture_channels(layout.samples);
  }
  std::vector<std::string> bands;
  for (int band = 1; band <= layout.samples; ++band) bands.push_back(std::to_string(band));
  return bands;
}

/// Whether it has any tag of GeoTIFF or of GDAL.
bool has_geo_tags(TiffFile const& file) {
  constexpr std::array<std::uint32_t, 6> tags{33550, 33922, 34264, 34735, 42112, 42113};
  for (int i = 0; i < TIFFGetTagListCount(file.get()); ++i) {
    if (std::ranges::count(tags, TIFFGetTagListEntry(file.get(), i)) > 0) return true;
  }
  return false;
}

RasterHeader describe_tiff(Source const& source, TiffFile const& file, TiffLayout const& layout) {
  // Sparse files and some codecs have no bound on their ratio; `require_all_blocks` checks them.
  double const most_cells_a_byte = 1e6;
  RasterHeader header{
      .format = fmt::format("TIFF, {}-bit {}", layout.bits,
                            layout.is_float()    ? "float"
                            : layout.is_signed() ? "signed"
                                                 : "unsigned"),
      .size = source.checked_size(file.number<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                  file.number<std::uint32_t>(TIFFTAG_IMAGELENGTH), most_cells_a_byte),
      .channels = tiff_channels(file, layout)};
  if (layout.is_float()) {
    header.type = layout.bits == 16   ? SampleType::half
                  : layout.bits == 32 ? SampleType::float32
                                      : SampleType::float64;
  } else if (!layout.is_signed()) {
    header.white = std::ldexp(1.0, layout.bits) - 1;
  }
  return header;
}

void require_all_blocks(Source const& source, TIFF* tiff, bool tiled) {
  std::uint32_t const blocks = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  if (blocks > source.bytes) source.fail_damaged("it claims more strips or tiles than it has bytes");
  for (std::uint32_t block = 0; block < blocks; ++block) {
    std::uint64_t const start = TIFFGetStrileOffset(tiff, block);
    if (start > source.bytes || TIFFGetStrileByteCount(tiff, block) > source.bytes - start) {
      source.fail_damaged("its pixels run past its end");
    }
  }
}

/// One row of strips or tiles, decoded.
class TiffBand {
 public:
  TiffBand(Source const& source, TiffFile const& file, TiffLayout const& layout, RasterHeader const& header)
      : source_(&source),
        file_(&file),
        layout_(layout),
        size_(header.size),
        across_(divide_up(size_.width, layout.block.width)),
        row_bytes_(layout.tiled ? TIFFTileRowSize64(file.get()) : TIFFScanlineSize64(file.get())),
        present_(static_cast<std::size_t>(across_) * (layout.planar ? layout.samples : 1)) {
    source.require_memory(present_.size() * block_bytes());
    bytes_ = std::make_unique_for_overwrite<unsigned char[]>(present_.size() * block_bytes());
  }

  void load(int top) {
    TIFF* tiff = file_->get();
    auto const wanted =
        static_cast<tmsize_t>(row_bytes_ * std::min(layout_.block.height, size_.height - top));
    for (std::size_t i = 0; i < present_.size(); ++i) {
      auto const plane = static_cast<std::uint16_t>(i / across_);
      auto const left = static_cast<std::uint32_t>(i % across_ * layout_.block.width);
      std::uint32_t const block =
          layout_.tiled ? TIFFComputeTile(tiff, left, top, 0, plane) : TIFFComputeStrip(tiff, top, plane);
      // A sparse file leaves out blocks of zeros.
      present_[i] = TIFFGetStrileByteCount(tiff, block) != 0;
      if (!present_[i]) continue;
      auto const read = layout_.tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
      if (read(tiff, block, &bytes_[i * block_bytes()], static_cast<tmsize_t>(block_bytes())) < wanted) {
        source_->fail_damaged(file_->complaint());
      }
    }
  }

  [[nodiscard]] double sample(int x, int row, int channel) const {
    std::size_t const block = (layout_.planar ? channel * across_ : 0) + x / layout_.block.width;
    std::size_t const column = x % layout_.block.width;
    if (!present_[block]) return 0;
    return layout_.sample(&bytes_[block * block_bytes() + row * row_bytes_],
                          layout_.planar ? column : column * layout_.samples + channel);
  }

 private:
  [[nodiscard]] std::size_t block_bytes() const { return row_bytes_ * layout_.block.height; }

  Source const* source_;
  TiffFile const* file_;
  TiffLayout layout_;
  Size size_;
  int across_;
  std::size_t row_bytes_;
  std::vector<bool> present_;
  std::unique_ptr<unsigned char[]> bytes_;
};

TiffLayout checked_layout(Source const& source, TiffFile const& file) {
  TiffLayout layout(file);
  auto const compression = file.number<std::uint16_t>(TIFFTAG_COMPRESSION);
  if (layout.photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG) {
    TIFFSetField(file.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    layout.photometric = PHOTOMETRIC_RGB;
  }
  if (!layout.is_readable() || TIFFIsCODECConfigured(compression) == 0) {
    throw InputError(
        "{} is a kind of TIFF that cannot be read ({}-bit samples of format {}, compression {}).\n"
        "Save it as 32-bit float with ZIP or no compression.",
        source.name(), layout.bits, layout.sample_format, compression);
  }
  auto const rows = std::min(file.number<std::uint32_t>(TIFFTAG_ROWSPERSTRIP),
                             file.number<std::uint32_t>(TIFFTAG_IMAGELENGTH));
  layout.block =
      source.checked_size(file.number<std::uint32_t>(layout.tiled ? TIFFTAG_TILEWIDTH : TIFFTAG_IMAGEWIDTH),
                          layout.tiled ? file.number<std::uint32_t>(TIFFTAG_TILELENGTH) : rows, INFINITY);
  return layout;
}

}  // namespace

void read_tiff(Source const& source, RasterSink& sink) {
  TiffFile const file(source.path);
  if (file.get() == nullptr || file.complaint().starts_with("IO error"))
    source.fail_damaged(file.complaint());
  if (has_geo_tags(file) || has_side_file(source.path, ".tfw")) {
    require_all_blocks(source, file.get(), TIFFIsTiled(file.get()) != 0);
    return read_with_gdal(source, {"GTiff", "TIFF", 1e6}, sink);
  }
  TiffLayout const layout = checked_layout(source, file);
  RasterHeader header = describe_tiff(source, file, layout);
  require_all_blocks(source, file.get(), layout.tiled);

  bool const is_picture = header.white > 0;
  std::array<std::uint16_t*, 3> palette{};
  bool const indexed =
      layout.photometric == PHOTOMETRIC_PALETTE && is_picture && layout.bits <= 16 &&
      TIFFGetField(file.get(), TIFFTAG_COLORMAP, palette.data(), &palette[1], &palette[2]) != 0;
  double const last_index = header.white;
  if (indexed) {
    header.channels = picture_channels(3);
    header.white = 65535;
  }
  bool const inverted = layout.photometric == PHOTOMETRIC_MINISWHITE && is_picture;
  auto const orientation = file.number<std::uint16_t>(TIFFTAG_ORIENTATION);
  bool const mirrored = orientation == ORIENTATION_TOPRIGHT || orientation == ORIENTATION_BOTRIGHT;
  bool const bottom_up = orientation == ORIENTATION_BOTLEFT || orientation == ORIENTATION_BOTRIGHT;
  if (orientation > ORIENTATION_BOTLEFT) header.guesses.emplace_back("its tag for a quarter turn is ignored");

  RowFeeder feeder(sink, header);
  TiffBand band(source, file, layout, header);
  auto const [width, height] = header.size;
  for (int y = 0; y < height; ++y) {
    int const row = y % layout.block.height;
    if (row == 0) band.load(y);
    feeder.feed(bottom_up ? height - 1 - y : y, [&, last_x = width - 1](int x, int channel) -> double {
      double const value = band.sample(mirrored ? last_x - x : x, row, indexed ? 0 : channel);
      if (indexed)
        return value >= 0 && value <= last_index ? palette.at(channel)[static_cast<int>(value)] : 0;
      return inverted && channel == 0 ? header.white - value : value;
    });
  }
}

}  // namespace slipface
