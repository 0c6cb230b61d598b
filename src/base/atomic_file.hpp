#pragma once

#include <cstdint>
#include <string_view>

#include "base/files.hpp"

namespace slipface {

/// A file that appears under its name whole or not at all. It is written under a hidden name in the same
/// folder, which is created if need be, and renamed by `commit`. Every failure is an OutputError.
class AtomicFile {
 public:
  explicit AtomicFile(Path path);
  ~AtomicFile();
  AtomicFile(AtomicFile const&) = delete;
  AtomicFile& operator=(AtomicFile const&) = delete;

  void write(std::string_view bytes);
  void seek(std::uint64_t position);
  [[nodiscard]] std::uint64_t position() const { return flushed_ + pending_.size(); }
  [[nodiscard]] Path const& path() const { return path_; }
  /// For a library that opens and writes the file itself; do not mix with `write`.
  [[nodiscard]] Path const& temporary() const { return temporary_; }

  void commit();
  /// As `commit`, and the file and its name survive a power cut.
  void commit_durably();
  /// Reports the current `errno` as the reason why this file cannot be written.
  [[noreturn]] void fail() const;

 private:
  void flush();
  void write_through(std::string_view bytes);

  Path path_;
  Path temporary_;
  platform::File file_;
  std::string pending_;
  std::uint64_t flushed_ = 0;
};

void write_file(Path const& path, std::string_view bytes);
/// Makes `path` a hard link to a file, or a copy of it where that cannot be. It too appears whole or not at
/// all.
void link_or_copy(Path const& file, Path const& path);

/// Fails now as writing `path` would fail later. Leaves the folder behind, and no file.
void check_writable(Path const& path);
/// Removes what killed processes were writing in `folder`. Files still being written are left.
void remove_abandoned_files(Path const& folder);

/// Makes a folder within `top`, and those between, so that whoever may write to `top` may write to them. A
/// failure is left for the first file to report.
void make_folder_like(Path const& top, Path const& folder);

}  // namespace slipface
