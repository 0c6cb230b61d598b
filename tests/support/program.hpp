#pragma once

#include <doctest/doctest.h>
#include <sys/types.h>

#include <nlohmann/json.hpp>

#include "base/atomic_file.hpp"
#include "base/scratch_folder.hpp"
#include "io/raster/image.hpp"
#include "platform/machine.hpp"
#include "support/about.hpp"

namespace slipface::test {

using Json = nlohmann::json;

struct Finished {
  /// Minus the signal, if one ended it.
  int code = 0;
  std::string out;
  std::string err;

  [[nodiscard]] Json json() const { return Json::parse(out); }
  [[nodiscard]] bool says(std::string_view text) const { return err.find(text) != std::string::npos; }
};

/// A scratch folder in which the real program runs, or the one that SLIPFACE_TESTED_PROGRAM names. Arguments
/// are read by the shell.
class Workplace {
 public:
  [[nodiscard]] Path operator/(Path const& name) const { return folder_ / name; }

  /// `prelude` is shell code to run first, such as "ulimit -f 1;".
  [[nodiscard]] pid_t start(std::string const& arguments, std::string const& prelude = "") const;
  [[nodiscard]] Finished wait(pid_t process) const;
  [[nodiscard]] Finished attempt(std::string const& arguments, std::string const& prelude = "") const {
    return wait(start(arguments, prelude));
  }
  /// Requires success.
  Finished run(std::string const& arguments) const;
  /// Checks the exit code, and that the message holds `words` and a second line with the fix.
  void refuses(std::string const& arguments, std::string const& words, int code = 2) const;

  /// Runs shell code, and requires success. Returns what it printed.
  std::string shell(std::string const& command) const;

  void put(Path const& name, std::string_view bytes) const { write_file(folder_ / name, bytes); }
  void put(Path const& name, Field<float> const& field) const {
    write_image(folder_ / name, Image::of(field), {});
  }
  void put_tiff(Path const& name, Field<float> const& field) const {
    write_image(folder_ / name, Image::of(field), {.format = ImageFormat::tiff});
  }
  [[nodiscard]] std::string bytes(Path const& name) const { return read_file(folder_ / name); }
  [[nodiscard]] Field<float> field(Path const& name, int channel = 0) const;
  /// The bytes of each file directly in a folder.
  [[nodiscard]] std::map<std::string, std::string> files(Path const& folder) const;

 private:
  ScratchFolder folder_;
};

/// For a test that rests on Linux's signals, limits, locks, messages or freedom of names.
[[nodiscard]] inline doctest::skip linux_only() {
  return {platform::environment("SLIPFACE_TESTED_PROGRAM").has_value()};
}

[[nodiscard]] inline Path project_path(Path const& name) { return SLIPFACE_ROOT / name; }

/// A rough hill that is too steep, in whole numbers from 0 to 60.
[[nodiscard]] Field<float> hill(Size size = {40, 24});
/// Too steep all over, and with no two neighbours alike.
[[nodiscard]] Field<float> crags(Size size, int seed = 0);
[[nodiscard]] double total(Field<float> const& field);

/// The message of the InputError that `action` throws; empty if it throws none.
[[nodiscard]] std::string refusal_of(std::function<void()> const& action);
[[nodiscard]] inline bool mentions(std::string const& text, std::string_view words) {
  return text.find(words) != std::string::npos;
}

}  // namespace slipface::test
