#pragma once

#include <string>
#include <vector>

namespace slipface {

/// The width of the work-groups in which Device::launch puts a count of work-items.
inline constexpr int usual_group_width = 64;

/// The source of an OpenCL program, and the kernels of it that a job is going to launch.
struct Program {
  struct Use {
    std::string kernel;
    /// PoCL compiles a kernel anew for each size of work-group, so the size must be known to build it ahead.
    int group_width = usual_group_width;

    bool operator==(Use const&) const = default;
  };

  std::string source;
  /// Put those first that take longest to compile.
  std::vector<Use> uses;

  /// The same program with its other kernels left out.
  [[nodiscard]] Program without_unused_kernels() const;
};

using Programs = std::vector<Program>;

/// A source whose kernels return at once from a launch in three dimensions, which no job makes. Such a launch
/// has PoCL compile a kernel without running it. Kernels with attributes are left as they are.
[[nodiscard]] std::string with_idle_launches(std::string source);

}  // namespace slipface
