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

/// TOML is UTF-8 throughout, but editors save comments in any code page, and pasted lines bring no-break
/// spaces. Outside quotes, neither can change the meaning.
std::string without_comments(std::string_view text) {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  std::string kept;
  char quote = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    char const letter = text[i];
    if (quote == 0 && letter == '#') {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if (quote == 0 && text.substr(i).starts_with(no_break_space)) {
      kept += ' ';
      ++i;
    } else if (quote == '"' && letter == '\\') {
      kept += text.substr(i++, 2);
    } else {
      kept += letter;
      if (letter == quote) {
        quote = 0;
      } else if (quote == 0 && (letter == '"' || letter == '\'')) {
        quote = letter;
      }
    }
  }
  return kept;
}

toml::table parse_scene(Path const& file) {
  if (readable_size(file) > most_scene_bytes) {
    throw InputError("{} is over the limit of 1 MB for a scene file.\nCheck that --config names a TOML file.",
                     file.string());
  }
  try {
    return toml::parse(without_comments(decode_text(read_file(file))));
  } catch (toml::parse_error const& error) {
    if (error.description().find("utf-8") != std::string_view::npos) {
      throw InputError("{}, line {}: this is not UTF-8.\nSave the file with that encoding.", file.string(),
                       error.source().begin.line);
    }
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
      bool const names_file = option->names_file != nullptr && !text.empty() && option->names_file(text);
      assignments.push_back({option, names_file ? (file.parent_path() / text).string() : text, origin});
    }
  }
  return assignments;
}

}  // namespace slipface::cli
