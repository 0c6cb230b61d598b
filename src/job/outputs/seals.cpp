#include "job/outputs/seals.hpp"

#include <fmt/core.h>
#include "base/text.hpp"

namespace slipface {
namespace {

constexpr char const* seals_part = "seals";

std::string seal_of(int frame, FrameFile const& file) {
  return to_hex(digest_file(file.path, digest(fmt::format("{} {}", frame, file.shaping))));
}

}  // namespace

Seals::Seals(CheckpointParts const& parts) : were_saved_(parts.contains(seals_part)) {
  for (std::string& seal : split(were_saved_ ? parts.at(seals_part) : "", '\n'))
    seals_.insert(std::move(seal));
}

void Seals::seal(std::vector<std::pair<int, FrameFile>> const& files_by_frame) {
  std::set<Path> folders;
  for (auto const& [frame, file] : files_by_frame) {
    platform::sync_to_disk(file.path);
    folders.insert(folder_of(file.path));
    seals_.insert(seal_of(frame, file));
  }
  for (Path const& folder : folders) platform::sync_to_disk(folder);
}

bool Seals::vouch_for(int frame, FrameFile const& file) {
  std::error_code error;
  return is_regular_file(file.path, error) && !(seals_.insert(seal_of(frame, file)).second && were_saved_);
}

void Seals::save(CheckpointParts& parts) const {
  parts[seals_part] = joined({seals_.begin(), seals_.end()}, "\n");
}

}  // namespace slipface
