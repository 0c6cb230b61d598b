#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "console.hpp"

namespace slipface::cli {

/// What an option takes.
struct Value {
  /// As the help shows it, such as "DEG"; empty for a flag.
  std::string name;
  /// Throws an InputError whose first line reads on from the option and its value.
  std::function<void(std::string const&)> set;
  std::vector<std::string> choices;
  /// A scene file gives it relative to itself.
  bool is_path = false;
  bool repeats = false;
};

struct Option {
  /// Without dashes. It is the key in a scene file too.
  std::string name;
  Value value;
  std::string help;
  /// The default, in words.
  std::string fallback;
  /// An option that says the same thing another way.
  std::string rival;
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

/// Where each option that was given was said.
using Given = std::map<std::string, std::string>;

/// The parser, scene files, the help, the man page and shell completion are all driven by this.
struct Command {
  std::string name;
  std::string summary;
  /// Each is required, as is an option named "output".
  std::vector<Option> operands;
  std::vector<OptionGroup> groups;
  std::string example;
  /// Returns the exit code.
  std::function<int(Console&, Given const&)> run;

  /// The operands and then the options.
  [[nodiscard]] std::vector<Option const*> all_options() const {
    std::vector<Option const*> all;
    all.reserve(operands.size());
    for (Option const& operand : operands) all.push_back(&operand);
    for (OptionGroup const& group : groups) {
      for (Option const& option : group.options) all.push_back(&option);
    }
    return all;
  }
  [[nodiscard]] Option const* find(std::string_view wanted) const {
    for (Option const* option : all_options()) {
      if (option->name == wanted) return option;
    }
    return nullptr;
  }
};

/// A value for an option, and where it was said, such as "--angle" or "scene.toml, line 3: angle".
struct Assignment {
  std::string option;
  std::string text;
  std::string origin;
};

[[nodiscard]] Command run_command(Console& console);
[[nodiscard]] Command settle_command(Console& console);
[[nodiscard]] Command pressure_command(Console& console);
[[nodiscard]] Command crumble_command(Console& console);
[[nodiscard]] Command compare_command(Console& console);
[[nodiscard]] Command info_command(Console& console);
[[nodiscard]] Command devices_command(Console& console);
[[nodiscard]] Command bench_command(Console& console);

}  // namespace slipface::cli
