#include "base/files.hpp"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "platform/machine.hpp"

namespace slipface {

std::uint64_t readable_size(Path const& path) {
  if (!platform::may_read(path)) {
    throw InputError("cannot read {}: {}.\nCheck the path and its permissions.", path.string(),
                     system_cause());
  }
  if (!std::filesystem::is_regular_file(path)) {
    throw InputError("{} is not a file.\nName a file, not a folder or a pipe.", path.string());
  }
  return std::filesystem::file_size(path);
}

std::ifstream open_to_read(Path const& path) { return std::ifstream(path.for_system(), std::ios::binary); }

std::vector<Path> paths_in(Path const& folder, std::error_code& error) {
  std::vector<Path> paths;
  for (std::filesystem::directory_iterator entry(folder, error), end; entry != end; entry.increment(error))
    paths.push_back(folder / Path(entry->path().filename()));
  return paths;
}

std::vector<Path> paths_in(Path const& folder) {
  std::error_code error;
  return paths_in(folder, error);
}

std::string read_file(Path const& path, std::uint64_t limit) {
  std::string bytes(std::min(readable_size(path), limit), '\0');
  std::ifstream file = open_to_read(path);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw InputError("cannot read all of {}.\nCheck that no other program is writing it.", path.string());
  }
  return bytes;
}

std::uint64_t digest_file(Path const& path, std::uint64_t seed) {
  std::string piece(std::min<std::uint64_t>(readable_size(path) + 1, 1U << 20U), '\0');
  std::ifstream file = open_to_read(path);
  while (file) {
    file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
    seed = digest({piece.data(), static_cast<std::size_t>(file.gcount())}, seed);
  }
  return seed;
}

void require_memory(Path const& path, std::uint64_t needed_bytes) {
  if (std::uint64_t const limit = platform::memory_limit_bytes(); needed_bytes > limit) {
    throw DeviceError(
        "{} needs {} of memory, and there is {}.\nCrop it, scale it down, or use a larger machine.",
        path.string(), describe_bytes(needed_bytes), describe_bytes(limit));
  }
}

bool lies_within(Path const& folder, std::string const& name) {
  if (name.find_first_of(std::string_view(":\0", 2)) != std::string::npos || Path(name).has_root_path())
    return false;
  std::error_code error;
  Path const root = canonical(folder, error);
  Path const way = weakly_canonical(root / name, error).lexically_relative(root);
  return !root.empty() && !way.empty() && way.parts().front() != "..";
}

void refuse_outside(Path const& path, std::string_view name) {
  throw InputError(
      "{} names {}, and only files in its own folder or below are opened.\nCopy that file beside it and mend "
      "the name, or export it all as one file.",
      path.string(), printable(name.substr(0, 200)));
}

std::string ending_of(Path const& path) { return lower_case(path.extension().string()); }

Path folder_of(Path const& path) { return path.has_parent_path() ? path.parent_path() : Path("."); }

void FileSet::add(Path const& path) {
  if (auto const id = platform::id_of(path)) files_.insert(*id);
}

void FileSet::protect_from(Path const& output) const {
  // A folder that does not exist yet may still lead back to an input, through "..".
  std::error_code error;
  Path const resolved = weakly_canonical(output, error);
  if (auto const id = platform::id_of(resolved); id && files_.contains(*id)) {
    throw InputError(
        "the output {} is also an input, and would be overwritten.\nChoose another name or folder.",
        output.string());
  }
}

void FileSet::protect_from(std::vector<Path> const& outputs) const {
  std::set<Path> distinct;
  for (Path const& path : outputs) {
    protect_from(path);
    if (!distinct.insert(absolute(path).lexically_normal()).second)
      throw InputError("two outputs would both be written to {}.\nGive one of them another name.",
                       path.string());
  }
}

std::string system_cause() { return std::generic_category().message(errno); }

}  // namespace slipface
