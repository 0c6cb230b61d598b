// A job holds a shared lock on the one byte that its scene's hash picks. Byte 0 is a gate, held while a job
// looks at the others. A file system without locks lets every job in.

#include "shot/folder_lock.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.hpp"

namespace slipface {
namespace {

void lock_byte(int descriptor, short type, off_t byte) {
  struct flock range {
    .l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1
  };
  fcntl(descriptor, F_OFD_SETLKW, &range);
}

/// The byte that another job holds, or 0.
off_t byte_in_use(int descriptor) {
  struct flock range {
    .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 1
  };
  return fcntl(descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK ? range.l_start : 0;
}

}  // namespace

FolderLock::FolderLock(Path file, std::uint64_t scene) : file_(std::move(file)) {
  // The last job to leave removes the file, perhaps just as this one opens it.
  for (struct stat status{}; status.st_nlink == 0;) {
    if (descriptor_ >= 0) close(descriptor_);
    descriptor_ = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor_ < 0)
      throw OutputError("cannot write {}: {}.\nChoose an output folder that you may write to.",
                        file_.string(), system_cause());
    // It holds nothing, and whoever may write to the folder must be able to lock it.
    fchmod(descriptor_, 0666);
    lock_byte(descriptor_, F_WRLCK, 0);
    if (fstat(descriptor_, &status) != 0) break;
  }
  // Two bytes apart at least, or the system would merge the lock with the gate's.
  auto const own = static_cast<off_t>(2 + (scene >> 2U));
  off_t const used = byte_in_use(descriptor_);
  if (used != 0 && used != own) {
    close(descriptor_);
    throw OutputError(
        "another job is writing a different scene to {}.\nWait for it, or choose another folder.",
        folder_of(file_).string());
  }
  lock_byte(descriptor_, F_RDLCK, own);
  lock_byte(descriptor_, F_UNLCK, 0);
}

FolderLock::~FolderLock() {
  lock_byte(descriptor_, F_WRLCK, 0);
  if (byte_in_use(descriptor_) == 0) unlink(file_.c_str());
  close(descriptor_);
}

}  // namespace slipface
