#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace slipface {

[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::string upper_case(std::string_view text);
[[nodiscard]] std::string_view trimmed(std::string_view text);
/// With `by` in place of each `token`.
[[nodiscard]] std::string replaced(std::string text, std::string_view token, std::string_view by);
/// The trimmed pieces between separators, empty ones included.
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);
/// The pieces between commas. The last may have a comma after it.
[[nodiscard]] std::vector<std::string> split_list(std::string_view text);
[[nodiscard]] std::string joined(std::vector<std::string> const& pieces, std::string_view separator = ", ");

/// The whole text as a number, whatever the locale. "nan" and "inf" count as numbers.
[[nodiscard]] std::optional<double> to_number(std::string_view text);
[[nodiscard]] std::optional<std::int64_t> to_integer(std::string_view text);

/// The name that takes the fewest edits to reach from `word`.
[[nodiscard]] std::string nearest_name(std::string_view word, std::vector<std::string> const& names);

/// A file's bytes as UTF-8 with "\n" line ends and no byte-order mark. UTF-16 is recognised with or
/// without its mark; other bytes pass through.
[[nodiscard]] std::string decode_text(std::string bytes);

/// With U+FFFD for whatever is no UTF-8.
[[nodiscard]] std::string with_valid_utf8(std::string const& text);

/// A name from a file, fit to print: valid UTF-8, with a "?" for each control character.
[[nodiscard]] std::string printable(std::string_view name);
/// The first few names in quotes, and how many more there are.
[[nodiscard]] std::string listed(std::vector<std::string> const& names);
/// In the pattern, "*" stands for any letters.
[[nodiscard]] bool matches(std::string_view pattern, std::string_view name);

/// Such as "1.5 GB".
[[nodiscard]] std::string describe_bytes(std::uint64_t bytes);

}  // namespace slipface
