#pragma once

#include <string>
#include <string_view>

namespace slipface {

/// Splits text at white space, counts lines, and skips comments from "#" to the end of the line.
class Words {
 public:
  explicit Words(std::string_view text) : rest_(text) {}

  /// Empty at the end of the text.
  std::string_view next() {
    for (bool comment = false; !rest_.empty(); rest_.remove_prefix(1)) {
      char const letter = rest_.front();
      comment = letter == '#' || (comment && letter != '\n' && letter != '\r');
      if (!comment && !is_space(letter)) break;
      line_ += letter == '\n' ? 1 : 0;
    }
    std::size_t length = 0;
    while (length < rest_.size() && !is_space(rest_[length]) && rest_[length] != '#') ++length;
    std::string_view const word = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return word;
  }
  [[nodiscard]] std::string_view peek() const { return Words(*this).next(); }
  /// Of the last word, from 1.
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] std::string_view rest() const { return rest_; }

 private:
  /// 0x1a ends a DOS text file.
  static bool is_space(char letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r') || letter == 0x1a;
  }

  std::string_view rest_;
  std::size_t line_ = 1;
};

/// The start of a word from a file, fit to quote in a message.
[[nodiscard]] inline std::string quotable(std::string_view word) {
  std::string shown(word.substr(0, 32));
  for (char& letter : shown) letter = letter >= ' ' && letter <= '~' ? letter : '?';
  return shown;
}

}  // namespace slipface
