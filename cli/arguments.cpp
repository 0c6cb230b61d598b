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
  for (OptionGroup const& group : command.groups) {
    for (Option const& option : group.options) names.push_back("--" + option.name);
  }
  throw InputError("{} has no option {}.\nThe nearest is {}; `slipface {} --help` lists them.", command.name,
                   word, nearest_name(word.substr(0, word.find('=')), names), command.name);
}

}  // namespace

std::optional<std::vector<Assignment>> parse_arguments(Command const& command,
                                                       std::vector<std::string> words) {
  CLI::App app;
  app.allow_extras();
  std::vector<Assignment> assignments;
  for (Option const* option : command.all_options()) {
    bool const is_operand = std::any_of(command.operands.begin(), command.operands.end(),
                                        [&](auto const& each) { return &each == option; });
    std::string const origin = is_operand ? option->value.name : "--" + option->name;
    std::string const names = is_operand ? option->name : option->name == "output" ? "-o,--output" : origin;
    auto const assign = [&assignments, option, origin](CLI::results_t const& texts) {
      // The last of a repeated option wins, so that a script can add to a command.
      for (auto const& text : std::span(texts).last(option->value.repeats ? texts.size() : 1))
        assignments.push_back({option->name, text, origin});
      return true;
    };
    if (option->value.name.empty()) {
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
    throw InputError("{}.\n`slipface {} --help` shows what each option takes.", trimmed(error.what()),
                     command.name);
  }
  for (auto const& word : app.remaining()) {
    if (word != "--") refuse_extra(command, word);
  }
  return assignments;
}

}  // namespace slipface::cli
