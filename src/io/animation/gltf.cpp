// glTF 2.0, by the Khronos specification: metres, Y up, and times in seconds.

#include <fmt/core.h>

#include <numeric>

#include "base/text.hpp"
#include "io/animation/gltf_file.hpp"
#include "io/animation/readers.hpp"

namespace slipface {
namespace {

std::string name_or_number(std::string const& name, char const* kind, std::size_t number) {
  return name.empty() ? fmt::format("{}{}", kind, number) : printable(name);
}

class GltfReader {
 public:
  GltfReader(std::string bytes, Path const& path)
      : file_(std::move(bytes), path), model_(file_.model()), geometries_(model_.meshes.size()) {
    check_scene_limit(path, model_.nodes.size(), most_scene_nodes, "nodes");
    rig_.contents = {.format = "glTF 2", .metres_a_unit = 1, .side_files = file_.side_files()};
  }

  Rig read() && {
    for (tinygltf::Node const& node : model_.nodes) add_node(node);
    for (int parent = 0; parent < std::ssize(model_.nodes); ++parent) {
      for (int const child : model_.nodes[parent].children) {
        static_cast<void>(file_.item(model_.nodes, child, "node"));
        if (std::exchange(rig_.nodes[child].parent, parent) >= 0) file_.fail("a node has two parents");
      }
    }
    for (int const node : nodes_in_scene()) {
      if (model_.nodes[node].mesh >= 0) add_piece(node);
    }
    for (tinygltf::Animation const& animation : model_.animations) add_clip(animation);
    return std::move(rig_);
  }

 private:
  /// Where a node's numbers are, by the names that channels have for them, and how many there are.
  using Slots = std::map<std::string, std::pair<int, int>>;

  void add_node(tinygltf::Node const& source) {
    Rig::Node& node =
        rig_.nodes.emplace_back(Rig::Node{name_or_number(source.name, "node", rig_.nodes.size())});
    Slots& slots = slots_.emplace_back();
    auto const add = [&](char const* name, std::vector<double> const& given,
                         std::vector<double> const& usual) {
      if (!given.empty() && given.size() != usual.size())
        file_.fail(fmt::format("a node's {} has {} numbers", name, given.size()));
      slots[name] = {rig_.add_slots(given.empty() ? usual : given), static_cast<int>(usual.size())};
      return slots[name].first;
    };
    if (source.matrix.empty()) {
      using Kind = Rig::Factor::Kind;
      node.factors = {{Kind::move, add("translation", source.translation, {0, 0, 0})},
                      {Kind::quaternion, add("rotation", source.rotation, {0, 0, 0, 1})},
                      {Kind::scale, add("scale", source.scale, {1, 1, 1})}};
    } else {
      if (source.matrix.size() != 16) file_.fail("a node's matrix has not 16 numbers");
      node.factors = {{.fixed = Affine::of_matrix(source.matrix.data())}};
    }
    if (source.mesh < 0) return;
    tinygltf::Mesh const& mesh = file_.item(model_.meshes, source.mesh, "mesh");
    std::size_t targets = 0;
    for (tinygltf::Primitive const& primitive : mesh.primitives)
      targets = std::max(targets, primitive.targets.size());
    if (targets > 0)
      add("weights", source.weights.empty() ? mesh.weights : source.weights, std::vector<double>(targets));
  }

  [[nodiscard]] std::vector<int> nodes_in_scene() {
    std::vector<int> found;
    if (model_.scenes.empty()) {
      found.resize(model_.nodes.size());
      std::iota(found.begin(), found.end(), 0);
      return found;
    }
    int const scene = std::max(model_.defaultScene, 0);
    if (model_.scenes.size() > 1)
      rig_.contents.warnings.push_back(
          fmt::format("it has {} scenes, and only number {} is read", model_.scenes.size(), scene));
    found = file_.item(model_.scenes, scene, "scene").nodes;
    for (std::size_t i = 0; i < found.size(); ++i) {
      std::ranges::copy(file_.item(model_.nodes, found[i], "node").children, std::back_inserter(found));
      if (found.size() > model_.nodes.size()) file_.fail("its nodes hang from each other in a ring");
    }
    std::ranges::sort(found);
    return found;
  }

  void add_piece(int node) {
    tinygltf::Node const& source = model_.nodes[node];
    std::shared_ptr<Rig::Geometry const>& geometry = geometries_[source.mesh];
    if (!geometry) geometry = read_geometry(source.mesh);
    if (geometry->mesh.triangles.empty()) return;
    Rig::Piece& piece = rig_.pieces.emplace_back(Rig::Piece{node, geometry});
    if (slots_[node].contains("weights")) piece.first_weight = slots_[node]["weights"].first;
    if (source.skin < 0) return;
    tinygltf::Skin const& skin = file_.item(model_.skins, source.skin, "skin");
    std::vector<double> const binds =
        skin.inverseBindMatrices < 0 ? std::vector<double>() : file_.numbers(skin.inverseBindMatrices, 16);
    if (!binds.empty() && binds.size() < 16 * skin.joints.size())
      file_.fail("a skin has fewer matrices than joints");
    for (std::size_t i = 0; i < skin.joints.size(); ++i) {
      static_cast<void>(file_.item(model_.nodes, skin.joints[i], "joint"));
      piece.joints.push_back({skin.joints[i], binds.empty() ? Affine() : Affine::of_matrix(&binds[16 * i])});
    }
    for (Rig::Influence const& influence : geometry->influences)
      static_cast<void>(file_.item(skin.joints, influence.joint, "joint"));
  }

  [[nodiscard]] std::shared_ptr<Rig::Geometry const> read_geometry(int number) {
    tinygltf::Mesh const& mesh = model_.meshes[number];
    Rig::Geometry geometry{name_or_number(mesh.name, "mesh", number)};
    bool has_lines = false;
    for (tinygltf::Primitive const& primitive : mesh.primitives) {
      if (primitive.mode > TINYGLTF_MODE_TRIANGLE_FAN) file_.fail("a primitive has an unknown mode");
      has_lines |= primitive.mode < TINYGLTF_MODE_TRIANGLES;
      if (primitive.mode >= TINYGLTF_MODE_TRIANGLES && primitive.attributes.contains("POSITION"))
        add_primitive(primitive, geometry);
    }
    if (has_lines)
      rig_.contents.warnings.push_back(
          fmt::format("the points and lines of \"{}\" are left out", geometry.name));
    return std::make_shared<Rig::Geometry const>(std::move(geometry));
  }

  void add_primitive(tinygltf::Primitive const& primitive, Rig::Geometry& geometry) {
    int const accessor = primitive.attributes.at("POSITION");
    if (file_.item(model_.accessors, accessor, "accessor").bufferView < 0 &&
        !model_.accessors[accessor].sparse.isSparse)
      file_.fail("a mesh's positions have no data");
    std::vector<double> const places = file_.numbers(accessor, 3);
    auto const count = static_cast<int>(places.size() / 3);
    auto const first = static_cast<int>(geometry.mesh.vertices.size());
    auto const point_in = [](std::vector<double> const& all, std::size_t i) {
      return Point{all[3 * i], all[3 * i + 1], all[3 * i + 2]};
    };
    auto const for_each_vertex = [&](int source, int width) {
      std::vector<double> values = file_.numbers(source, width);
      if (values.size() != static_cast<std::size_t>(count) * width)
        file_.fail("the attributes of a mesh differ in length");
      return values;
    };
    for (int i = 0; i < count; ++i) geometry.mesh.vertices.push_back(point_in(places, i));
    add_triangles(primitive, first, count, geometry.mesh);
    for (int target = 0; target < std::ssize(primitive.targets); ++target) {
      if (!primitive.targets[target].contains("POSITION")) continue;
      std::vector<double> const offsets = for_each_vertex(primitive.targets[target].at("POSITION"), 3);
      Rig::Morph& morph = geometry.morphs.emplace_back(Rig::Morph{target});
      for (int i = 0; i < count; ++i) {
        if (point_in(offsets, i) != Point{0, 0, 0})
          morph.offsets.emplace_back(first + i, point_in(offsets, i));
      }
    }
    for (int set = 0;; ++set) {
      auto const joints_at = primitive.attributes.find(fmt::format("JOINTS_{}", set));
      auto const weights_at = primitive.attributes.find(fmt::format("WEIGHTS_{}", set));
      if (joints_at == primitive.attributes.end()) break;
      if (weights_at == primitive.attributes.end()) file_.fail("a mesh has joints and no weights");
      std::vector<double> const joints = for_each_vertex(joints_at->second, 4);
      std::vector<double> const weights = for_each_vertex(weights_at->second, 4);
      for (int i = 0; i < std::ssize(joints); ++i) {
        if (weights[i] > 0)
          geometry.influences.push_back(
              {first + i / 4, static_cast<int>(std::clamp(joints[i], -1.0, 1e9)), weights[i]});
      }
    }
  }

  void add_triangles(tinygltf::Primitive const& primitive, int first, int count, Mesh& mesh) {
    std::vector<int> corners(primitive.indices < 0 ? count : 0);
    std::iota(corners.begin(), corners.end(), first);
    for (double const index :
         primitive.indices < 0 ? std::vector<double>() : file_.numbers(primitive.indices, 1)) {
      if (index < 0 || index >= count) file_.fail("a face names a missing vertex");
      corners.push_back(first + static_cast<int>(index));
    }
    bool const is_list = primitive.mode == TINYGLTF_MODE_TRIANGLES;
    if (is_list && corners.size() % 3 != 0) file_.fail("a list of triangles ends within one");
    for (std::size_t i = 2; i < corners.size(); i += is_list ? 3 : 1) {
      Corners triangle{corners[primitive.mode == TINYGLTF_MODE_TRIANGLE_FAN ? 0 : i - 2], corners[i - 1],
                       corners[i]};
      if (primitive.mode == TINYGLTF_MODE_TRIANGLE_STRIP && i % 2 == 1) std::swap(triangle[0], triangle[1]);
      mesh.triangles.push_back(triangle);
    }
  }

  void add_clip(tinygltf::Animation const& animation) {
    Rig::Clip clip{name_or_number(animation.name, "clip", rig_.clips.size())};
    for (tinygltf::AnimationChannel const& channel : animation.channels) {
      if (channel.target_node < 0) continue;
      Slots const& slots = file_.item(slots_, channel.target_node, "node");
      auto const found = slots.find(channel.target_path);
      if (found == slots.end())
        file_.fail(
            fmt::format("a clip drives \"{}\" of a node that has none", printable(channel.target_path)));
      clip.channels.push_back(
          {found->second.first, read_curve(file_.item(animation.samplers, channel.sampler, "sampler"),
                                           found->first, found->second.second)});
    }
    rig_.clips.push_back(std::move(clip));
  }

  [[nodiscard]] std::shared_ptr<Curve const> read_curve(tinygltf::AnimationSampler const& sampler,
                                                        std::string const& target, int width) {
    std::map<std::string, Curve::Way> const ways{
        {"STEP", Curve::Way::hold}, {"LINEAR", Curve::Way::linear}, {"CUBICSPLINE", Curve::Way::cubic}};
    if (!ways.contains(sampler.interpolation)) file_.fail("a clip has an unknown interpolation");
    Curve::Way const way = ways.at(sampler.interpolation);
    Curve curve{width, target == "rotation"};
    for (double const time : file_.numbers(sampler.input, 1)) curve.keys.push_back({time, way});
    if (curve.keys.empty() || !std::ranges::is_sorted(curve.keys, {}, &Curve::Key::time))
      file_.fail("the times of a clip do not rise");
    std::vector<double> const numbers = file_.numbers(sampler.output, target == "weights" ? 1 : width);
    std::vector const parts = way == Curve::Way::cubic
                                  ? std::vector{&curve.slopes_in, &curve.values, &curve.slopes_out}
                                  : std::vector{&curve.values};
    if (numbers.size() != curve.keys.size() * width * parts.size())
      file_.fail("a clip's times and values differ in number");
    for (std::size_t i = 0; i < numbers.size(); ++i) parts[i / width % parts.size()]->push_back(numbers[i]);
    return std::make_shared<Curve const>(std::move(curve));
  }

  GltfFile file_;
  tinygltf::Model const& model_;
  Rig rig_;
  std::vector<Slots> slots_;
  /// For each mesh; null until a node has used it.
  std::vector<std::shared_ptr<Rig::Geometry const>> geometries_;
};

}  // namespace

Rig parse_gltf(std::string bytes, Path const& path) { return GltfReader(std::move(bytes), path).read(); }

}  // namespace slipface
