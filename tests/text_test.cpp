#include "base/text.hpp"

#include <doctest/doctest.h>

namespace slipface::test {
namespace {

std::string as_bytes(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (char16_t const unit : text) {
    for (int const shift : {big_endian ? 8 : 0, big_endian ? 0 : 8})
      bytes += static_cast<char>(unit >> shift);
  }
  return bytes;
}

TEST_CASE("UTF-16 in either order reads as the compiler spells it in UTF-8, up to where it is broken") {
  for (bool const big_endian : {false, true}) {
    // The first and the last letters of each length in UTF-8, and those beside the surrogates.
    CHECK(decode_text(as_bytes(u"\ufeffa\x7f\u0080\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff\r\n",
                               big_endian)) ==
          "a\x7f\u0080\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff\n");
    CHECK(decode_text(as_bytes(u"no mark", big_endian)) == "no mark");
    for (std::u16string_view const broken : {u"ab\xd800", u"ab\xd800z", u"ab\xdc00\xd800"})
      CHECK(decode_text(as_bytes(broken, big_endian)) == "ab\ufffd");
    CHECK(decode_text(as_bytes(u"ab", big_endian) + "c") == "ab\ufffd");
  }
}

}  // namespace
}  // namespace slipface::test
