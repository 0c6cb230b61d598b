#include "help.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"

namespace slipface::cli {
namespace {

constexpr std::size_t help_width = 100;
constexpr std::size_t help_indent = 26;
constexpr std::string_view purpose = "make sand move on a heightmap, exactly and repeatably";
constexpr std::string_view exit_codes =
    "0 done; 1 compare or --check found a difference; 2 bad usage or input;\n"
    "3 device failure; 4 output could not be written; 5 settle ran out of steps.";

std::string usage_of(Command const& command) {
  std::string usage = "slipface " + command.name;
  for (Option const& operand : command.operands) usage += " " + operand.value.name;
  if (Option const* output = command.find("output")) usage += " -o " + output->value.name;
  return usage + " [OPTIONS]";
}

std::string synopsis_of(Option const& option) {
  return std::string(trimmed(
      fmt::format("{}--{} {}", option.name == "output" ? "-o, " : "", option.name, option.value.name)));
}

std::string description_of(Option const& option) {
  std::string text = option.help;
  if (!option.value.choices.empty()) text += ": " + joined(option.value.choices);
  if (option.value.repeats) text += "; may be repeated";
  return option.fallback.empty() ? text : fmt::format("{} (default: {})", text, option.fallback);
}

/// A term, and its description wrapped in a column beside it.
std::string entry(std::string const& term, std::string const& description) {
  std::string text;
  std::string line = "  " + term;
  for (auto const& word : split(description, ' ')) {
    bool const crowded = text.empty() && line == "  " + term && line.size() + 2 > help_indent;
    if (crowded || line.size() + 1 + word.size() > help_width) text += std::exchange(line, "") + "\n";
    line.resize(std::max(line.size() + 1, help_indent), ' ');
    line += word;
  }
  return text + line + "\n";
}

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (char const letter : text)
    escaped += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string(1, letter);
  return escaped;
}

}  // namespace

std::string overview(std::vector<Command> const& commands) {
  std::string text =
      fmt::format("slipface: {}.\n\nUsage: slipface COMMAND [OPTIONS]\n\nCommands:\n", purpose);
  for (Command const& command : commands) text += fmt::format("  {:<10}{}\n", command.name, command.summary);
  return text + fmt::format(
                    "\n`slipface COMMAND --help` lists a command's options, and `slipface --version` gives "
                    "the version.\n\n"
                    "Exit codes:\n{}\n\nExample:\n  {}\n",
                    exit_codes, commands.front().example);
}

std::string help_for(Command const& command) {
  std::string text = fmt::format("{}.\n\nUsage: {}\n", command.summary, usage_of(command));
  for (Option const& operand : command.operands) text += entry(operand.value.name, operand.help);
  for (OptionGroup const& group : command.groups) {
    text += fmt::format("\n{}:\n", group.title);
    for (Option const& option : group.options) text += entry(synopsis_of(option), description_of(option));
  }
  return text + fmt::format("\nExample:\n  {}\n", command.example);
}

std::string man_page(std::vector<Command> const& commands) {
  std::string page =
      fmt::format(".TH SLIPFACE 1 \"\" \"slipface {}\"\n.SH NAME\nslipface \\- {}\n.SH SYNOPSIS\n.nf\n",
                  SLIPFACE_VERSION, purpose);
  for (Command const& command : commands) page += roff(usage_of(command)) + "\n";
  page += ".fi\n";
  for (Command const& command : commands) {
    page += fmt::format(".SH \"slipface {}\"\n{}.\n", command.name, roff(command.summary));
    for (Option const& operand : command.operands)
      page += fmt::format(".TP\n.I {}\n{}\n", operand.value.name, roff(operand.help));
    for (OptionGroup const& group : command.groups) {
      page += fmt::format(".SS \"{}\"\n", roff(group.title));
      for (Option const& option : group.options)
        page += fmt::format(".TP\n.B {}\n{}\n", roff(synopsis_of(option)), roff(description_of(option)));
    }
    page += fmt::format(".SS Example\n{}\n", roff(command.example));
  }
  return page + fmt::format(
                    ".SH \"EXIT STATUS\"\n{}\n.SH ENVIRONMENT\n.TP\n.B SLIPFACE_CACHE_DIR\n"
                    "Where compiled kernels are kept, in place of ~/.cache/slipface.\n",
                    roff(exit_codes));
}

std::string bash_completion(std::vector<Command> const& commands) {
  std::string names = "--help --version";
  std::string options;
  std::string choices;
  for (Command const& command : commands) {
    names += " " + command.name;
    options += fmt::format("      {}) words='--help", command.name);
    for (OptionGroup const& group : command.groups) {
      for (Option const& option : group.options) {
        options += " --" + option.name;
        if (option.value.choices.empty()) continue;
        choices += fmt::format("      '{} --{}') words='{}' ;;\n", command.name, option.name,
                               joined(option.value.choices, " "));
      }
    }
    options += "' ;;\n";
  }
  return fmt::format(R"(# shellcheck shell=bash
_slipface() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  if ((COMP_CWORD == 1)); then
    words='{}'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  else
    case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _slipface slipface
)",
                     names, options, choices);
}

}  // namespace slipface::cli
