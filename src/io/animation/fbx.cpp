// FBX 7. A node's transform is as in the FBX SDK's "Computing transformation matrices".

#include <fmt/core.h>

#include "grid/polygon.hpp"
#include "io/animation/fbx_objects.hpp"
#include "io/animation/readers.hpp"

namespace slipface::fbx {
namespace {

constexpr std::array<std::array<int, 3>, 6> euler_orders{
    {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}}};

Affine turning_xyz(Point const& angles) { return Affine::turning(euler_turn(angles, euler_orders[0])); }

class SceneReader {
 public:
  SceneReader(std::string bytes, Path const& path)
      : document_(std::move(bytes), path), objects_(objects_of(document_)) {
    rig_.contents.format = fmt::format("FBX {:.1f}", document_.version() / 1000.0);
  }

  Rig read() && {
    read_axes();
    for (Object const& object : objects_) {
      if (object.kind() == "Model") add_node(object);
      if (object.kind() == "Constraint")
        warn(fmt::format("the constraint \"{}\" is not applied; bake the animation", object.name()));
    }
    for (Object const& object : objects_) {
      if (object.kind() != "Model") continue;
      for (Object const* child : object.parts_of("Model"))
        rig_.nodes[nodes_.at(child)].parent = nodes_.at(&object);
      for (Object const* geometry : object.parts_of("Geometry")) add_piece(object, *geometry);
    }
    for (Object const& object : objects_) {
      if (object.kind() == "AnimationStack") add_clip(document_, object, slots_, rig_);
    }
    return std::move(rig_);
  }

 private:
  void warn(std::string warning) { rig_.contents.warnings.push_back(std::move(warning)); }

  /// A whole number from 0 to below `count`.
  [[nodiscard]] int index_in(double value, std::size_t count, std::string_view what) const {
    if (!(value >= 0 && value < static_cast<double>(count)))
      document_.fail(fmt::format("it names a missing {}", what));
    return static_cast<int>(value);
  }

  void read_axes() {
    Object const settings{&document_.root()["GlobalSettings"]};
    double const metres = settings.number("UnitScaleFactor", 1) / 100;
    rig_.contents.metres_a_unit = metres;
    rig_.to_world = Affine::scaling({});
    int row = 0;
    for (std::string const name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
      int const axis = index_in(settings.number(name, row), 3, "axis");
      if (rig_.to_world.columns[axis] != Point{0, 0, 0} || !(metres > 0))
        document_.fail("its unit or its axes make no sense");
      if (row == 1) rig_.contents.up_axis = static_cast<char>('X' + axis);
      rig_.to_world.columns[axis][row++] = settings.number(name + "Sign", 1) < 0 ? -metres : metres;
    }
  }

  void add_node(Object const& model) {
    check_scene_limit(document_.path(), rig_.nodes.size() + 1, most_scene_nodes, "nodes");
    using Kind = Rig::Factor::Kind;
    auto const driven = [&](Kind kind, std::string_view property, Point const& usual) {
      int const slot = rig_.add_slots(model.point(property, usual));
      slots_.insert({{&model, property}, {slot}});
      return Rig::Factor{kind, slot};
    };
    auto const moving = [&](char const* property, double sign = 1) {
      return Affine::moving(scaled(model.point(property), sign));
    };
    bool const has_own_axes =
        model.number("RotationActive") != 0 && model.number("RotationSpaceForLimitOnly") == 0;
    Affine const before = has_own_axes ? turning_xyz(model.point("PreRotation")) : Affine();
    Affine const after =
        has_own_axes ? Affine::turning(euler_turn(model.point("PostRotation"), euler_orders[0]).inverse())
                     : Affine();
    Rig::Factor rotation = driven(Kind::euler, "Lcl Rotation", {});
    // A seventh order, "spheric XYZ", is the first.
    if (has_own_axes)
      rotation.order = euler_orders.at(index_in(model.number("RotationOrder"), 7, "order of rotation") % 6);
    constexpr std::array inheritances{Rig::Inherits::own_axes, Rig::Inherits::all, Rig::Inherits::no_scale};
    nodes_[&model] = static_cast<int>(rig_.nodes.size());
    rig_.nodes.push_back(
        {.name = model.name(),
         .factors = {driven(Kind::move, "Lcl Translation", {}),
                     {.fixed = moving("RotationOffset") * moving("RotationPivot") * before},
                     rotation,
                     {.fixed = after * moving("RotationPivot", -1) * moving("ScalingOffset") *
                               moving("ScalingPivot")},
                     driven(Kind::scale, "Lcl Scaling", {1, 1, 1}),
                     {.fixed = moving("ScalingPivot", -1)}},
         .inherits = inheritances.at(index_in(model.number("InheritType"), 3, "way to inherit"))});
  }

  void add_piece(Object const& model, Object const& source) {
    if (source.subkind() != "Mesh")
      return warn(fmt::format("\"{}\" is no polygon mesh, and is left out", model.name()));
    auto const [found, is_new] = pieces_.try_emplace(&source);
    if (is_new) found->second = read_piece(source);
    Rig::Piece piece = found->second;
    if (piece.geometry->mesh.triangles.empty()) return;
    piece.node = nodes_.at(&model);
    piece.placement = Affine::moving(model.point("GeometricTranslation")) *
                      turning_xyz(model.point("GeometricRotation")) *
                      Affine::scaling(model.point("GeometricScaling", {1, 1, 1}));
    for (Rig::Joint& joint : piece.joints) joint.bind = joint.bind * piece.placement;
    rig_.pieces.push_back(std::move(piece));
  }

  [[nodiscard]] std::vector<Point> points_in(Record const& record) {
    std::vector<double> const numbers = document_.numbers(record);
    if (numbers.size() % 3 != 0) document_.fail("a list of points ends within one");
    std::vector<Point> points;
    for (std::size_t i = 0; i < numbers.size(); i += 3)
      points.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
    return points;
  }

  /// Without its place.
  [[nodiscard]] Rig::Piece read_piece(Object const& source) {
    Rig::Geometry geometry{source.name(), {points_in((*source.record)["Vertices"])}};
    std::vector<int> polygon;
    for (double const index : document_.numbers((*source.record)["PolygonVertexIndex"])) {
      // The last corner of a polygon has its bits inverted.
      polygon.push_back(index_in(index < 0 ? -1 - index : index, geometry.mesh.vertices.size(), "vertex"));
      if (index >= 0) continue;
      check_scene_limit(document_.path(), polygon.size(), most_polygon_corners, "corners to a face");
      if (polygon.size() >= 3) add_polygon(geometry.mesh, polygon);
      polygon.clear();
    }
    if (!polygon.empty()) document_.fail("its last polygon has no end");
    Rig::Piece piece{.first_weight = static_cast<int>(rig_.rest.size())};
    for (Object const* deformer : source.parts_of("Deformer")) {
      if (deformer->subkind() == "Skin" && piece.joints.empty()) {
        add_skin(*deformer, geometry, piece);
      } else if (deformer->subkind() == "BlendShape") {
        for (Object const* channel : deformer->parts_of("Deformer")) add_morphs(*channel, geometry, piece);
      } else {
        piece.fault =
            "has a geometry cache or a second skin, which is not read.\nExport it as USD, or as an OBJ with "
            "a point cache.";
      }
    }
    piece.geometry = std::make_shared<Rig::Geometry const>(std::move(geometry));
    return piece;
  }

  void add_skin(Object const& skin, Rig::Geometry& geometry, Rig::Piece& piece) {
    if (std::string_view const method = (*skin.record)["SkinningType"].value().bytes;
        method == "DualQuaternion" || method == "Blend")
      warn(fmt::format("\"{}\" is skinned with dual quaternions, and is posed by linear blending",
                       geometry.name));
    for (Object const* cluster : skin.parts_of("Deformer")) {
      std::vector<double> const vertices = document_.numbers((*cluster->record)["Indexes"]);
      std::vector<double> const weights = document_.numbers((*cluster->record)["Weights"]);
      // In a file, this goes from the mesh's node to the bone.
      std::vector<double> const bind = document_.numbers((*cluster->record)["Transform"]);
      std::vector<Object const*> const bones = cluster->parts_of("Model");
      if (vertices.empty()) continue;
      if (weights.size() != vertices.size() || bind.size() != 16 || bones.empty())
        document_.fail("a skin lacks a bone, its weights or its bind pose");
      for (std::size_t i = 0; i < vertices.size(); ++i)
        geometry.influences.push_back({index_in(vertices[i], geometry.mesh.vertices.size(), "vertex"),
                                       static_cast<int>(piece.joints.size()), weights[i]});
      piece.joints.push_back({nodes_.at(bones[0]), Affine::of_matrix(bind.data())});
    }
  }

  /// A channel has one weight, in percent, and may pass through several shapes.
  void add_morphs(Object const& channel, Rig::Geometry& geometry, Rig::Piece const& piece) {
    int const slot = rig_.add_slots(
        std::array{channel.number("DeformPercent", (*channel.record)["DeformPercent"].value().number)});
    slots_.insert({{&channel, "DeformPercent"}, {slot, 1}});
    std::vector<Object const*> const shapes = channel.parts_of("Geometry");
    std::vector<double> peaks = document_.numbers((*channel.record)["FullWeights"]);
    // Blender keeps a weight for each vertex there instead.
    std::vector<double> const masks =
        shapes.size() == 1 && peaks.size() != 1 ? std::exchange(peaks, {100}) : std::vector<double>();
    if (peaks.size() < shapes.size()) document_.fail("a blend shape lacks its weight");
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      Rig::Morph morph{slot - piece.first_weight, i > 0 ? peaks[i - 1] : 0, peaks[i],
                       i + 1 < shapes.size() ? std::optional(peaks[i + 1]) : std::nullopt, i == 0};
      std::vector<double> const vertices = document_.numbers((*shapes[i]->record)["Indexes"]);
      std::vector<Point> const offsets = points_in((*shapes[i]->record)["Vertices"]);
      if (offsets.size() != vertices.size())
        document_.fail("a blend shape's vertices and offsets differ in number");
      if (offsets.empty()) continue;
      if (morph.peak <= morph.low) document_.fail("the weights of a blend shape do not rise from 0");
      for (std::size_t k = 0; k < offsets.size(); ++k) {
        morph.offsets.emplace_back(index_in(vertices[k], geometry.mesh.vertices.size(), "vertex"),
                                   scaled(offsets[k], masks.size() == offsets.size() ? masks[k] / 100 : 1));
      }
      geometry.morphs.push_back(std::move(morph));
    }
  }

  Document document_;
  std::deque<Object> objects_;
  Rig rig_;
  std::map<Object const*, int> nodes_;
  /// By their geometries, which several nodes may share.
  std::map<Object const*, Rig::Piece> pieces_;
  DrivenSlots slots_;
};

}  // namespace
}  // namespace slipface::fbx

namespace slipface {

Rig parse_fbx(std::string bytes, Path const& path) { return fbx::SceneReader(std::move(bytes), path).read(); }

}  // namespace slipface
