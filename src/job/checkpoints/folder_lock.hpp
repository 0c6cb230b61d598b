#pragma once

#include "base/files.hpp"

namespace slipface {

/// Keeps jobs with different scenes out of one folder. Jobs with the same scene write the same bytes, each
/// file whole, and may share it. The system drops the lock when a job dies, however it dies.
class FolderLock {
 public:
  /// Throws an OutputError if a job with another `scene` holds the lock.
  FolderLock(Path file, std::uint64_t scene);
  ~FolderLock();
  FolderLock(FolderLock const&) = delete;
  FolderLock& operator=(FolderLock const&) = delete;

 private:
  Path path_;
  std::int64_t byte_;
  platform::File file_;
};

}  // namespace slipface
