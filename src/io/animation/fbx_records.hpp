#pragma once

#include <deque>
#include <span>

#include "io/animation/animation.hpp"

namespace slipface::fbx {

struct Value {
  /// As in a binary file: 'L' for any whole number, 'D' for any other, 'S' for text, and a small letter for
  /// the elements of an array. An array in a text file is 'a'.
  char type = 'L';
  std::int64_t whole = 0;
  double number = 0;
  /// Text, or an array as it is stored.
  std::string_view bytes;
  bool is_deflated = false;
};

/// An FBX file is a tree of these.
struct Record {
  std::string_view name;
  std::vector<Value> values;
  std::vector<Record> children;

  /// The first child of that name; an empty record if there is none.
  [[nodiscard]] Record const& operator[](std::string_view child) const;
  /// A 0 with no text if there are too few.
  [[nodiscard]] Value const& value(std::size_t index = 0) const;
};

/// An FBX 7 file, binary or text.
class Document {
 public:
  Document(std::string bytes, Path path);
  Document(Document const&) = delete;
  Document& operator=(Document const&) = delete;
  ~Document() = default;

  [[nodiscard]] Record const& root() const { return root_; }
  [[nodiscard]] Path const& path() const { return path_; }
  [[nodiscard]] int version() const { return version_; }
  [[nodiscard]] bool is_binary() const { return is_binary_; }
  [[noreturn]] void fail(std::string_view cause) const { fail_scene(path_, cause); }
  /// The finite numbers of a record's array. Empty for an empty record.
  [[nodiscard]] std::vector<double> numbers(Record const& record);

 private:
  /// The records point into these.
  std::string bytes_;
  Path path_;
  Record root_;
  bool is_binary_;
  int version_ = 0;
  /// Handed out so far.
  std::size_t numbers_ = 0;
};

}  // namespace slipface::fbx
