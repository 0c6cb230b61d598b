// A job holds a shared lock on the one byte that its scene's hash picks. Byte 0 is a gate, held while a job
// looks at the others. A file system without locks lets every job in.

#include "job/checkpoints/folder_lock.hpp"

#include "base/error.hpp"

namespace slipface {

using ByteLock = platform::File::ByteLock;

constexpr std::int64_t end_of_scene_bytes = (std::int64_t{1} << 62) + 3;

// A scene's byte is two from the gate at least, or the system would merge their locks.
FolderLock::FolderLock(Path file, std::uint64_t scene)
    : path_(std::move(file)), byte_(static_cast<std::int64_t>(2 + (scene >> 2U))) {
  // The last job to leave removes the file, perhaps just as this one opens it.
  do {
    // On Windows, the name of a removed file is not free until it is closed.
    file_ = {};
    file_ = platform::File::open_shared(path_);
    if (!file_.is_open()) {
      throw OutputError("cannot write {}: {}.\nChoose an output folder that you may write to.",
                        path_.string(), system_cause());
    }
    file_.lock_byte(0, ByteLock::exclusive);
  } while (file_.is_removed());
  if (file_.is_locked_between(1, byte_) || file_.is_locked_between(byte_ + 1, end_of_scene_bytes)) {
    throw OutputError(
        "another job is writing a different scene to {}.\nWait for it, or choose another folder.",
        folder_of(path_).string());
  }
  file_.lock_byte(byte_, ByteLock::shared);
  file_.lock_byte(0, ByteLock::none);
}

FolderLock::~FolderLock() {
  file_.lock_byte(0, ByteLock::exclusive);
  file_.lock_byte(byte_, ByteLock::none);
  std::error_code error;
  if (!file_.is_locked_between(1, end_of_scene_bytes)) remove(path_, error);
}

}  // namespace slipface
