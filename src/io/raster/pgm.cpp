#include "base/error.hpp"
#include "base/text.hpp"
#include "io/raster/readers.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

std::int64_t next_pgm_number(Source const& source, Words& words, std::int64_t most) {
  std::string_view const word = words.next();
  if (word.empty()) source.fail_damaged("it ends early");
  auto const number = to_integer(word);
  if (!number || *number < 0 || *number > most) {
    source.fail_damaged(
        fmt::format("\"{}\" on line {} is no whole number from 0 to {}", quotable(word), words.line(), most));
  }
  return *number;
}

bool is_plain_pgm(std::string_view magic) { return magic == "P2" || magic == "P3"; }

}  // namespace

bool is_pgm(std::string_view head) {
  std::string const text = decode_text(std::string(head));
  Words words(text);
  std::string_view const magic = words.next();
  return (is_plain_pgm(magic) || magic == "P5" || magic == "P6") && to_integer(words.next());
}

void read_pgm(Source const& source, RasterSink& sink) {
  source.require_memory(2 * source.bytes);
  std::string bytes = source.read(0, source.bytes);
  if (!bytes.starts_with("P5") && !bytes.starts_with("P6")) bytes = decode_text(std::move(bytes));
  Words words(bytes);
  std::string_view const magic = words.next();
  std::int64_t const width = next_pgm_number(source, words, INT64_MAX);
  Size const size = source.checked_size(width, next_pgm_number(source, words, INT64_MAX), 1);
  std::int64_t const white = next_pgm_number(source, words, 65535);
  if (white == 0) source.fail_damaged("its largest value is 0");
  std::size_t const channels = magic == "P3" || magic == "P6" ? 3 : 1;
  int const sample_bytes = white > 255 ? 2 : 1;
  bool const plain = is_plain_pgm(magic);

  std::string_view data = words.rest();
  if (!plain) {
    std::size_t const needed = size.cells() * channels * sample_bytes;
    // One space ends the header, or two where a program on Windows wrote it as text.
    std::size_t const gap = data.starts_with("\r\n") && data.size() == needed + 2 ? 2 : 1;
    if (data.size() < gap + needed) source.fail_damaged("it ends early");
    data.remove_prefix(gap);
  }
  RowFeeder feeder(sink,
                   {.format = fmt::format("{}, {}-bit", channels == 1 ? "PGM" : "PPM", 8 * sample_bytes),
                    .size = size,
                    .channels = picture_channels(static_cast<int>(channels)),
                    .white = static_cast<double>(white)});
  std::vector<std::int64_t> row(size.width * channels);
  for (int y = 0; y < size.height; ++y) {
    for (auto& sample : row) {
      sample = plain ? next_pgm_number(source, words, white) : unsigned_at(data.data(), sample_bytes, true);
      if (!plain) data.remove_prefix(sample_bytes);
    }
    feeder.feed(y, [&](int x, int channel) { return row[x * channels + channel]; });
  }
  if (plain && !words.next().empty()) source.fail_damaged("it has more values than its header says");
}

}  // namespace slipface
