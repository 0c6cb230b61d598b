#pragma once

#include <cstdint>
#include <fstream>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "platform/files.hpp"

namespace slipface {

struct ByteRange {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
};

/// The size of a regular, readable file. Anything else is an InputError.
[[nodiscard]] std::uint64_t readable_size(Path const& path);
/// The file's bytes, or the first `limit` of them.
[[nodiscard]] std::string read_file(Path const& path, std::uint64_t limit = UINT64_MAX);
[[nodiscard]] std::uint64_t digest_file(Path const& path, std::uint64_t seed = 0);

/// In binary. The stream has failed if the file cannot be opened.
[[nodiscard]] std::ifstream open_to_read(Path const& path);

/// What a folder holds, in no order. Nothing if it cannot be listed, and then `error` says why.
[[nodiscard]] std::vector<Path> paths_in(Path const& folder, std::error_code& error);
[[nodiscard]] std::vector<Path> paths_in(Path const& folder);

/// Refuses a file that cannot be read without that much memory.
void require_memory(Path const& path, std::uint64_t needed_bytes);

/// Whether a name that a file gives is no URL, and leads to somewhere in `folder` or below, even by links.
[[nodiscard]] bool lies_within(Path const& folder, std::string const& name);
/// For a name that does not.
[[noreturn]] void refuse_outside(Path const& path, std::string_view name);

/// The file's ending in lower case, with its dot.
[[nodiscard]] std::string ending_of(Path const& path);
/// The folder that holds `path`: "." for a bare name.
[[nodiscard]] Path folder_of(Path const& path);

/// Knows files by what they are, whatever path or link leads to them.
class FileSet {
 public:
  void add(Path const& path);
  /// Refuses an output that is one of these files.
  void protect_from(Path const& output) const;
  /// The same for each of them, and refuses two that are one file.
  void protect_from(std::vector<Path> const& outputs) const;

 private:
  std::set<platform::FileId> files_;
};

/// The system's words for the current `errno`.
[[nodiscard]] std::string system_cause();

}  // namespace slipface
