// A job holds a shared lock on the one byte that its scene's hash picks. Byte 0 is a gate, held while a job
// looks at the others. A file system without locks lets every job in.

#include "shot/folder_lock.hpp"

#include "base/error.hpp"

namespace slipface {

using ByteLock = platform::File::ByteLock;

FolderLock::FolderLock(Path file, std::uint64_t scene) : path_(std::move(file)) {
  // The last job to leave removes the file, perhaps just as this one opens it.
  do {
    file_ = platform::File::open_shared(path_);
    if (!file_.is_open()) {
      throw OutputError("cannot write {}: {}.\nChoose an output folder that you may write to.",
                        path_.string(), system_cause());
    }
    file_.lock_byte(0, ByteLock::exclusive);
  } while (file_.is_removed());
  // Two bytes apart at least, or the system would merge the lock with the gate's.
  auto const own = static_cast<std::int64_t>(2 + (scene >> 2U));
  if (file_.locked_byte_from(1).value_or(own) != own) {
    throw OutputError(
        "another job is writing a different scene to {}.\nWait for it, or choose another folder.",
        folder_of(path_).string());
  }
  file_.lock_byte(own, ByteLock::shared);
  file_.lock_byte(0, ByteLock::none);
}

FolderLock::~FolderLock() {
  file_.lock_byte(0, ByteLock::exclusive);
  std::error_code error;
  if (!file_.locked_byte_from(1)) remove(path_, error);
}

}  // namespace slipface
