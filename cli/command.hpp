#pragma once

#include "console.hpp"

namespace slipface::cli {

/// Its options are the parameters that name it.
struct Command {
  std::string_view name;
  std::string_view summary;
  std::string_view example;
  /// Returns the exit code.
  int (*run)(Settings const& settings, Console& console);
  /// Otherwise rank 0 runs it alone.
  bool takes_team = false;
  /// Those that `--help` shows, with spaces between; empty for all.
  std::string_view first_options;

  /// The operands and then the options.
  [[nodiscard]] std::vector<AnyParameter const*> parameters() const { return parameters_of(name); }
  [[nodiscard]] AnyParameter const* find(std::string_view wanted) const {
    return find_parameter(name, wanted);
  }
};

/// A value for a parameter, and where it was said, such as "scene.toml, line 3: angle". The origin is empty
/// for the command line.
struct Assignment {
  AnyParameter const* parameter;
  std::string text;
  std::string origin;
};

[[nodiscard]] Command run_command();
[[nodiscard]] Command settle_command();
[[nodiscard]] Command pressure_command();
[[nodiscard]] Command crumble_command();
[[nodiscard]] Command compare_command();
[[nodiscard]] Command info_command();
[[nodiscard]] Command devices_command();
[[nodiscard]] Command bench_command();

}  // namespace slipface::cli
