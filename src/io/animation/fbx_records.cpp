#include "io/animation/fbx_records.hpp"

#include <stb_image.h>

#include <bit>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "io/animation/rig.hpp"

namespace slipface::fbx {
namespace {

constexpr std::string_view signature = "Kaydara FBX Binary  ";
constexpr std::size_t header_bytes = 27;
constexpr int most_depth = 32;

/// Of a number of that type, or of an element of such an array. 0 for other types.
std::size_t size_of(char type) {
  constexpr std::string_view types = "CBcbYYyyIFifLDld";
  std::size_t const place = types.find(type);
  return place == std::string_view::npos ? 0 : std::size_t{1} << place / 4;
}

Value number_in(std::string_view bytes, char type) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, bytes.data(), bytes.size());
  if (type == 'F' || type == 'f') return {'D', 0, std::bit_cast<float>(static_cast<std::uint32_t>(bits))};
  if (type == 'D' || type == 'd') return {'D', 0, std::bit_cast<double>(bits)};
  std::size_t const unused = 64 - 8 * bytes.size();
  std::int64_t const whole = static_cast<std::int64_t>(bits << unused) >> unused;
  return {'L', whole, static_cast<double>(whole)};
}

class BinaryReader {
 public:
  BinaryReader(std::string_view bytes, Document const& document)
      : bytes_(bytes), document_(document), offset_type_(document.version() >= 7500 ? 'L' : 'I') {}

  /// Reads up to a record of zeros, or to `end`.
  void read_children(Record& parent, std::size_t end, int depth) {
    if (depth > most_depth) document_.fail("its records are nested too deep");
    while (at_ < end) {
      std::size_t const record_end = count(offset_type_);
      std::size_t const values = count(offset_type_);
      count(offset_type_);
      Record record{take(count('C') & 255U)};
      if (record_end == 0) return;
      if (record_end > bytes_.size()) document_.fail("it is cut short");
      for (std::size_t i = 0; i < values; ++i) record.values.push_back(read_value());
      read_children(record, record_end, depth + 1);
      if (at_ != record_end) document_.fail("a record is not as long as it says");
      parent.children.push_back(std::move(record));
    }
    if (depth == 0) document_.fail("it is cut short");
  }

 private:
  std::string_view take(std::size_t size) {
    if (size > bytes_.size() - at_) document_.fail("it is cut short");
    return bytes_.substr(std::exchange(at_, at_ + size), size);
  }
  std::size_t count(char type) { return number_in(take(size_of(type)), type).whole; }

  Value read_value() {
    char const type = take(1)[0];
    if (type == 'S' || type == 'R') return {.type = 'S', .bytes = take(count('I'))};
    if (size_of(type) == 0) document_.fail("a value is of an unknown type");
    if (type < 'a') return number_in(take(size_of(type)), type);
    Value array{type, static_cast<std::uint32_t>(count('I'))};
    array.is_deflated = count('I') != 0;
    array.bytes = take(count('I'));
    return array;
  }

  std::string_view bytes_;
  Document const& document_;
  char offset_type_;
  std::size_t at_ = header_bytes;
};

/// A record is `Name: value, value {` and its children, or `Name: *count { a: numbers }`.
class TextReader {
 public:
  TextReader(std::string_view text, Document const& document) : rest_(text), document_(document) {}

  void read_children(Record& parent, int depth) {
    if (depth > most_depth) document_.fail("its records are nested too deep");
    while (skip_blanks() != (depth == 0 ? '\0' : '}')) {
      if (rest_.empty()) document_.fail("it is cut short");
      Record& record = parent.children.emplace_back(Record{take_until(": \t\n")});
      if (!take(':'))
        document_.fail(fmt::format("\"{}\" starts no record", printable(record.name.substr(0, 32))));
      if (take('*')) {
        record.values = {read_array()};
        continue;
      }
      for (take(','); skip_blanks() == '"' || starts_bare_value(); take(','))
        record.values.push_back(read_value());
      if (take('{')) read_children(record, depth + 1);
    }
    if (!take('}') && !rest_.empty()) document_.fail("it is neither binary FBX nor text");
  }

 private:
  /// And comments. Returns the next letter, or 0.
  char skip_blanks() {
    do {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
    } while (rest_.starts_with(';') && !take_until("\n").empty());
    return rest_.empty() ? '\0' : rest_.front();
  }
  bool take(char letter) {
    if (skip_blanks() != letter) return false;
    rest_.remove_prefix(1);
    return true;
  }
  std::string_view take_until(std::string_view ends) {
    std::string_view const word = rest_.substr(0, rest_.find_first_of(ends));
    rest_.remove_prefix(word.size());
    return word;
  }
  [[nodiscard]] bool starts_bare_value() const {
    std::size_t const end = rest_.find_first_of(":, \t\n{};");
    return !rest_.empty() && end > 0 && (end == std::string_view::npos || rest_[end] != ':');
  }

  Value read_value() {
    if (take('"')) {
      Value const text{.type = 'S', .bytes = take_until("\"")};
      if (!take('"')) document_.fail("it is cut short");
      return text;
    }
    std::string_view const word = take_until(", \t\n{};");
    if (auto const whole = to_integer(word)) return {'L', *whole, static_cast<double>(*whole)};
    if (auto const number = to_number(word)) return {'D', 0, *number};
    return {.type = 'S', .number = NAN, .bytes = word};
  }

  Value read_array() {
    Value array{'a', to_integer(take_until(" \t\n{")).value_or(-1)};
    if (array.whole < 0 || !take('{') || (take('a') && !take(':'))) document_.fail("an array starts wrongly");
    array.bytes = take_until("}");
    if (!take('}')) document_.fail("it is cut short");
    return array;
  }

  std::string_view rest_;
  Document const& document_;
};

}  // namespace

Record const& Record::operator[](std::string_view child) const {
  static Record const none;
  auto const found = std::ranges::find(children, child, &Record::name);
  return found != children.end() ? *found : none;
}

Value const& Record::value(std::size_t index) const {
  static Value const none;
  return index < values.size() ? values[index] : none;
}

Document::Document(std::string bytes, Path path)
    : bytes_(std::move(bytes)), path_(std::move(path)), is_binary_(bytes_.starts_with(signature)) {
  if (is_binary_) {
    if (bytes_.size() < header_bytes) fail("it is cut short");
    version_ = static_cast<int>(unsigned_at(&bytes_[header_bytes - 4], 4, false));
    if (version_ > 9999) fail("its header is garbled");
    if (version_ >= 7000) BinaryReader(bytes_, *this).read_children(root_, bytes_.size(), 0);
  } else {
    bytes_ = decode_text(std::move(bytes_));
    TextReader(bytes_, *this).read_children(root_, 0);
    version_ = static_cast<int>(root_["FBXHeaderExtension"]["FBXVersion"].value().whole);
  }
  if (version_ <= 0) fail("it states no version of FBX");
  if (version_ < 7000)
    throw InputError(
        "{} is FBX {:.1f}, and only 7.0 and later are read.\nExport it again as FBX 2011 or later.",
        path_.string(), version_ / 1000.0);
  if (root_["Connections"].name.empty()) fail("it is cut short");
}

std::vector<double> Document::numbers(Record const& record) {
  if (record.values.empty()) return {};
  Value const& array = record.value();
  auto const refuse = [&] {
    fail(fmt::format("its {} are not as many finite numbers as it says", record.name));
  };
  if (array.type < 'a') refuse();
  auto const count = static_cast<std::size_t>(array.whole);
  // Deflating shrinks nothing by more than 1032 to 1.
  if (count > array.bytes.size() * (array.is_deflated ? 1032 : 1)) refuse();
  check_scene_limit(path_, numbers_ += count, most_rig_numbers, "numbers");
  std::vector<double> numbers;
  if (array.type == 'a') {
    for (std::string const& word : count > 0 ? split(array.bytes, ',') : std::vector<std::string>())
      numbers.push_back(to_number(word).value_or(NAN));
  } else {
    std::size_t const size = size_of(array.type);
    std::string inflated(array.is_deflated ? count * size : 0, '\0');
    if (!inflated.empty() &&
        stbi_zlib_decode_buffer(inflated.data(), static_cast<int>(inflated.size()), array.bytes.data(),
                                static_cast<int>(array.bytes.size())) != std::ssize(inflated))
      refuse();
    std::string_view const bytes = array.is_deflated ? inflated : array.bytes;
    for (std::size_t at = 0; at + size <= bytes.size(); at += size)
      numbers.push_back(number_in(bytes.substr(at, size), array.type).number);
  }
  if (numbers.size() != count ||
      !std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); }))
    refuse();
  return numbers;
}

}  // namespace slipface::fbx
