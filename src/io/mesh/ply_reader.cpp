// PLY: a header that lists elements and their properties, and then their values, as text or as bytes.

#include <bit>
#include <map>

#include "base/error.hpp"
#include "base/text.hpp"
#include "grid/polygon.hpp"
#include "io/mesh/mesh_files.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

struct PlyType {
  /// 'i', 'u' or 'f'.
  char kind = 'u';
  std::size_t bytes = 0;
};

struct PlyProperty {
  std::string name;
  PlyType type;
  /// Of a list's length.
  std::optional<PlyType> length;
};

struct PlyElement {
  std::string name;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties;
};

class PlyReader {
 public:
  PlyReader(std::string bytes, Path const& path) : bytes_(std::move(bytes)), path_(path) {}

  Mesh read() {
    read_header();
    for (PlyElement const& element : elements_) {
      if (element.name == "tristrips")
        throw InputError("{} holds triangle strips, which are not read.\nExport it again with faces.",
                         path_.string());
      for (std::int64_t i = 0; i < element.count && !element.properties.empty(); ++i) read_one(element);
    }
    if (is_text() && !words_.next().empty()) fail("it has more values than its header says");
    // Faces may come before vertices.
    std::vector<int> polygon;
    for (double const corner : corners_) {
      if (corner >= static_cast<double>(mesh_.vertices.size())) fail("a face names a missing vertex");
      if (corner < 0) add_polygon(mesh_, std::exchange(polygon, {}));
      if (corner >= 0) polygon.push_back(static_cast<int>(corner));
    }
    if (mesh_.triangles.empty() && !mesh_.vertices.empty())
      throw InputError("{} is a cloud of points, with no faces to press the sand.\nMesh it, and export that.",
                       path_.string());
    return std::move(mesh_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { fail_mesh(path_, cause); }
  [[nodiscard]] bool is_text() const { return format_ == "ascii"; }

  [[nodiscard]] PlyType type_named(std::string_view name) const {
    static std::map<std::string_view, PlyType> const types{
        {"char", {'i', 1}},  {"int8", {'i', 1}},    {"uchar", {'u', 1}},  {"uint8", {'u', 1}},
        {"short", {'i', 2}}, {"int16", {'i', 2}},   {"ushort", {'u', 2}}, {"uint16", {'u', 2}},
        {"int", {'i', 4}},   {"int32", {'i', 4}},   {"uint", {'u', 4}},   {"uint32", {'u', 4}},
        {"float", {'f', 4}}, {"float32", {'f', 4}}, {"double", {'f', 8}}, {"float64", {'f', 8}}};
    if (!types.contains(name)) fail(fmt::format("\"{}\" is no type of PLY", quotable(name)));
    return types.at(name);
  }

  void read_header() {
    if (bytes_.substr(0, 256).find("format binary") == std::string::npos &&
        bytes_.find("\nformat binary") == std::string::npos)
      bytes_ = decode_text(std::move(bytes_));
    std::size_t const end = bytes_.find("\nend_header");
    if (lower_case(Words(bytes_).next()) != "ply" || end == std::string::npos)
      fail("it has no whole PLY header");
    for (std::string const& line : split(std::string_view(bytes_).substr(0, end), '\n'))
      read_header_line(Words(line));
    if (!is_text() && format_ != "binary_little_endian" && format_ != "binary_big_endian")
      fail("its header names no known format");
    rest_ = std::string_view(bytes_).substr(std::min(bytes_.find('\n', end + 1), bytes_.size() - 1) + 1);
    words_ = Words(rest_);
  }

  void read_header_line(Words words) {
    std::string_view const keyword = words.next();
    if (keyword == "format") format_ = words.next();
    if (keyword == "element")
      elements_.push_back({std::string(words.next()), to_integer(words.next()).value_or(-1)});
    if ((keyword == "element" || keyword == "property") && (elements_.empty() || elements_.back().count < 0))
      fail("its header lacks the count of an element");
    if (keyword != "property") return;
    PlyProperty& property = elements_.back().properties.emplace_back();
    if (words.peek() == "list") property.length = type_named((words.next(), words.next()));
    property.type = type_named(words.next());
    property.name = words.next();
  }

  double next(PlyType type) {
    if (is_text()) {
      std::string_view const word = words_.next();
      std::optional<double> const number = to_number(word);
      if (!number)
        fail(word.empty() ? "it is cut short" : fmt::format("\"{}\" is no number", quotable(word)));
      return type.kind == 'f' && type.bytes == 4 ? as_exported(*number) : *number;
    }
    if (rest_.size() < type.bytes) fail("it is cut short");
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < type.bytes; ++i)
      bits = bits << 8U |
             static_cast<unsigned char>(rest_[format_ == "binary_big_endian" ? i : type.bytes - 1 - i]);
    rest_.remove_prefix(type.bytes);
    if (type.kind == 'f')
      return type.bytes == 8 ? std::bit_cast<double>(bits)
                             : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    bool const is_negative = type.kind == 'i' && bits >> (8 * type.bytes - 1) != 0;
    return static_cast<double>(bits) - (is_negative ? std::ldexp(1, 8 * static_cast<int>(type.bytes)) : 0);
  }

  void read_one(PlyElement const& element) {
    Point point{NAN, NAN, NAN};
    for (auto const& [name, type, length] : element.properties) {
      bool const is_face =
          length && element.name == "face" && (name == "vertex_indices" || name == "vertex_index");
      double const count = length ? next(*length) : 1;
      if (!(count >= (is_face ? 3 : 0) && count <= (is_face ? most_polygon_corners : INT32_MAX)))
        fail(fmt::format("a list has {} values", count));
      for (int i = 0; i < count; ++i) {
        double const value = next(type);
        if (is_face && !(corners_.emplace_back(value) >= 0)) fail("a face names a missing vertex");
        if (name == "x" || name == "y" || name == "z") point.at(name[0] - 'x') = value;
      }
      if (is_face) corners_.push_back(-1);
    }
    if (element.name != "vertex") return;
    if (!(squared_length(point) < 1e60)) fail("a vertex lacks a finite x, y or z");
    mesh_.vertices.push_back(point);
  }

  std::string bytes_;
  Path const& path_;
  std::string format_;
  std::vector<PlyElement> elements_;
  /// What is left of the values, as bytes and as words.
  std::string_view rest_;
  Words words_{""};
  Mesh mesh_;
  /// As a Mesh has its polygons.
  std::vector<double> corners_;
};

}  // namespace

GroupedMesh parse_ply(std::string bytes, Path const& path) {
  return {PlyReader(std::move(bytes), path).read()};
}

}  // namespace slipface
