#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace slipface {

/// The text of a file under kernels/, such as "rules/sand.cl". The build embeds them.
[[nodiscard]] std::string_view kernel_file(std::string_view name);

/// Changes with any of them.
[[nodiscard]] std::string_view kernels_digest();

/// Those files one after another, marked so that the compiler's messages name them.
[[nodiscard]] inline std::string kernel_files(std::initializer_list<std::string_view> names) {
  std::string source;
  for (auto const name : names)
    source.append("#line 1 \"").append(name).append("\"\n").append(kernel_file(name));
  return source;
}

/// A program that works on single cells.
[[nodiscard]] inline std::string scalar_program(std::initializer_list<std::string_view> names) {
  return "#define LANES 1\n" + kernel_files({"common/shared.h", "common/cells.cl"}) + kernel_files(names);
}

/// The small kernels that every simulation needs. They share a program, since each takes time to build.
[[nodiscard]] inline std::string upkeep_program() {
  return scalar_program({"schedules/upkeep.cl", "common/probe.cl"});
}

}  // namespace slipface
