#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "base/atomic_file.hpp"

namespace slipface {

/// Writes a line for each launch that changes the simulation's state: a checksum of that state, and the
/// kernel's name. Every device and schedule must give the same checksums, so the first line in which two logs
/// differ names the kernel that gave the first wrong byte. It reads the state back after every launch, which
/// is slow.
class KernelLog {
 public:
  /// Returns the checksum of some state, chained to the one that it is given.
  using Checksum = std::function<std::uint64_t(std::uint64_t so_far)>;

  /// Until this is called, nothing is logged.
  void open(Path const& path) { file_.emplace(path); }
  void finish();

  /// Makes some state a part of the checksums, for as long as the result is kept. It must leave out whatever
  /// may rightly differ between devices, such as scratch memory.
  [[nodiscard]] std::shared_ptr<Checksum> watch(Checksum checksum);

  /// `answer` is a further result of the kernel, which counts as a change.
  void add(std::string_view kernel, std::optional<std::uint64_t> answer = {});

  /// Runs `work` with no lines for its launches. It is for those whose number depends on the schedule.
  template <typename Function>
  void pausing(Function work) {
    bool const was_paused = std::exchange(is_paused_, true);
    work();
    is_paused_ = was_paused;
  }

 private:
  std::optional<AtomicFile> file_;
  std::vector<std::weak_ptr<Checksum>> watched_;
  std::uint64_t last_ = 0;
  bool is_paused_ = false;
};

}  // namespace slipface
