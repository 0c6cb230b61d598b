#pragma once

#include <cstdlib>

#include "base/error.hpp"
#include "base/files.hpp"
#include "platform/system.hpp"

namespace slipface {

/// A new, empty folder among the temporary files, removed with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder()
      : path_(platform::make_unique_folder(Path(std::filesystem::temp_directory_path()) / "slipface.")) {
    if (path_.empty())
      throw OutputError("cannot make a temporary folder: {}.\nSet {}.", system_cause(),
                        platform::this_system == platform::System::windows ? "TMP" : "TMPDIR");
  }
  ScratchFolder(ScratchFolder const&) = delete;
  ScratchFolder& operator=(ScratchFolder const&) = delete;
  ~ScratchFolder() {
    std::error_code error;
    remove_all(path_, error);
  }

  [[nodiscard]] Path const& path() const { return path_; }
  [[nodiscard]] Path operator/(Path const& name) const { return path_ / name; }

 private:
  Path path_;
};

}  // namespace slipface
