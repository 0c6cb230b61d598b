#pragma once

#include <tiny_gltf.h>

#include "io/animation/animation.hpp"

namespace slipface {

/// A glTF 2 file with its buffers. The library trusts a file's indices and offsets, so all go through here.
class GltfFile {
 public:
  GltfFile(std::string bytes, Path path);

  [[nodiscard]] tinygltf::Model const& model() const { return model_; }
  [[nodiscard]] std::vector<Path> const& side_files() const { return side_files_; }
  [[noreturn]] void fail(std::string_view cause) const { fail_scene(path_, cause); }

  /// `what` is the kind of thing that the list holds.
  template <typename T>
  [[nodiscard]] T const& item(std::vector<T> const& list, int index, char const* what) const {
    if (index < 0 || index >= std::ssize(list)) fail(std::string("it names a missing ") + what);
    return list[index];
  }

  /// The finite numbers of an accessor whose elements have `width` of them.
  [[nodiscard]] std::vector<double> numbers(int accessor, int width);

 private:
  struct Layout {
    int view = -1;
    std::size_t offset = 0;
    int type = 0;
    bool is_normalised = false;
  };
  [[nodiscard]] std::vector<double> decode(Layout const& layout, std::size_t count, int width) const;
  void load(std::string const& bytes, bool is_binary);

  Path path_;
  tinygltf::Model model_;
  std::vector<Path> side_files_;
  /// Handed out so far.
  std::size_t numbers_ = 0;
};

}  // namespace slipface
