#include "base/hash.hpp"
#include "contact/geometry/mesh_path.hpp"
#include "grid/polygon.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

struct Beach : Workplace {
  Beach() { put("flat.exr", Field<float>({48, 32}, 10)); }

  /// The cells that a collider has touched by that frame, in sand that holds every print.
  [[nodiscard]] double touched(std::string const& options, int frame = 1) const {
    run(fmt::format(
        "run flat.exr -o out --compress 1 --angle 80 --layers height,contact --frames {0}-{0} --collider {1}",
        frame, options));
    return total(field(fmt::format("out/contact.{:04}.exr", frame)));
  }
};

std::string plate(double left, double top, double right, double bottom, double skew = 0) {
  return fmt::format("v {0} 9 {1}\nv {2} 9 {1}\nv {4} 9 {3}\nv {0} 9 {3}\nf 1 2 3 4\n", left, top, right,
                     bottom, right + skew);
}

TEST_CASE("triangles cover a concave polygon and no more, in any plane and either winding") {
  for (int seed = 0; seed < 120; ++seed) {
    int const count = 4 + seed % 17;
    Mesh mesh;
    std::vector<int> corners;
    double area = 0;
    auto const corner_at = [&](int i) {
      double const angle = (seed % 2 == 0 ? 2 : -2) * std::numbers::pi * (i % count) / count;
      double const radius = 0.1 + random_share(seed, i % count);
      return std::array{radius * std::cos(angle), radius * std::sin(angle)};
    };
    for (int i = 0; i < count; ++i) {
      Point& vertex = mesh.vertices.emplace_back();
      vertex.at(seed % 3) = corner_at(i)[0];
      vertex.at((seed + 1) % 3) = corner_at(i)[1];
      corners.push_back(i);
      area += std::abs(corner_at(i)[0] * corner_at(i + 1)[1] - corner_at(i)[1] * corner_at(i + 1)[0]);
    }
    add_polygon(mesh, corners);
    double covered = 0;
    for (auto const& [a, b, c] : mesh.triangles) {
      auto const edge = [&, a = a](int to, int axis) {
        return corner_at(to).at(axis) - corner_at(a).at(axis);
      };
      covered += std::abs(edge(b, 0) * edge(c, 1) - edge(b, 1) * edge(c, 0));
    }
    CHECK(covered == doctest::Approx(area));
  }
}

TEST_CASE("a part that turns fast keeps its shape on the way, and one that turns slowly goes straight") {
  auto const turned = [](double angle, double shift) {
    Mesh mesh{.triangles = {{0, 1, 2}, {0, 2, 3}}};
    for (int i = 0; i < 4; ++i)
      mesh.vertices.push_back({shift + 5 * std::cos(radians(angle + 90 * i)),
                               5 * std::sin(radians(angle + 90 * i)), i % 2 * 2.0});
    return mesh;
  };
  Mesh const start = turned(0, 0);
  for (double const angle : {30, 80, -150}) {
    Mesh const end = turned(angle, 8);
    std::vector<Point> const half_way = MeshPath(start, end).vertices_at(0.5);
    for (int i = 0; i < 12; ++i)
      CHECK(half_way[i / 3][i % 3] == doctest::Approx(turned(angle / 2, 4).vertices[i / 3][i % 3]));
  }
  Mesh const end = turned(10, 8);
  CHECK(MeshPath(start, end).vertices_at(0.5)[0][1] == end.vertices[0][1] / 2);
}

TEST_CASE_FIXTURE(Beach, "a quad leaves one track though its shorter diagonal changes") {
  put("q.1.obj", plate(2, 10, 6, 14, 0.2));
  put("q.2.obj", plate(42, 10, 46, 14, -0.2));
  CHECK(touched("'q.#.obj'", 2) == 44 * 4);
}

TEST_CASE_FIXTURE(Beach, "a mesh at map coordinates keeps its centimetres") {
  put("far.obj", plate(700'000.1, 6'200'000.05, 700'000.3, 6'200'000.2));
  CHECK(touched("far.obj --cell-size 0.01 --collider-offset -700000,0,-6200000") == 20 * 15);
}

TEST_CASE_FIXTURE(Beach, "a frame with no object leaves no track, but a file that is cut short is refused") {
  put("g.1.obj", plate(2, 10, 6, 14));
  put("g.2.obj", "# nothing\no Empty\n");
  put("g.3.obj", plate(22, 10, 26, 14));
  CHECK(touched("'g.#.obj'", 3) == 2 * 16);
  refuses("run flat.exr -o out --collider g.2.obj", "no faces");
  put("g.2.obj", "v 1 2 3\n");
  refuses("run flat.exr -o out --frames 3 --collider 'g.#.obj'", "no faces");
}

TEST_CASE_FIXTURE(Beach, "on a map that wraps, a print over the corner is the one from the middle, moved") {
  auto const sole_at = [](int left, int top) {
    return generate({48, 32}, [=](int x, int y) {
      return Rect{left, top, left + 4, top + 5}.contains(x, y) ? 8 : NAN;
    });
  };
  put("middle.obj", plate(21, 14, 27, 19));
  put("corner.obj", plate(-3, 30, 3, 35));
  put("middle.exr", sole_at(24, 11));
  put("corner.exr", sole_at(0, 27));
  for (std::string const ending : {"obj", "exr"}) {
    // Heave is scattered by each cell's place on the map, so only the prints are compared.
    for (std::string const name : {"middle", "corner"})
      run(fmt::format(
          "run flat.exr -o {0} --frames 1 --edges wrap --model sand --angle 80 --collider {0}.{1}", name,
          ending));
    auto const print_in = [&](Path const& folder) {
      return mapped(field(folder / "height.0001.exr"), [](float height) { return std::min(height, 10.0F); });
    };
    Field<float> const middle = print_in("middle");
    CHECK(middle != field("flat.exr"));
    CHECK(print_in("corner") ==
          generate(middle.size(), [&](int x, int y) { return middle((x + 24) % 48, (y + 16) % 32); }));
  }
}

}  // namespace
}  // namespace slipface::test
