#include "device/kernel_log.hpp"

#include <fmt/core.h>

#include "base/hash.hpp"

namespace slipface {

void KernelLog::finish() {
  if (file_) file_->commit();
  file_.reset();
}

std::shared_ptr<KernelLog::Checksum> KernelLog::watch(Checksum checksum) {
  std::erase_if(watched_, [](auto const& each) { return each.expired(); });
  auto kept = std::make_shared<Checksum>(std::move(checksum));
  watched_.push_back(kept);
  return kept;
}

void KernelLog::add(std::string_view kernel, std::optional<std::uint64_t> answer) {
  if (!file_ || is_paused_) return;
  std::uint64_t sum = 0;
  // Reading a board that is kept in patches takes launches too.
  pausing([&] {
    for (auto const& each : watched_) {
      if (auto const checksum = each.lock()) sum = (*checksum)(sum);
    }
  });
  if (std::exchange(last_, sum) != sum || answer)
    file_->write(fmt::format("{} {}\n", to_hex(sum ^ answer.value_or(0)), kernel));
}

}  // namespace slipface
