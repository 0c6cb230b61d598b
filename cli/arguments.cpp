#include "arguments.hpp"

#include <CLI/CLI.hpp>
#include <span>

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface::cli {
namespace {

[[noreturn]] void refuse_extra(Command const& command, std::string const& word) {
  if (!word.starts_with('-')) {
    throw InputError("{} is one argument too many for {}.\nPut a path with spaces, or a pattern, in quotes.",
                     word, command.name);
  }
  std::vector<std::string> names;
  for (AnyParameter const* option : command.parameters()) {
    if (!option->is_operand()) names.push_back(fmt::format("--{}", option->name));
  }
  throw InputError("{} has no option {}.\nThe nearest is {}; `slipface {} --help all` lists them.",
                   command.name, word, nearest_name(word.substr(0, word.find('=')), names), command.name);
}

}  // namespace

std::optional<std::vector<Assignment>> parse_arguments(Command const& command,
                                                       std::vector<std::string> words) {
  CLI::App app;
  app.allow_extras();
  // On Windows, a path that starts with a slash would be taken for an option.
  app.allow_windows_style_options(false);
  std::vector<Assignment> assignments;
  for (AnyParameter const* option : command.parameters()) {
    std::string const name(option->name);
    std::string const names = option->is_operand() ? name : name == "output" ? "-o,--output" : "--" + name;
    auto const assign = [&assignments, option](CLI::results_t const& texts) {
      // The last of a repeated option wins, so that a script can add to a command.
      for (auto const& text : std::span(texts).last(option->repeats() ? texts.size() : 1))
        assignments.push_back({option, text});
      return true;
    };
    if (option->unit.empty()) {
      app.add_flag_function(names, [assign](std::int64_t count) { assign({count > 0 ? "true" : "false"}); });
    } else {
      app.add_option(names, assign)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
  }
  try {
    std::reverse(words.begin(), words.end());
    app.parse(words);
  } catch (CLI::CallForHelp const&) {
    return std::nullopt;
  } catch (CLI::ParseError const& error) {
    throw InputError("{}.\n`slipface {} --help all` shows what each option takes.", trimmed(error.what()),
                     command.name);
  }
  for (auto const& word : app.remaining()) {
    if (word != "--") refuse_extra(command, word);
  }
  return assignments;
}

}  // namespace slipface::cli
