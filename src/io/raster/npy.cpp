// NumPy's .npy files: a line that describes the array as a Python dictionary, and then its bytes.

#include <cmath>
#include <regex>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/sample_word.hpp"

namespace slipface {
namespace {

struct NpyType {
  bool big_endian = false;
  /// f, i, u, or b for booleans.
  char kind = 'f';
  int bytes = 4;

  [[nodiscard]] double decode(char const* cell) const {
    std::uint64_t word = 0;
    for (int i = 0; i < bytes; ++i)
      word = word << 8U | static_cast<unsigned char>(cell[big_endian ? i : bytes - 1 - i]);
    return sample_value(word, 8 * bytes, kind == 'f', kind == 'i');
  }
};

}  // namespace

void read_npy(Source const& source, RasterSink& sink) {
  constexpr std::uint32_t longest_header = 1024;
  std::string const start = source.read(0, 12);
  if (start.size() < 12) source.fail_damaged("it ends within its header");
  int const length_bytes = start[6] == 1 ? 2 : 4;
  std::uint64_t const length = unsigned_at(&start[8], length_bytes, false);
  std::string const text = source.read(8 + length_bytes, std::min<std::uint64_t>(length, longest_header));
  static std::regex const type_pattern(R"('descr': *'([<>|=])(f[248]|[iu][1248]|b1)')");
  static std::regex const shape_pattern(R"('shape': *\((?:1, *)??(\d{1,9}), *(\d{1,9})(, *1)?,?\))");
  static std::regex const color_pattern(R"('shape': *\((\d{1,9}), *(\d{1,9}), *3,?\))");
  std::smatch type_text;
  std::smatch shape;
  int const channels = std::regex_search(text, shape, shape_pattern)   ? 1
                       : std::regex_search(text, shape, color_pattern) ? 3
                                                                       : 0;
  if (!std::regex_search(text, type_text, type_pattern) || channels == 0) {
    throw InputError(
        "{} is damaged, or holds no array of real numbers in two dimensions.\nSave one with numpy.save, with "
        "its rows first.",
        source.name());
  }
  NpyType const type{type_text[1] == ">", type_text.str(2)[0], type_text.str(2)[1] - '0'};
  RasterHeader header{
      .format = fmt::format("NumPy, {}", type_text.str(2)),
      .size = source.checked_size(std::stoll(shape[2]), std::stoll(shape[1]), 1.0 / type.bytes),
      .channels = picture_channels(channels),
      .white = type.kind == 'b' ? 1.0 : 0.0};
  if (type.kind == 'f')
    header.type = type.bytes == 2   ? SampleType::half
                  : type.bytes == 4 ? SampleType::float32
                                    : SampleType::float64;
  std::uint64_t const first = 8 + length_bytes + length;
  std::uint64_t const bytes = header.size.cells() * type.bytes * channels;
  if (first + bytes != source.bytes) source.fail_damaged("its length is not that of its array");

  RowFeeder feeder(sink, header);
  std::uint64_t const row_bytes = bytes / header.size.height;
  bool const by_columns = text.find("True") != std::string::npos;
  if (by_columns) source.require_memory(2 * bytes);
  std::string cells = by_columns ? source.read(first, bytes) : "";
  for (int y = 0; y < header.size.height; ++y) {
    if (!by_columns) cells = source.read(first + y * row_bytes, row_bytes);
    feeder.feed(y, [&](std::size_t x, int channel) {
      return type.decode(&cells[(by_columns ? channel * header.size.cells() + x * header.size.height + y
                                            : x * channels + channel) *
                                type.bytes]);
    });
  }
}

}  // namespace slipface
