#include "base/atomic_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>

#include "base/error.hpp"

namespace slipface {
namespace {

constexpr std::string_view temporary_ending = ".slipface-tmp";
/// Small enough to stay in the second-level cache, large enough to make system calls rare.
constexpr std::size_t write_buffer_bytes = 256U << 10U;

/// A writer locks its temporary file, which is how others tell it from an abandoned one. False if another
/// job's clean-up removed the file before the lock was taken.
bool claim_temporary(int descriptor) {
  flock(descriptor, LOCK_EX);
  struct stat status {};
  return fstat(descriptor, &status) != 0 || status.st_nlink > 0;
}

}  // namespace

AtomicFile::AtomicFile(Path path) : path_(std::move(path)) {
  std::error_code error;
  std::filesystem::create_directories(folder_of(path_), error);
  if (error) {
    errno = error.value();
    fail();
  }
  if (auto const status = std::filesystem::status(path_, error); exists(status) && !is_regular_file(status)) {
    throw OutputError("cannot write {}: it is a folder or a device.\nName a file.", path_.string());
  }
  std::random_device entropy;
  while (true) {
    temporary_ = folder_of(path_) / fmt::format(".{:08x}{:08x}{}", entropy(), entropy(), temporary_ending);
    descriptor_ = open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) fail();
    if (claim_temporary(descriptor_)) return;
    close(descriptor_);
  }
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
  close(descriptor_);
}

void AtomicFile::fail() const {
  bool const full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  throw OutputError("cannot write {}: {}.\n{}", path_.string(), system_cause(),
                    full ? "Free some space and run again; the files already finished are whole."
                         : "Choose an output folder that you may write to.");
}

void AtomicFile::write(std::string_view bytes) {
  if (pending_.size() + bytes.size() > write_buffer_bytes) flush();
  if (bytes.size() > write_buffer_bytes) {
    write_through(bytes);
  } else {
    pending_ += bytes;
  }
}

void AtomicFile::write_through(std::string_view bytes) {
  while (!bytes.empty()) {
    auto const written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(flushed_));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail();
    bytes.remove_prefix(written);
    flushed_ += written;
  }
}

void AtomicFile::flush() {
  write_through(pending_);
  pending_.clear();
}

void AtomicFile::seek(std::uint64_t position) {
  flush();
  flushed_ = position;
}

void AtomicFile::commit() {
  flush();
  // Network file systems report a full disk on close. Closing a copy keeps the lock until the rename.
  if (close(dup(descriptor_)) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

void AtomicFile::commit_durably() {
  flush();
  if (fsync(descriptor_) != 0) fail();
  commit();
  sync_to_disk(folder_of(path_));
}

void write_file(Path const& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void check_writable(Path const& path) { AtomicFile const probe(path); }

void sync_to_disk(Path const& path) {
  int const descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

void make_folder_like(Path const& top, Path const& folder) {
  std::error_code error;
  if (exists(folder, error) || folder == top || !folder.has_relative_path()) return;
  make_folder_like(top, folder.parent_path());
  create_directories(top, error);
  if (create_directory(folder, error))
    permissions(folder, status(top, error).permissions(), std::filesystem::perm_options::add, error);
}

void remove_abandoned_files(Path const& folder) {
  std::error_code error;
  for (auto const& entry : std::filesystem::directory_iterator(folder, error)) {
    if (!entry.path().native().ends_with(temporary_ending)) continue;
    int descriptor = open(entry.path().c_str(), O_RDWR | O_CLOEXEC | O_NOFOLLOW);
    // Another user's can only be read, which is enough for a lock on a local disk.
    if (descriptor < 0) descriptor = open(entry.path().c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) unlink(entry.path().c_str());
    close(descriptor);
  }
}

}  // namespace slipface
