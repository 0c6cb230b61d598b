#include <png.h>

#include "base/error.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

/// Deflate packs at most 1032 bytes into one.
constexpr double most_deflate_ratio = 1032;

/// libpng's two structures, and the function that frees them.
template <void (*Destroy)(png_structpp, png_infopp)>
struct PngHandles {
  png_structp png;
  png_infop info;

  explicit PngHandles(png_structp created) : png(created), info(png_create_info_struct(created)) {}
  PngHandles(PngHandles const&) = delete;
  PngHandles& operator=(PngHandles const&) = delete;
  ~PngHandles() { Destroy(&png, &info); }
};

void destroy_png_reader(png_structpp png, png_infopp info) { png_destroy_read_struct(png, info, nullptr); }
void ignore_png_warning(png_structp /*png*/, png_const_charp /*message*/) {}

void fail_png_read(png_structp png, png_const_charp message) {
  static_cast<Source const*>(png_get_error_ptr(png))->fail_damaged(message);
}

void read_png_bytes(png_structp png, png_bytep data, std::size_t count) {
  auto* stream = static_cast<std::istream*>(png_get_io_ptr(png));
  if (!stream->read(reinterpret_cast<char*>(data), static_cast<std::streamsize>(count))) {
    png_error(png, "it ends early");
  }
}

/// Walks the chunks, so that a truncated file is refused before any of it is decoded.
void require_last_chunk(Source const& source) {
  for (std::uint64_t position = 8; position + 12 <= source.bytes;) {
    std::string const chunk = source.read(position, 8);
    if (chunk.ends_with("IEND")) return;
    position += 12 + static_cast<std::uint64_t>(unsigned_at(chunk.data(), 4, true));
  }
  source.fail_damaged("it ends before its last chunk");
}

SettingsRecord png_settings(png_structp png, png_infop info) {
  SettingsRecord settings;
  png_textp texts = nullptr;
  int const count = png_get_text(png, info, &texts, nullptr);
  for (png_text const& text : std::span(texts, count)) {
    std::string const key = text.key;
    if (key.starts_with(settings_prefix)) settings[key.substr(settings_prefix.size())] = text.text;
  }
  return settings;
}

}  // namespace

void read_png(Source const& source, RasterSink& sink) {
  require_last_chunk(source);
  Source named = source;
  PngHandles<destroy_png_reader> const handles(
      png_create_read_struct(PNG_LIBPNG_VER_STRING, &named, fail_png_read, ignore_png_warning));
  png_structp png = handles.png;
  png_infop info = handles.info;
  source.stream->seekg(0);
  png_set_read_fn(png, source.stream, read_png_bytes);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_read_info(png, info);

  int const stored_bits = png_get_bit_depth(png, info);
  Size const size = source.checked_size(png_get_image_width(png, info), png_get_image_height(png, info),
                                        most_deflate_ratio * 8 / (stored_bits * png_get_channels(png, info)));
  // Palettes and short samples become 8 bits. Gamma is left alone: heights are the stored samples.
  png_set_expand(png);
  int const passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  int const channels = png_get_channels(png, info);
  int const sample_bytes = png_get_bit_depth(png, info) / 8;
  RowFeeder feeder(sink, {.format = fmt::format("PNG, {}-bit", stored_bits),
                          .size = size,
                          .channels = picture_channels(channels),
                          .white = sample_bytes == 2 ? 65535.0 : 255.0,
                          .settings = png_settings(png, info)});

  Field<char> rows({static_cast<int>(png_get_rowbytes(png, info)), passes > 1 ? size.height : 1});
  for (int pass = 1; pass <= passes; ++pass) {
    for (int y = 0; y < size.height; ++y) {
      char* row = rows.row(y % rows.height());
      png_read_row(png, reinterpret_cast<png_bytep>(row), nullptr);
      if (pass < passes) continue;
      feeder.feed(y, [&](int x, int channel) {
        return unsigned_at(&row[(x * channels + channel) * std::ptrdiff_t{sample_bytes}], sample_bytes, true);
      });
    }
  }
  png_read_end(png, nullptr);
}

void write_png(AtomicFile& file, PngLayout const& layout, std::function<void const*(int y)> const& row_at) {
  auto const fail = [](png_structp, png_const_charp message) {
    throw OutputError("cannot encode a PNG: {}.\nUse another format.", message);
  };
  PngHandles<png_destroy_write_struct> const handles(
      png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignore_png_warning));
  png_structp png = handles.png;
  auto const write = [](png_structp writer, png_bytep data, std::size_t count) {
    static_cast<AtomicFile*>(png_get_io_ptr(writer))->write({reinterpret_cast<char const*>(data), count});
  };
  png_set_write_fn(png, &file, write, [](png_structp) {});
  int const colour = layout.channels == 1   ? PNG_COLOR_TYPE_GRAY
                     : layout.channels == 3 ? PNG_COLOR_TYPE_RGB
                                            : PNG_COLOR_TYPE_RGBA;
  png_set_IHDR(png, handles.info, layout.size.width, layout.size.height, layout.bits, colour,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  // Heights are noise in their low bits, which the higher levels search in vain.
  png_set_compression_level(png, !layout.compressed ? 0 : layout.bits == 16 ? 1 : 6);
  for (auto [name, value] : layout.settings) {
    std::string key = std::string(settings_prefix) + name;
    png_text const text{.compression = PNG_TEXT_COMPRESSION_NONE, .key = key.data(), .text = value.data()};
    png_set_text(png, handles.info, &text, 1);
  }
  png_write_info(png, handles.info);
  for (int y = 0; y < layout.size.height; ++y) png_write_row(png, static_cast<png_const_bytep>(row_at(y)));
  png_write_end(png, nullptr);
}

}  // namespace slipface
