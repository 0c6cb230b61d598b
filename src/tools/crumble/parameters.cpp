#include "tools/crumble/parameters.hpp"

#include <charconv>

#include "base/error.hpp"

namespace slipface {

Rect crop_in(std::string_view text) {
  auto const pieces = split(text, '+');
  if (pieces.size() != 3 && pieces.size() != 1)
    throw InputError("is no rectangle.\nGive WxH+X+Y, such as 32x32+64+0.");
  auto const offset = [&](std::size_t i) {
    return i < pieces.size() ? static_cast<int>(integer_in(pieces[i], 0, most_cells_a_side)) : 0;
  };
  return Rect::of(size_in(pieces[0])).moved(offset(1), offset(2));
}

ColourKey colour_in(std::string_view text) {
  if (text.starts_with('#')) text.remove_prefix(1);
  unsigned value = 0;
  if (text.size() != 6 || std::from_chars(text.data(), text.data() + 6, value, 16).ptr != text.data() + 6) {
    throw InputError("is no colour.\nGive six hexadecimal digits, such as ff00ff.");
  }
  return {static_cast<std::uint8_t>(value >> 16U), static_cast<std::uint8_t>(value >> 8U),
          static_cast<std::uint8_t>(value)};
}

}  // namespace slipface
