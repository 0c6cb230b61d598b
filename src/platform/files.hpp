#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "platform/path.hpp"

namespace slipface::platform {

/// An open file, with the operations that the standard library lacks. A call that fails leaves its cause in
/// `errno`.
class File {
 public:
  File() = default;
  File(File&& other) noexcept : handle_(std::exchange(other.handle_, -1)) {}
  File& operator=(File other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  File(File const&) = delete;
  ~File();

  /// Fails if the file exists.
  [[nodiscard]] static File create(Path const& path);
  /// Opens an existing file, which may be another user's, only to lock it.
  [[nodiscard]] static File open_to_lock(Path const& path);
  /// Opens or creates an empty file that every user may lock.
  [[nodiscard]] static File open_shared(Path const& path);

  [[nodiscard]] bool is_open() const { return handle_ >= 0; }
  /// Whether another process has removed its name since it was opened.
  [[nodiscard]] bool is_removed() const;

  [[nodiscard]] bool write_at(std::uint64_t position, std::string_view bytes) const;
  /// Reports the errors that a network file system holds back until a file is closed. Locks are kept.
  [[nodiscard]] bool confirm_writes() const;
  /// Waits until the bytes are on the disk.
  [[nodiscard]] bool sync() const;

  /// An exclusive lock on the whole file, which lasts until it is closed.
  void lock() const;
  [[nodiscard]] bool try_lock() const;

  enum class ByteLock { none, shared, exclusive };
  /// Sets this handle's lock on one byte, and waits for it. Does nothing on a file system without locks.
  void lock_byte(std::int64_t byte, ByteLock lock) const;
  /// Whether another handle has locked a byte from `first` to before `end`. This one must hold none of them.
  [[nodiscard]] bool is_locked_between(std::int64_t first, std::int64_t end) const;

 private:
  explicit File(std::intptr_t handle) : handle_(handle) {}

  std::intptr_t handle_ = -1;
};

/// The same for every path and link that leads to one file.
using FileId = std::pair<std::uint64_t, std::uint64_t>;
/// Unset if there is no such file.
[[nodiscard]] std::optional<FileId> id_of(Path const& path);

/// Why the system cannot have a file of that name; empty if it can.
[[nodiscard]] std::string fault_in_name(Path const& path);
/// If not, `errno` says why.
[[nodiscard]] bool may_read(Path const& path);
/// Renames a file in one step, over any that has the new name. If that fails, `errno` says why.
[[nodiscard]] bool rename_over(Path const& from, Path const& to);
/// Waits until a finished file, or a folder's list of names, is on the disk.
void sync_to_disk(Path const& path);

/// Whether that is what `errno` says, or that a quota is used up.
[[nodiscard]] bool disk_is_full();

/// Makes a folder whose name is `prefix` and some random letters. Empty if that fails; `errno` says why.
[[nodiscard]] Path make_unique_folder(Path const& prefix);
/// The folder for this user's compiled kernels, made if need be. Nobody else can write to it, since it holds
/// code that will run. Empty if no such folder can be had.
[[nodiscard]] Path cache_folder();

}  // namespace slipface::platform
