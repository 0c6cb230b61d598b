#include "base/text.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <locale>
#include <nlohmann/json.hpp>
#include <numeric>
#include <utility>

#include "base/bytes.hpp"
#include "platform/numbers.hpp"

namespace slipface {
namespace {

template <typename Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  auto const [end, error] = platform::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// The fewest letters to add, drop, replace or swap with their neighbour.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector table(from.size() + 1, std::vector<std::size_t>(to.size() + 1));
  std::iota(table[0].begin(), table[0].end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    table[i][0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      std::size_t& best = table[i][j];
      best = std::min({table[i - 1][j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1), table[i - 1][j] + 1,
                       table[i][j - 1] + 1});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
        best = std::min(best, table[i - 2][j - 2] + 1);
    }
  }
  return table.back().back();
}

/// Unset for anything but UTF-16.
std::optional<std::endian> utf16_order(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe")) return std::endian::little;
  if (bytes.starts_with("\xfe\xff")) return std::endian::big;
  if (bytes.size() < 4) return std::nullopt;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return std::endian::little;
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return std::endian::big;
  return std::nullopt;
}

/// Broken UTF-16 ends in a replacement character, so that the parser that follows reports the place.
std::string utf16_to_utf8(std::string_view bytes, std::endian order) {
  std::u16string units(bytes.size() / 2, u'\0');
  for (std::size_t i = 0; i < units.size(); ++i)
    units[i] = static_cast<char16_t>(unsigned_at(&bytes[2 * i], 2, order == std::endian::big));
  std::u8string letters(3 * units.size(), u8'\0');
  std::mbstate_t state{};
  char16_t const* const end = units.data() + units.size();
  char16_t const* read = nullptr;
  char8_t* written = nullptr;
  std::use_facet<std::codecvt<char16_t, char8_t, std::mbstate_t>>(std::locale::classic())
      .out(state, units.data(), end, read, letters.data(), letters.data() + letters.size(), written);
  std::string const text(letters.data(), written);
  return read == end && bytes.size() % 2 == 0 ? text : text + "\xef\xbf\xbd";
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string upper_case(std::string_view text) {
  std::string upper(text);
  for (char& letter : upper) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  return upper;
}

std::string_view trimmed(std::string_view text) {
  auto const first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::string replaced(std::string text, std::string_view token, std::string_view by) {
  for (auto at = text.find(token); at != std::string::npos; at = text.find(token, at + by.size()))
    text.replace(at, token.size(), by);
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  while (true) {
    auto const end = text.find(separator);
    pieces.emplace_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::vector<std::string> split_list(std::string_view text) {
  return split(text.ends_with(',') ? text.substr(0, text.size() - 1) : text, ',');
}

std::string joined(std::vector<std::string> const& pieces, std::string_view separator) {
  std::string text;
  for (auto const& piece : pieces) {
    if (&piece != pieces.data()) text += separator;
    text += piece;
  }
  return text;
}

std::optional<double> to_number(std::string_view text) { return parse_whole_text<double>(text); }

std::optional<std::int64_t> to_integer(std::string_view text) { return parse_whole_text<std::int64_t>(text); }

std::string nearest_name(std::string_view word, std::vector<std::string> const& names) {
  std::string const wanted = lower_case(word.substr(0, 64));
  auto const nearest = std::min_element(names.begin(), names.end(), [&](auto const& a, auto const& b) {
    return edit_distance(wanted, a) < edit_distance(wanted, b);
  });
  return nearest == names.end() ? "" : *nearest;
}

std::string decode_text(std::string bytes) {
  if (auto const order = utf16_order(bytes)) bytes = utf16_to_utf8(bytes, *order);
  if (!bytes.starts_with("\xef\xbb\xbf") && bytes.find('\r') == std::string::npos) return bytes;
  std::size_t kept = 0;
  for (std::size_t i = bytes.starts_with("\xef\xbb\xbf") ? 3 : 0; i < bytes.size(); ++i) {
    if (bytes[i] == '\r' && bytes[i + 1] == '\n') continue;
    bytes[kept++] = bytes[i] == '\r' ? '\n' : bytes[i];
  }
  bytes.resize(kept);
  return bytes;
}

std::string with_valid_utf8(std::string const& text) {
  using Json = nlohmann::json;
  return Json::parse(Json(text).dump(-1, ' ', false, Json::error_handler_t::replace)).get<std::string>();
}

std::string printable(std::string_view name) {
  std::string shown = with_valid_utf8(std::string(name));
  std::ranges::replace_if(
      shown, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; }, '?');
  return shown;
}

std::string listed(std::vector<std::string> const& names) {
  constexpr std::size_t most = 8;
  std::string text;
  for (std::size_t i = 0; i < std::min(most, names.size()); ++i)
    text += fmt::format("{}\"{}\"", i > 0 ? ", " : "", names[i]);
  return names.size() > most ? fmt::format("{} and {} more", text, names.size() - most) : text;
}

bool matches(std::string_view pattern, std::string_view name) {
  std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == name;
  if (!name.starts_with(pattern.substr(0, star))) return false;
  // Each piece between two stars is best taken where it first occurs.
  for (std::size_t used = star;; used += star) {
    name.remove_prefix(std::exchange(used, 0));
    pattern.remove_prefix(star + 1);
    star = pattern.find('*');
    if (star == std::string_view::npos) return name.ends_with(pattern);
    used = name.find(pattern.substr(0, star));
    if (used == std::string_view::npos) return false;
  }
}

std::string describe_bytes(std::uint64_t bytes) {
  auto const value = static_cast<double>(bytes);
  return value < 1e9 ? fmt::format("{:.0f} MB", value / 1e6) : fmt::format("{:.1f} GB", value / 1e9);
}

}  // namespace slipface
