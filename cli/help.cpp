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
    "3 device failure or no memory; 4 output could not be written; 5 settle ran out of steps.";

std::string usage_of(Command const& command) {
  std::string usage = fmt::format("slipface {}", command.name);
  for (AnyParameter const* parameter : command.parameters()) {
    if (parameter->required) usage += (parameter->is_operand() ? " " : " -o ") + parameter->unit;
  }
  return usage + " [OPTIONS]";
}

std::string synopsis_of(AnyParameter const& option) {
  if (option.is_operand()) return option.unit;
  return std::string(
      trimmed(fmt::format("{}--{} {}", option.name == "output" ? "-o, " : "", option.name, option.unit)));
}

using Parameters = std::vector<AnyParameter const*>;

/// The word that asks for a group's help: the first of its title.
std::string topic_of(AnyParameter const& option) {
  return lower_case(split(option.group->title, ' ').front());
}

/// `describe` for each parameter, with `heading` before each group.
template <typename Heading, typename Describe>
std::string listing(Parameters const& parameters, Heading heading, Describe describe) {
  std::string text;
  std::string_view title;
  for (AnyParameter const* parameter : parameters) {
    if (std::exchange(title, parameter->group->title) != parameter->group->title) text += heading(title);
    text += describe(synopsis_of(*parameter), description_of(*parameter));
  }
  return text;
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

std::string grouped_entries(Parameters const& parameters) {
  return listing(
      parameters, [](std::string_view title) { return fmt::format("\n{}:\n", title); }, entry);
}

std::vector<std::string> topics_of(Command const& command) {
  std::vector<std::string> topics;
  for (AnyParameter const* parameter : command.parameters()) {
    if (!parameter->is_operand() && (topics.empty() || topics.back() != topic_of(*parameter)))
      topics.push_back(topic_of(*parameter));
  }
  return topics;
}

/// The operands and the first options, and how to ask for the rest.
std::string first_entries(Command const& command) {
  Parameters operands = command.parameters();
  std::erase_if(operands, [](AnyParameter const* parameter) { return !parameter->is_operand(); });
  std::string text = grouped_entries(operands) + "\nFor a first shot:\n";
  for (std::string const& name : split(command.first_options, ' '))
    text += entry(synopsis_of(*command.find(name)), description_of(*command.find(name)));
  return text + "\nThe other options:\n" + entry("--help TOPIC", joined(topics_of(command))) +
         entry("--help NAME", "one option, such as `--help spray`") + entry("--help all", "every option");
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
                    "\n`slipface COMMAND --help` shows a command's options, and `slipface --version` gives "
                    "the version.\n\n"
                    "Exit codes:\n{}\n\nExample:\n  {}\n",
                    exit_codes, commands.front().example);
}

std::string help_for(Command const& command, std::string const& asked) {
  std::string const topic = lower_case(asked.substr(std::min(asked.find_first_not_of('-'), asked.size())));
  Parameters wanted = command.parameters();
  std::erase_if(wanted, [&](AnyParameter const* parameter) {
    // The options spell it one way, and the prose the other.
    return parameter->is_operand() || topic_of(*parameter) != (topic == "color" ? "colour" : topic);
  });
  if (wanted.empty() && command.find(topic) != nullptr) wanted = {command.find(topic)};
  if (!wanted.empty()) return fmt::format("Usage: {}\n{}", usage_of(command), grouped_entries(wanted));

  bool const is_whole = topic == "all" || command.first_options.empty();
  return fmt::format(
      "{}.\n\nUsage: {}\n{}\nExample:\n  {}\n{}", command.summary, usage_of(command),
      is_whole ? grouped_entries(command.parameters()) : first_entries(command), command.example,
      is_whole || topic.empty() ? "" : fmt::format("\nThere is no topic \"{}\".\n", printable(asked)));
}

std::string man_page(std::vector<Command> const& commands) {
  std::string page =
      fmt::format(".TH SLIPFACE 1 \"\" \"slipface {}\"\n.SH NAME\nslipface \\- {}\n.SH SYNOPSIS\n.nf\n",
                  SLIPFACE_VERSION, purpose);
  for (Command const& command : commands) page += roff(usage_of(command)) + "\n";
  page += ".fi\n";
  for (Command const& command : commands) {
    page += fmt::format(".SH \"slipface {}\"\n{}.\n", command.name, roff(command.summary));
    page += listing(
        command.parameters(), [](std::string_view title) { return fmt::format(".SS \"{}\"\n", roff(title)); },
        [](std::string const& term, std::string const& description) {
          return fmt::format(".TP\n.B {}\n{}\n", roff(term), roff(description));
        });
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
    names += fmt::format(" {}", command.name);
    options += fmt::format("      {}) words='--help", command.name);
    for (AnyParameter const* option : command.parameters()) {
      if (option->is_operand()) continue;
      options += fmt::format(" --{}", option->name);
      if (option->choices.empty()) continue;
      choices += fmt::format("      '{} --{}') words='{}' ;;\n", command.name, option->name,
                             joined(option->choices, " "));
    }
    options += "' ;;\n";
    choices +=
        fmt::format("      '{} --help') words='all {}' ;;\n", command.name, joined(topics_of(command), " "));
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
