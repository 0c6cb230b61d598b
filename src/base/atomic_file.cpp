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

Path temporary_beside(Path const& path) {
  std::random_device entropy;
  return folder_of(path) / fmt::format(".{:08x}{:08x}{}", entropy(), entropy(), temporary_ending);
}

}  // namespace

AtomicFile::AtomicFile(Path path) : path_(std::move(path)) {
  if (std::string const fault = platform::fault_in_name(path_); !fault.empty())
    throw OutputError("cannot write {}: {}.\nChoose another name.", path_.string(), fault);
  std::error_code error;
  std::filesystem::create_directories(folder_of(path_), error);
  if (error) {
    errno = error.default_error_condition().value();
    fail();
  }
  if (auto const status = std::filesystem::status(path_, error); exists(status) && !is_regular_file(status)) {
    throw OutputError("cannot write {}: it is a folder or a device.\nName a file.", path_.string());
  }
  while (true) {
    temporary_ = temporary_beside(path_);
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
  if (errno == EBUSY) {
    throw OutputError(
        "cannot write {}: another program has it open.\nClose it there, or choose another folder.",
        path_.string());
  }
  bool const full = platform::disk_is_full();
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
  temporary_ = {};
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
  // A link cannot replace a file, so it is made under a hidden name first.
  Path const link = temporary_beside(path);
  create_directories(folder_of(path), error);
  create_hard_link(file, link, error);
  if (!error && platform::rename_over(link, path)) return;
  remove(link, error);
  AtomicFile plain(path);
  std::ifstream stream = open_to_read(file);
  for (std::string piece(write_buffer_bytes, '\0');
       stream.read(piece.data(), std::ssize(piece)).gcount() > 0;)
    plain.write(std::string_view(piece).substr(0, stream.gcount()));
  if (!stream.eof()) plain.fail();
  plain.commit();
}

void check_writable(Path const& path) { AtomicFile const probe(path); }

void make_folder_like(Path const& top, Path const& folder) {
  std::error_code error;
  if (exists(folder, error) || folder == top || !folder.has_relative_path() ||
      !platform::fault_in_name(folder).empty())
    return;
  make_folder_like(top, folder.parent_path());
  create_directories(top, error);
  if (create_directory(folder, error))
    permissions(folder, status(top, error).permissions(), std::filesystem::perm_options::add, error);
}

void remove_abandoned_files(Path const& folder) {
  std::error_code error;
  for (Path const& path : paths_in(folder)) {
    if (!path.string().ends_with(temporary_ending)) continue;
    if (auto const file = platform::File::open_to_lock(path); file.is_open() && file.try_lock())
      remove(path, error);
  }
}

}  // namespace slipface
