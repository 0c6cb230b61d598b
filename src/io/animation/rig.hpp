// What glTF and FBX have in common: a tree of nodes, meshes that hang from it, and curves that drive it.
#pragma once

#include <span>

#include "grid/affine.hpp"
#include "io/animation/animation.hpp"
#include "io/animation/curve.hpp"

namespace slipface {

/// Of all curves, skins and morph targets of a file.
inline constexpr std::size_t most_rig_numbers = 200'000'000;

struct Rig {
  /// One of the transforms whose product places a node within its parent.
  struct Factor {
    enum class Kind : std::uint8_t { fixed, move, scale, quaternion, euler };
    Kind kind = Kind::fixed;
    /// The first of its numbers among `rest`. Euler angles are in degrees.
    int slot = 0;
    /// The axes of Euler angles, in the order in which they are applied.
    std::array<int, 3> order{0, 1, 2};
    Affine fixed;
  };

  /// How a parent's scale acts on a node: as any other transform, along the node's own axes, or on its place
  /// alone.
  enum class Inherits : std::uint8_t { all, own_axes, no_scale };

  struct Node {
    std::string name;
    int parent = -1;
    /// The last is applied first.
    std::vector<Factor> factors;
    Inherits inherits = Inherits::all;
  };

  /// A morph target, or blend shape.
  struct Morph {
    /// Its weight's place among those of its piece.
    int weight = 0;
    /// It is whole at the weight `peak`, and gone at `low` and at `high`, which the shapes beside it have.
    /// With no shape beyond, it goes on growing.
    double low = 0;
    double peak = 1;
    std::optional<double> high;
    bool is_first = true;
    std::vector<std::pair<int, Point>> offsets;
  };

  struct Influence {
    int vertex = 0;
    int joint = 0;
    double weight = 0;
  };

  struct Geometry {
    std::string name;
    Mesh mesh;
    std::vector<Morph> morphs;
    std::vector<Influence> influences;
  };

  struct Joint {
    int node = 0;
    /// From the geometry's axes to the joint's.
    Affine bind;
  };

  /// A geometry in its place.
  struct Piece {
    int node = 0;
    std::shared_ptr<Geometry const> geometry;
    /// From the geometry's axes to the node's.
    Affine placement;
    int first_weight = 0;
    /// Empty without a skin. A vertex that no joint holds follows the node.
    std::vector<Joint> joints;
    /// As in SceneObject.
    std::string fault;
  };

  struct Channel {
    int slot = 0;
    std::shared_ptr<Curve const> curve;
  };
  struct Clip {
    std::string name;
    std::vector<Channel> channels;
    /// Why it cannot be played, and on a second line the fix. Empty if it can.
    std::string fault;
  };

  /// Adds numbers that curves may drive, and returns the slot of the first.
  int add_slots(std::span<double const> values) {
    rest.insert(rest.end(), values.begin(), values.end());
    return static_cast<int>(rest.size() - values.size());
  }

  /// Without objects and clips.
  SceneContents contents;
  /// To metres, with Y up.
  Affine to_world;
  std::vector<double> rest;
  std::vector<Node> nodes;
  std::vector<Piece> pieces;
  std::vector<Clip> clips;
};

[[nodiscard]] Quaternion euler_turn(Point const& angles, std::array<int, 3> const& order);

}  // namespace slipface
