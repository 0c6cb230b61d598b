#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "platform/files.hpp"

namespace slipface::platform {
namespace {

Path path_from_environment(char const* name, char const* below) {
  char const* value = std::getenv(name);
  return value == nullptr || *value == 0 ? Path() : Path(value) / below;
}

bool make_private_folder(Path const& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder.parent_path(), error);
  mkdir(folder.for_system().c_str(), 0700);
  struct stat status {};
  return lstat(folder.for_system().c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
         status.st_uid == geteuid() && (status.st_mode & S_IWOTH) == 0 &&
         access(folder.for_system().c_str(), W_OK) == 0;
}

}  // namespace

File::~File() {
  if (is_open()) close(static_cast<int>(handle_));
}

File File::create(Path const& path) {
  return File(open(path.for_system().c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
}

File File::open_to_lock(Path const& path) {
  int const descriptor = open(path.for_system().c_str(), O_RDWR | O_CLOEXEC | O_NOFOLLOW);
  // Another user's file can only be read, which is enough for a lock on a local disk.
  return File(descriptor >= 0 ? descriptor
                              : open(path.for_system().c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW));
}

File File::open_shared(Path const& path) {
  int const descriptor = open(path.for_system().c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (descriptor >= 0) fchmod(descriptor, 0666);
  return File(descriptor);
}

bool File::is_removed() const {
  struct stat status {};
  return fstat(static_cast<int>(handle_), &status) == 0 && status.st_nlink == 0;
}

bool File::write_at(std::uint64_t position, std::string_view bytes) const {
  while (!bytes.empty()) {
    auto const written =
        pwrite(static_cast<int>(handle_), bytes.data(), bytes.size(), static_cast<off_t>(position));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return false;
    bytes.remove_prefix(written);
    position += written;
  }
  return true;
}

bool File::confirm_writes() const { return close(dup(static_cast<int>(handle_))) == 0; }

bool File::sync() const { return fsync(static_cast<int>(handle_)) == 0; }

void File::lock() const { flock(static_cast<int>(handle_), LOCK_EX); }

bool File::try_lock() const { return flock(static_cast<int>(handle_), LOCK_EX | LOCK_NB) == 0; }

void File::lock_byte(std::int64_t byte, ByteLock lock) const {
  struct flock range {};
  range.l_type = lock == ByteLock::none ? F_UNLCK : lock == ByteLock::shared ? F_RDLCK : F_WRLCK;
  range.l_start = byte;
  range.l_len = 1;
  fcntl(static_cast<int>(handle_), F_OFD_SETLKW, &range);
}

bool File::is_locked_between(std::int64_t first, std::int64_t end) const {
  struct flock range {};
  range.l_type = F_WRLCK;
  range.l_start = first;
  range.l_len = end - first;
  return fcntl(static_cast<int>(handle_), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

std::optional<FileId> id_of(Path const& path) {
  struct stat status {};
  if (stat(path.for_system().c_str(), &status) != 0) return std::nullopt;
  return FileId(status.st_dev, status.st_ino);
}

std::string fault_in_name(Path const& /*path*/) { return {}; }

bool may_read(Path const& path) { return access(path.for_system().c_str(), R_OK) == 0; }

bool rename_over(Path const& from, Path const& to) {
  return std::rename(from.for_system().c_str(), to.for_system().c_str()) == 0;
}

void sync_to_disk(Path const& path) {
  int const descriptor = open(path.for_system().c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

bool disk_is_full() { return errno == ENOSPC || errno == EDQUOT || errno == EFBIG; }

Path make_unique_folder(Path const& prefix) {
  std::string name = prefix.string() + "XXXXXX";
  return mkdtemp(name.data()) != nullptr ? Path(name) : Path();
}

Path cache_folder() {
  std::error_code error;
  for (Path const& folder :
       {path_from_environment("SLIPFACE_CACHE_DIR", "programs"),
        path_from_environment("XDG_CACHE_HOME", "slipface"), path_from_environment("HOME", ".cache/slipface"),
        Path(std::filesystem::temp_directory_path(error)) / ("slipface-" + std::to_string(geteuid()))}) {
    if (folder.has_parent_path() && make_private_folder(folder)) return folder;
  }
  return {};
}

}  // namespace slipface::platform
