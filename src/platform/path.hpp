#pragma once

#include <compare>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace slipface {

/// A file's name, whose text is UTF-8 with forward slashes on every system. On Windows the standard path has
/// neither, since it reads text in the host program's code page, and cannot open a name of over 260 letters.
/// Members do what those of the standard path do.
class Path {
 public:
  Path() = default;
  Path(std::string_view text);
  Path(std::string const& text) : Path(std::string_view(text)) {}
  Path(char const* text) : Path(std::string_view(text)) {}
  Path(std::filesystem::path const& from_system);

  [[nodiscard]] std::string string() const;
  /// The form by which the system finds the file, however long its name.
  [[nodiscard]] std::filesystem::path for_system() const;
  operator std::filesystem::path() const { return for_system(); }
  /// That form in UTF-8, for a library that opens the file itself.
  [[nodiscard]] std::string for_library() const {
    std::u8string const text = for_system().u8string();
    return {text.begin(), text.end()};
  }

  [[nodiscard]] bool empty() const { return name_.empty(); }
  [[nodiscard]] bool has_root_path() const { return name_.has_root_path(); }
  [[nodiscard]] bool has_relative_path() const { return name_.has_relative_path(); }
  [[nodiscard]] bool has_parent_path() const { return name_.has_parent_path(); }
  [[nodiscard]] bool has_extension() const { return name_.has_extension(); }
  [[nodiscard]] Path root_path() const { return name_.root_path(); }
  [[nodiscard]] Path relative_path() const { return name_.relative_path(); }
  [[nodiscard]] Path parent_path() const { return name_.parent_path(); }
  [[nodiscard]] Path filename() const { return name_.filename(); }
  [[nodiscard]] Path stem() const { return name_.stem(); }
  [[nodiscard]] Path extension() const { return name_.extension(); }
  [[nodiscard]] Path lexically_normal() const { return name_.lexically_normal(); }
  [[nodiscard]] Path lexically_relative(Path const& base) const {
    return name_.lexically_relative(base.name_);
  }
  /// The names between its slashes, after the root.
  [[nodiscard]] std::vector<Path> parts() const {
    std::filesystem::path const below_root = name_.relative_path();
    return {below_root.begin(), below_root.end()};
  }

  Path& replace_extension(Path const& ending = {}) {
    name_.replace_extension(ending.name_);
    return *this;
  }
  Path& operator+=(Path const& more) {
    name_ += more.name_;
    return *this;
  }
  friend Path operator/(Path const& folder, Path const& name) { return folder.name_ / name.name_; }
  friend bool operator==(Path const& a, Path const& b) { return a.name_ == b.name_; }
  friend std::strong_ordering operator<=>(Path const& a, Path const& b) {
    return a.name_.compare(b.name_) <=> 0;
  }

 private:
  std::filesystem::path name_;
};

[[nodiscard]] inline Path absolute(Path const& path) { return std::filesystem::absolute(path); }
[[nodiscard]] inline Path canonical(Path const& path, std::error_code& error) {
  return std::filesystem::canonical(path, error);
}
[[nodiscard]] inline Path weakly_canonical(Path const& path, std::error_code& error) {
  return std::filesystem::weakly_canonical(path, error);
}

// These return no names, so a Path serves them as it is.
using std::filesystem::create_directories, std::filesystem::create_directory,
    std::filesystem::create_hard_link, std::filesystem::equivalent, std::filesystem::exists,
    std::filesystem::file_size, std::filesystem::is_directory, std::filesystem::is_regular_file,
    std::filesystem::last_write_time, std::filesystem::permissions, std::filesystem::remove,
    std::filesystem::remove_all, std::filesystem::rename, std::filesystem::status,
    std::filesystem::symlink_status;

}  // namespace slipface
