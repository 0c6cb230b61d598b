// Wavefront OBJ: its vertices and faces, and the names of its objects and groups.

#include <cstring>

#include "base/error.hpp"
#include "base/text.hpp"
#include "grid/polygon.hpp"
#include "io/mesh/mesh_files.hpp"
#include "io/words.hpp"

namespace slipface {
namespace {

/// Adds what follows a "v" or an "f". Libraries read what is not a number as 0 and drop short faces, either
/// of which would bend the mesh without a word.
void add_line(Mesh& mesh, bool is_vertex, Words& words, Path const& path, std::size_t line) {
  auto const vertices = static_cast<std::int64_t>(mesh.vertices.size());
  std::vector<double> numbers;
  std::vector<int> corners;
  for (std::string_view word; !(word = words.next()).empty();) {
    numbers.push_back(is_vertex ? coordinate_in(word, path, line) : 0);
    if (is_vertex) continue;
    auto const index = to_integer(word.substr(0, word.find('/'))).value_or(0);
    if (index == 0 || index < -vertices || index > vertices)
      fail_mesh(path, fmt::format("\"{}\" on line {} is no vertex of the mesh", quotable(word), line));
    corners.push_back(static_cast<int>(index < 0 ? vertices + index : index - 1));
  }
  if (numbers.size() < 3) fail_mesh(path, fmt::format("line {} has fewer than three values", line));
  if (corners.size() > most_polygon_corners) {
    throw InputError(
        "{}, line {}: a face has {} corners, and the limit is {}.\nExport the mesh as triangles.",
        path.string(), line, corners.size(), most_polygon_corners);
  }
  if (is_vertex) {
    mesh.vertices.push_back({numbers[0], numbers[1], numbers[2]});
  } else {
    add_polygon(mesh, corners);
  }
}

/// Reads the lines that exporters write by the million, several times as fast as `add_line` and to the same
/// effect. It gives up on anything unusual.
class PlainLines {
 public:
  explicit PlainLines(Mesh& mesh) : mesh_(mesh) {}

  /// The text must end in a newline. Returns the start of the next line, or null if it has added nothing.
  char const* add(char const* line) {
    if (line[0] == 'v' && (line[1] == 'n' || line[1] == 't')) return std::strchr(line, '\n') + 1;
    if ((line[0] != 'v' && line[0] != 'f') || line[1] != ' ') return nullptr;
    at_ = line + 1;
    return (line[0] == 'v' ? add_vertex() : add_face()) ? at_ + 1 : nullptr;
  }

 private:
  /// Goes on with a number, and returns how many digits that took.
  int take_digits(std::uint64_t& number) {
    char const* const first = at_;
    char const* end = at_;
    std::uint64_t value = number;
    for (unsigned digit = 0; (digit = *end - unsigned{'0'}) < 10; ++end) value = value * 10 + digit;
    number = value;
    at_ = end;
    return static_cast<int>(end - first);
  }

  bool add_vertex() {
    // With so few digits both terms are exact, and so the quotient is correctly rounded.
    static constexpr std::array powers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    Point point{};
    for (double& coordinate : point) {
      if (*at_ != ' ') return false;
      bool const is_negative = *++at_ == '-';
      at_ += is_negative ? 1 : 0;
      std::uint64_t number = 0;
      int const whole = take_digits(number);
      int const decimals = *at_ == '.' ? (++at_, take_digits(number)) : 0;
      if (whole == 0 || whole + decimals >= std::ssize(powers)) return false;
      coordinate = as_exported(static_cast<double>(static_cast<std::int64_t>(number)) / powers[decimals]) *
                   (is_negative ? -1 : 1);
    }
    if (*at_ == '\n') mesh_.vertices.push_back(point);
    return *at_ == '\n';
  }

  bool add_face() {
    std::array<int, 4> corners{};
    std::size_t count = 0;
    while (*at_ == ' ' && count < corners.size()) {
      std::uint64_t number = 0;
      ++at_;
      if (take_digits(number) > 9 || number == 0 || number > mesh_.vertices.size()) return false;
      corners[count++] = static_cast<int>(number - 1);
      while (*at_ >= '/' && *at_ <= '9') ++at_;
    }
    if (*at_ != '\n' || count < 3) return false;
    add_polygon(mesh_, std::span(corners).first(count));
    return true;
  }

  Mesh& mesh_;
  char const* at_ = nullptr;
};

}  // namespace

GroupedMesh parse_obj(std::string bytes, Path const& path, bool may_be_empty) {
  std::string text = decode_text(std::move(bytes));
  // A backslash continues a line.
  for (auto at = text.find("\\\n"); at != std::string::npos; at = text.find("\\\n", at))
    text.replace(at, 2, "  ");
  if (text.find('\0') != std::string::npos) fail_mesh(path, "it is not text");
  GroupedMesh grouped;
  Mesh& mesh = grouped.mesh;
  std::string object;
  std::size_t number = 0;
  if (!text.ends_with('\n')) text += '\n';
  // A closed mesh of triangles takes about this much text for each.
  mesh.triangles.reserve(text.size() / 30);
  mesh.polygons.reserve(4 * mesh.triangles.capacity());
  mesh.vertices.reserve(mesh.triangles.capacity() / 2);
  PlainLines plain(mesh);
  for (char const *line = text.data(), *next = nullptr; *line != '\0'; line = next) {
    ++number;
    next = plain.add(line);
    if (next != nullptr) continue;
    next = std::strchr(line, '\n') + 1;
    Words words({line, next});
    std::string_view const keyword = words.next();
    if (keyword == "V" || keyword == "F")
      fail_mesh(path, fmt::format("line {} starts with a capital", number));
    if (keyword == "v" || keyword == "f") add_line(mesh, keyword == "v", words, path, number);
    if (keyword == "o") grouped.begin_group(object = trimmed(words.rest()));
    if (keyword == "g") grouped.begin_group(trimmed(words.rest()), {object});
  }
  // Vertices come first, so a file that is cut short has those alone.
  if (mesh.triangles.empty() && (!may_be_empty || !mesh.vertices.empty())) fail_mesh(path, "it has no faces");
  return grouped;
}

}  // namespace slipface
