#include "base/atomic_file.hpp"

#include <cerrno>
#include <fstream>
#include <random>

#include "base/error.hpp"

namespace slipface {
namespace {

constexpr std::string_view temporary_ending = ".slipface-tmp";
/// Small enough to stay in the second-level cache, large enough to make system calls rare.
constexpr std::size_t write_buffer_bytes = 256U << 10U;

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
    file_ = platform::File::create(temporary_);
    if (!file_.is_open()) fail();
    // The lock is how other jobs tell this file from an abandoned one. Their clean-up may have come first.
    file_.lock();
    if (!file_.is_removed()) return;
  }
}

AtomicFile::~AtomicFile() {
  std::error_code error;
  if (!temporary_.empty()) remove(temporary_, error);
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
  if (!file_.write_at(flushed_, bytes)) fail();
  flushed_ += bytes.size();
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
  if (!file_.confirm_writes() || !platform::rename_over(temporary_, path_)) fail();
  temporary_.clear();
}

void AtomicFile::commit_durably() {
  flush();
  if (!file_.sync()) fail();
  commit();
  platform::sync_to_disk(folder_of(path_));
}

void write_file(Path const& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void link_or_copy(Path const& file, Path const& path) {
  std::error_code error;
  create_hard_link(file, path, error);
  if (!error || equivalent(file, path, error)) return;
  AtomicFile copy(path);
  // A link cannot replace a file, so it takes the place of the copy's hidden one.
  remove(copy.temporary(), error);
  create_hard_link(file, copy.temporary(), error);
  if (!error && platform::rename_over(copy.temporary(), path)) return;
  AtomicFile plain(path);
  std::ifstream stream(file, std::ios::binary);
  for (std::string piece(write_buffer_bytes, '\0');
       stream.read(piece.data(), std::ssize(piece)).gcount() > 0;)
    plain.write(std::string_view(piece).substr(0, stream.gcount()));
  if (!stream.eof()) plain.fail();
  plain.commit();
}

void check_writable(Path const& path) { AtomicFile const probe(path); }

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
    if (auto const file = platform::File::open_to_lock(entry.path()); file.is_open() && file.try_lock())
      remove(entry.path(), error);
  }
}

}  // namespace slipface
