#include "scene_file.hpp"

#include <toml++/toml.h>

#include <set>

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface::cli {
namespace {

constexpr std::uint64_t most_scene_bytes = 1 << 20;
constexpr std::string_view scene_version = "1";

std::string scalar_text(toml::node const& node, std::string const& origin) {
  if (auto const* text = node.as_string()) return text->get();
  if (auto const* whole = node.as_integer()) return std::to_string(whole->get());
  if (auto const* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (auto const* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  throw InputError(
      "{} is no string, number, true or false.\nScene files are flat: write key = value, with no [tables].",
      origin);
}

/// A list becomes what the command line would have. The last comma keeps [5] from meaning five frames.
std::string value_text(toml::node const& node, std::string const& origin) {
  auto const* list = node.as_array();
  if (list == nullptr) return scalar_text(node, origin);
  std::string text;
  for (toml::node const& item : *list) text += scalar_text(item, origin) + ",";
  return text;
}

/// A list of anything but numbers gives an option that repeats several values.
std::vector<std::string> texts_for(AnyParameter const& option, toml::node const& node,
                                   std::string const& origin) {
  auto const* list = node.as_array();
  if (list == nullptr || !option.repeats() || (!list->empty() && list->front().is_number()))
    return {value_text(node, origin)};
  std::vector<std::string> texts;
  for (toml::node const& item : *list) texts.push_back(value_text(item, origin));
  return texts;
}

/// What stands for a byte that is no UTF-8.
constexpr std::string_view replacement_mark = "\xef\xbf\xbd";

/// toml++ recurses on each dot of a key, without a limit. Scene keys have none, and no value needs so many.
void check_dots(std::string const& text, Path const& file) {
  constexpr int most_dots_a_line = 2000;
  std::size_t number = 0;
  for (std::string const& line : split(text, '\n')) {
    ++number;
    if (std::ranges::count(line, '.') <= most_dots_a_line) continue;
    throw InputError(
        "{}, line {}: there are over {} dots on this line.\nScene keys have none; break a long list over "
        "several lines.",
        file.string(), number, most_dots_a_line);
  }
}

/// Pasted lines bring no-break spaces. Each line that toml++ stumbles on is tried again without them, so
/// those within the strings of sound lines stay.
toml::table parse_text(std::string const& text) {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  constexpr int most_retries = 1000;
  std::vector<std::string> lines = split(text, '\n');
  for (int retries = 0;; ++retries) {
    try {
      return toml::parse(joined(lines, "\n"));
    } catch (toml::parse_error const& error) {
      std::string& line = lines.at(std::clamp<std::size_t>(error.source().begin.line, 1, lines.size()) - 1);
      if (retries == most_retries || line.find(no_break_space) == std::string::npos) throw;
      for (std::size_t at = 0; (at = line.find(no_break_space, at)) != std::string::npos;)
        line.replace(at, no_break_space.size(), " ");
    }
  }
}

toml::table parse_scene(Path const& file) {
  if (readable_size(file) > most_scene_bytes) {
    throw InputError("{} is over the limit of 1 MB for a scene file.\nCheck that --config names a TOML file.",
                     file.string());
  }
  // Editors save comments in any code page. A value in one is refused later, by its marks.
  std::string const text = with_valid_utf8(decode_text(read_file(file)));
  check_dots(text, file);
  try {
    return parse_text(text);
  } catch (toml::parse_error const& error) {
    throw InputError(
        "{}, line {}: {}.\nWrite key = value, with text in straight quotes and a point as the decimal mark.",
        file.string(), error.source().begin.line, error.description());
  }
}

std::vector<std::string> scene_keys(std::vector<Command> const& commands) {
  std::vector<std::string> keys{"version"};
  for (Command const& command : commands) {
    if (command.find("config") == nullptr) continue;
    for (AnyParameter const* option : command.parameters()) keys.emplace_back(option->name);
  }
  std::erase(keys, "config");
  return keys;
}

}  // namespace

std::vector<Assignment> read_scene_file(Path const& file, Command const& command,
                                        std::vector<Command> const& commands,
                                        std::vector<std::string>& passed_over) {
  toml::table const table = parse_scene(file);
  std::vector<std::string> const keys = scene_keys(commands);
  std::vector<Assignment> assignments;
  std::set<std::string> seen;
  for (auto const& [key, node] : table) {
    std::string name = lower_case(key.str());
    std::replace(name.begin(), name.end(), '_', '-');
    std::string const origin =
        fmt::format("{}, line {}: {}", file.string(), node.source().begin.line, key.str());
    if (node.is_table()) static_cast<void>(scalar_text(node, origin));
    if (std::find(keys.begin(), keys.end(), name) == keys.end()) {
      throw InputError("{} is no option.\nThe nearest name is {}.", origin, nearest_name(name, keys));
    }
    if (!seen.insert(name).second) throw InputError("{} is given twice.\nRemove one.", origin);
    if (name == "version") {
      if (value_text(node, origin) == scene_version) continue;
      throw InputError("{} is {}, and this slipface reads version {}.\nUpgrade slipface.", origin,
                       value_text(node, origin), scene_version);
    }
    AnyParameter const* option = command.find(name);
    if (option == nullptr) {
      passed_over.push_back(name);
      continue;
    }
    for (auto const& text : texts_for(*option, node, origin)) {
      if (text.find(replacement_mark) != std::string::npos)
        throw InputError("{} is not UTF-8.\nSave the file with that encoding.", origin);
      bool const names_file = option->names_file != nullptr && !text.empty() && option->names_file(text);
      assignments.push_back({option, names_file ? (file.parent_path() / text).string() : text, origin});
    }
  }
  return assignments;
}

}  // namespace slipface::cli
