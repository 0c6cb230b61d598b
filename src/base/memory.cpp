#include "base/memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "base/text.hpp"

namespace slipface {
namespace {

std::uint64_t address_space_limit() {
  std::uint64_t limit = RLIM_INFINITY;
  for (auto const resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit cap{};
    if (getrlimit(resource, &cap) == 0) limit = std::min<std::uint64_t>(limit, cap.rlim_cur);
  }
  return limit;
}

}  // namespace

std::uint64_t container_limit_bytes(Path const& root) {
  std::uint64_t limit = UINT64_MAX;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is number:controllers:path, and version 2 names no controllers.
  for (std::string line; std::getline(groups, line);) {
    auto const fields = split(line, ':');
    if (fields.size() < 3 || (!fields[1].empty() && std::ranges::count(split(fields[1], ','), "memory") == 0))
      continue;
    bool const is_unified = fields[1].empty();
    // Any group above may set the limit, and a container sees its own as the top one.
    for (Path group = Path(line.substr(fields[0].size() + fields[1].size() + 2)).relative_path();;
         group = group.parent_path()) {
      std::uint64_t bytes = 0;
      Path const folder = root / "sys/fs/cgroup" / (is_unified ? "" : "memory") / group;
      if (std::ifstream(folder / (is_unified ? "memory.max" : "memory.limit_in_bytes")) >> bytes)
        limit = std::min(limit, bytes);
      if (group.empty()) break;
    }
  }
  return limit;
}

bool address_space_is_limited() { return address_space_limit() != RLIM_INFINITY; }

std::uint64_t memory_limit_bytes() {
  return std::min({static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE),
                   address_space_limit(), container_limit_bytes("/")});
}

std::string describe_bytes(std::uint64_t bytes) {
  auto const value = static_cast<double>(bytes);
  return value < 1e9 ? fmt::format("{:.0f} MB", value / 1e6) : fmt::format("{:.1f} GB", value / 1e9);
}

}  // namespace slipface
