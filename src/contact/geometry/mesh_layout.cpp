#include "contact/geometry/mesh_layout.hpp"

#include <map>
#include <numeric>
#include <optional>
#include <tuple>

namespace slipface {
namespace {

/// One side of a triangle. `low` is the lesser number of its two vertices.
struct Side {
  int low, high, triangle;
  bool runs_up;

  bool operator<(Side const& other) const {
    return std::tie(low, high, triangle) < std::tie(other.low, other.high, other.triangle);
  }
};

/// Of all the triangles, in order. They are counted out by their lower vertex, which leaves only a few to
/// sort.
std::vector<Side> sorted_sides(std::span<Corners const> triangles, std::size_t vertices) {
  std::vector<std::size_t> ends(vertices + 1);
  for (Corners const& corners : triangles) {
    for (int corner = 0; corner < 3; ++corner)
      ++ends[std::min(corners[corner], corners[(corner + 1) % 3]) + 1];
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Side> sides(3 * triangles.size());
  for (int triangle = 0; triangle < std::ssize(triangles); ++triangle) {
    for (int corner = 0; corner < 3; ++corner) {
      int const from = triangles[triangle][corner];
      int const to = triangles[triangle][(corner + 1) % 3];
      sides[ends[std::min(from, to)]++] = {std::min(from, to), std::max(from, to), triangle, from < to};
    }
  }
  for (std::size_t vertex = 0; vertex < vertices; ++vertex)
    std::sort(sides.data() + (vertex > 0 ? ends[vertex - 1] : 0), sides.data() + ends[vertex]);
  return sides;
}

/// Calls `visit` for each edge, with the sides that lie along it.
template <typename Function>
void for_edges(std::span<Side const> sides, Function visit) {
  for (auto first = sides.begin(); first != sides.end();) {
    auto const end = std::find_if(first, sides.end(), [&](Side const& side) {
      return side.low != first->low || side.high != first->high;
    });
    visit(std::span(first, end));
    first = end;
  }
}

/// Exporters split vertices along seams of the texture and at sharp edges. Only those on a border are joined,
/// so parts that merely touch stay apart.
/// It leaves the `sides` of the triangles that it returns.
std::vector<Corners> welded(Mesh const& mesh, std::vector<Side>& sides) {
  std::vector<Corners> triangles = mesh.triangles;
  auto const drop_collapsed = [&] {
    std::erase_if(triangles,
                  [](Corners const& at) { return at[0] == at[1] || at[1] == at[2] || at[2] == at[0]; });
  };
  drop_collapsed();
  std::vector<int> twins(mesh.vertices.size());
  std::iota(twins.begin(), twins.end(), 0);
  std::map<Point, int> on_borders;
  sides = sorted_sides(triangles, twins.size());
  for_edges(sides, [&](std::span<Side const> edge) {
    if (edge.size() != 1) return;
    for (int const vertex : {edge[0].low, edge[0].high})
      twins[vertex] = on_borders.try_emplace(mesh.vertices[vertex], vertex).first->second;
  });
  if (on_borders.empty()) return triangles;
  for (Corners& corners : triangles) corners = {twins[corners[0]], twins[corners[1]], twins[corners[2]]};
  drop_collapsed();
  sides = sorted_sides(triangles, twins.size());
  return triangles;
}

/// Six times that of the cone from a point to a triangle.
double volume_under(Mesh const& mesh, Corners const& corners, Point const& apex) {
  Point const b = offset_of(mesh.vertices[corners[1]], apex);
  Point const c = offset_of(mesh.vertices[corners[2]], apex);
  return dot(offset_of(mesh.vertices[corners[0]], apex), cross(b, c));
}

/// Winds each face as its neighbours are, and each sheet of them so that its volume is positive.
void orient(Mesh const& mesh, std::span<Side const> sides, std::vector<Corners>& triangles) {
  struct Neighbour {
    int triangle = -1;
    bool disagrees = false;
  };
  std::vector<std::array<Neighbour, 3>> neighbours(triangles.size());
  for_edges(sides, [&](std::span<Side const> edge) {
    for (std::size_t i = 0; i < 2 && edge.size() == 2; ++i)
      *std::ranges::find(neighbours[edge[i].triangle], -1, &Neighbour::triangle) = {
          edge[1 - i].triangle, edge[0].runs_up == edge[1].runs_up};
  });
  std::vector<std::optional<bool>> flips(triangles.size());
  for (int seed = 0; seed < std::ssize(triangles); ++seed) {
    if (flips[seed]) continue;
    flips[seed] = false;
    std::vector sheet{seed};
    Box bounds;
    for (std::size_t next = 0; next < sheet.size(); ++next) {
      for (int const vertex : triangles[sheet[next]]) bounds.add(mesh.vertices[vertex]);
      for (auto const [other, disagrees] : neighbours[sheet[next]]) {
        if (other < 0 || flips[other]) continue;
        flips[other] = flips[sheet[next]] != disagrees;
        sheet.push_back(other);
      }
    }
    double volume = 0;
    for (int const triangle : sheet)
      volume += (flips[triangle] == true ? -1 : 1) * volume_under(mesh, triangles[triangle], bounds.middle());
    for (int const triangle : sheet) {
      if (flips[triangle] != (volume < 0)) std::swap(triangles[triangle][1], triangles[triangle][2]);
    }
  }
}

/// A triangle, and three times its middle.
struct Placed {
  Corners corners;
  std::array<float, 3> place;
};

void add_bunch(std::span<Placed> triangles, int part, MeshLayout& layout) {
  // Libraries differ in the order that nth_element leaves.
  std::ranges::sort(triangles, {}, &Placed::corners);
  std::vector<int>& vertices = layout.bunch_vertices;
  MeshLayout::Bunch bunch{static_cast<int>(layout.triangles.size()), static_cast<int>(triangles.size()), part,
                          static_cast<int>(vertices.size())};
  for (Placed const& triangle : triangles) {
    std::int32_t& places = layout.triangles.emplace_back();
    for (int corner = 0; corner < 3; ++corner) {
      auto const own = std::span(vertices).subspan(bunch.first_vertex);
      auto const place = static_cast<int>(std::ranges::find(own, triangle.corners[corner]) - own.begin());
      if (place == std::ssize(own)) vertices.push_back(triangle.corners[corner]);
      places |= place << 8 * corner;
    }
  }
  bunch.vertex_count = static_cast<int>(vertices.size()) - bunch.first_vertex;
  layout.bunches.push_back(bunch);
}

/// Halves the triangles across their longest extent until they fit a bunch.
void add_bunches(std::span<Placed> all, int part, MeshLayout& layout) {
  for (std::vector pending{all}; !pending.empty();) {
    std::span<Placed> const triangles = pending.back();
    pending.pop_back();
    if (triangles.size() <= MeshLayout::largest_bunch) {
      add_bunch(triangles, part, layout);
      continue;
    }
    Box bounds;
    for (Placed const& triangle : triangles)
      bounds.add({triangle.place[0], triangle.place[1], triangle.place[2]});
    Point const extent = bounds.extent();
    auto const axis = std::ranges::max_element(extent) - extent.begin();
    std::ptrdiff_t const half =
        (std::ssize(triangles) / MeshLayout::largest_bunch + 1) / 2 * MeshLayout::largest_bunch;
    std::ranges::nth_element(triangles, triangles.begin() + half, [axis](Placed const& a, Placed const& b) {
      return a.place[axis] != b.place[axis] ? a.place[axis] < b.place[axis] : a.corners < b.corners;
    });
    pending.insert(pending.end(), {triangles.subspan(half), triangles.first(half)});
  }
}

}  // namespace

std::vector<std::vector<int>> connected_parts(std::span<Corners const> triangles, std::size_t vertices) {
  std::vector<int> parents(vertices);
  std::iota(parents.begin(), parents.end(), 0);
  auto const root = [&](int vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (auto const& corners : triangles) {
    for (int const other : {corners[1], corners[2]}) {
      int const joined = root(corners[0]);
      parents[root(other)] = joined;
    }
  }
  std::vector<std::vector<int>> parts(vertices);
  for (int vertex = 0; vertex < std::ssize(parents); ++vertex) parts[root(vertex)].push_back(vertex);
  std::erase_if(parts, [](std::vector<int> const& part) { return part.size() < 3; });
  return parts;
}

MeshLayout::MeshLayout(Mesh const& mesh) {
  std::vector<Side> sides;
  std::vector<Corners> faces = welded(mesh, sides);
  orient(mesh, sides, faces);
  std::vector<int> part_of(mesh.vertices.size());
  for (std::vector<int>& vertices : connected_parts(faces, mesh.vertices.size())) {
    for (int const vertex : vertices) part_of[vertex] = static_cast<int>(parts.size());
    parts.push_back({std::move(vertices), true});
  }
  for_edges(sides,
            [&](std::span<Side const> edge) { parts[part_of[edge[0].low]].is_closed &= edge.size() > 1; });
  std::vector<std::vector<Placed>> by_part(parts.size());
  for (Corners const& corners : faces) {
    int const part = part_of[corners[0]];
    Placed& placed = by_part[part].emplace_back(Placed{corners});
    // From a vertex of the part, since floats are coarse far from 0.
    Point const& origin = mesh.vertices[parts[part].vertices.front()];
    for (int axis = 0; axis < 3; ++axis) {
      double sum = 0;
      for (int const vertex : corners) sum += mesh.vertices[vertex][axis] - origin[axis];
      placed.place[axis] = static_cast<float>(std::clamp(sum, -1e30, 1e30));
    }
  }
  for (int part = 0; part < std::ssize(parts); ++part) add_bunches(by_part[part], part, *this);
}

}  // namespace slipface
