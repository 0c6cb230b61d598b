#include "platform/files.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <random>
#include <regex>

#include "platform/machine.hpp"
#include "platform/windows/api.hpp"

namespace slipface::platform {
namespace {

/// Locks here bar reads and writes, even our own, so that of a whole file is on a byte that no file reaches.
constexpr std::int64_t whole_file_byte = std::int64_t{1} << 62;

/// ERROR_DISK_QUOTA_EXCEEDED, which older MinGW headers lack.
constexpr DWORD quota_exceeded = 1295;

// NOLINTNEXTLINE(performance-no-int-to-ptr): a handle is no address.
HANDLE handle_of(std::intptr_t number) { return reinterpret_cast<HANDLE>(number); }

int errno_of(DWORD error) {
  switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
    case ERROR_INVALID_NAME: return ENOENT;
    case ERROR_ACCESS_DENIED: return EACCES;
    case ERROR_WRITE_PROTECT: return EROFS;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
    case ERROR_USER_MAPPED_FILE: return EBUSY;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS: return EEXIST;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
    case quota_exceeded: return ENOSPC;
    case ERROR_FILE_TOO_LARGE: return EFBIG;
    case ERROR_FILENAME_EXCED_RANGE: return ENAMETOOLONG;
    case ERROR_DIRECTORY: return ENOTDIR;
    default: return EIO;
  }
}

/// Passes on a call's result, and sets `errno` if it failed.
bool succeeded(BOOL result) {
  if (!result) errno = errno_of(GetLastError());
  return result != 0;
}

/// Virus scanners, indexers and viewers hold files for a moment, and a name stays taken until its last handle
/// closes. So this tries again for a few seconds while it is refused.
template <typename Attempt>
bool with_patience(Attempt attempt) {
  for (DWORD milliseconds = 1; !attempt(); milliseconds *= 2) {
    if ((errno != EACCES && errno != EBUSY) || milliseconds > 2048) return false;
    Sleep(milliseconds);
  }
  return true;
}

/// Others may read, write, rename and remove it meanwhile, as on POSIX. -1 if it fails.
std::intptr_t open_handle(Path const& path, DWORD access, DWORD disposition,
                          DWORD flags = FILE_ATTRIBUTE_NORMAL) {
  HANDLE const handle =
      CreateFileW(path.for_system().c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                  nullptr, disposition, flags, nullptr);
  succeeded(handle != INVALID_HANDLE_VALUE);
  return reinterpret_cast<std::intptr_t>(handle);
}

/// Of a file or a folder. Null if it fails.
OwnedHandle open_existing(Path const& path, DWORD access) {
  std::intptr_t const handle = open_handle(path, access, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
  return OwnedHandle(handle == -1 ? nullptr : handle_of(handle));
}

DWORD low_half(std::uint64_t number) { return static_cast<DWORD>(number); }
DWORD high_half(std::uint64_t number) { return static_cast<DWORD>(number >> 32U); }

OVERLAPPED at_position(std::uint64_t position) {
  OVERLAPPED place{};
  place.Offset = low_half(position);
  place.OffsetHigh = high_half(position);
  return place;
}

bool lock_bytes(std::intptr_t file, std::int64_t first, std::int64_t count, DWORD flags) {
  OVERLAPPED place = at_position(first);
  return succeeded(LockFileEx(handle_of(file), flags, 0, low_half(count), high_half(count), &place));
}

void unlock_bytes(std::intptr_t file, std::int64_t first, std::int64_t count) {
  OVERLAPPED place = at_position(first);
  UnlockFileEx(handle_of(file), 0, low_half(count), high_half(count), &place);
}

constexpr DWORD exclusive_at_once = LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY;

}  // namespace

File::~File() {
  if (is_open()) CloseHandle(handle_of(handle_));
}

File File::create(Path const& path) {
  return File(open_handle(path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW));
}

File File::open_to_lock(Path const& path) {
  return File(open_handle(path, GENERIC_READ, OPEN_EXISTING, FILE_FLAG_OPEN_REPARSE_POINT));
}

File File::open_shared(Path const& path) {
  File file;
  with_patience([&] {
    file.handle_ = open_handle(path, GENERIC_READ, OPEN_ALWAYS, FILE_FLAG_OPEN_REPARSE_POINT);
    return file.is_open();
  });
  return file;
}

bool File::is_removed() const {
  FILE_STANDARD_INFO facts{};
  return GetFileInformationByHandleEx(handle_of(handle_), FileStandardInfo, &facts, sizeof facts) &&
         facts.DeletePending;
}

bool File::write_at(std::uint64_t position, std::string_view bytes) const {
  while (!bytes.empty()) {
    OVERLAPPED place = at_position(position);
    DWORD written = 0;
    auto const count = static_cast<DWORD>(std::min<std::size_t>(bytes.size(), 16U << 20U));
    if (!succeeded(WriteFile(handle_of(handle_), bytes.data(), count, &written, &place))) return false;
    bytes.remove_prefix(written);
    position += written;
  }
  return true;
}

bool File::confirm_writes() const {
  // Only a file on another machine can fail after it is written.
  FILE_REMOTE_PROTOCOL_INFO remote{};
  return !GetFileInformationByHandleEx(handle_of(handle_), FileRemoteProtocolInfo, &remote, sizeof remote) ||
         sync();
}

bool File::sync() const { return succeeded(FlushFileBuffers(handle_of(handle_))); }

void File::lock() const { lock_bytes(handle_, whole_file_byte, 1, LOCKFILE_EXCLUSIVE_LOCK); }

bool File::try_lock() const { return lock_bytes(handle_, whole_file_byte, 1, exclusive_at_once); }

void File::lock_byte(std::int64_t byte, ByteLock lock) const {
  if (lock == ByteLock::none) return unlock_bytes(handle_, byte, 1);
  lock_bytes(handle_, byte, 1, lock == ByteLock::exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0);
}

bool File::is_locked_between(std::int64_t first, std::int64_t end) const {
  if (!lock_bytes(handle_, first, end - first, exclusive_at_once)) return errno == EBUSY;
  unlock_bytes(handle_, first, end - first);
  return false;
}

std::optional<FileId> id_of(Path const& path) {
  OwnedHandle const file = open_existing(path, 0);
  BY_HANDLE_FILE_INFORMATION facts{};
  if (!file || !GetFileInformationByHandle(file.get(), &facts)) return std::nullopt;
  return FileId(facts.dwVolumeSerialNumber, std::uint64_t{facts.nFileIndexHigh} << 32U | facts.nFileIndexLow);
}

std::string fault_in_name(Path const& path) {
  // Windows would not always refuse these. It would write to a hidden stream, to a device, or under another
  // name.
  for (Path const& part : path.parts()) {
    std::string const name = part.string();
    if (name.empty() || name == "." || name == "..") continue;
    if (std::ranges::any_of(
            name, [](unsigned char letter) { return letter < ' ' || std::strchr(R"(<>:"|?*)", letter); }))
      return R"(on Windows a name may hold none of < > : " | ? *)";
    if (name.ends_with('.') || name.ends_with(' '))
      return "on Windows a name may not end in a dot or a space";
    static std::regex const device(R"((con|prn|aux|nul|com[1-9]|lpt[1-9])(\..*)?)", std::regex::icase);
    if (std::regex_match(name, device)) return "on Windows " + name + " is the name of a device";
  }
  return {};
}

bool may_read(Path const& path) { return open_existing(path, GENERIC_READ) != nullptr; }

bool rename_over(Path const& from, Path const& to) {
  if (with_patience([&] {
        return succeeded(
            MoveFileExW(from.for_system().c_str(), to.for_system().c_str(), MOVEFILE_REPLACE_EXISTING));
      }))
    return true;
  // A file that is open is refused in the same words as one that is protected.
  DWORD const attributes = GetFileAttributesW(to.for_system().c_str());
  if (errno == EACCES && (attributes & FILE_ATTRIBUTE_READONLY) == 0) errno = EBUSY;
  return false;
}

void sync_to_disk(Path const& path) {
  if (OwnedHandle const file = open_existing(path, GENERIC_WRITE)) FlushFileBuffers(file.get());
}

bool disk_is_full() { return errno == ENOSPC || errno == EFBIG; }

Path make_unique_folder(Path const& prefix) {
  for (std::random_device entropy;;) {
    Path folder = prefix.string() + std::to_string(entropy());
    if (succeeded(CreateDirectoryW(folder.for_system().c_str(), nullptr))) return folder;
    if (errno != EEXIST) return {};
  }
}

Path cache_folder() {
  // The last two lie in the user's profile, where nobody else may write.
  for (auto const& [variable, below] :
       {std::pair("SLIPFACE_CACHE_DIR", "programs"), std::pair("LOCALAPPDATA", "slipface/cache"),
        std::pair("TEMP", "slipface-cache")}) {
    std::string const top = environment(variable).value_or("");
    if (top.empty()) continue;
    Path folder = Path(top) / below;
    std::error_code error;
    create_directories(folder, error);
    if (is_directory(folder, error) && open_existing(folder, FILE_ADD_FILE)) return folder;
  }
  return {};
}

}  // namespace slipface::platform
