#include "io/animation/rig.hpp"

#include <map>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/animation/readers.hpp"

namespace slipface {
namespace {

constexpr std::size_t most_node_depth = 1000;
/// Keys that are at most so many seconds apart are taken to be baked. Their Euler angles may flip or swing
/// from one to the next while the turn itself hardly changes.
constexpr double baked_key_gap = 0.051;
/// In degrees: more than this about one axis is an angle that has wrapped around, and no spin.
constexpr double fastest_spin = 300;

double share_of(Rig::Morph const& morph, double weight) {
  if (weight > morph.peak && morph.high)
    return std::max(0.0, (*morph.high - weight) / (*morph.high - morph.peak));
  double const share = (weight - morph.low) / (morph.peak - morph.low);
  return morph.is_first ? share : std::max(0.0, share);
}

/// Parents come before their children.
std::vector<int> nodes_from_roots(std::vector<Rig::Node> const& nodes, Path const& path) {
  std::multimap<std::size_t, int> by_depth;
  for (int node = 0; node < std::ssize(nodes); ++node) {
    std::size_t depth = 0;
    for (int above = node; (above = nodes[above].parent) >= 0;) {
      if (++depth > most_node_depth)
        fail_scene(path,
                   fmt::format("its nodes hang from each other in a ring, or over {} deep", most_node_depth));
    }
    by_depth.emplace(depth, node);
  }
  std::vector<int> order;
  for (auto const& [depth, node] : by_depth) order.push_back(node);
  return order;
}

class PosedRig final : public Animation {
 public:
  PosedRig(Rig rig, Path path)
      : rig_(std::move(rig)),
        path_(std::move(path)),
        order_(nodes_from_roots(rig_.nodes, path_)),
        curves_(rig_.rest.size()) {
    contents_ = std::move(rig_.contents);
    std::size_t triangles = 0;
    std::size_t vertices = 0;
    for (Rig::Piece const& piece : rig_.pieces) {
      contents_.objects.push_back(describe(piece));
      check_scene_limit(path_, triangles += piece.geometry->mesh.triangles.size(), most_scene_triangles,
                        "triangles");
      check_scene_limit(path_, vertices += piece.geometry->mesh.vertices.size(), most_scene_vertices,
                        "vertices");
    }
    std::erase_if(rig_.clips, [](Rig::Clip const& clip) { return clip.channels.empty(); });
    for (Rig::Clip const& clip : rig_.clips) {
      SceneClip& span = contents_.clips.emplace_back(SceneClip{clip.name, HUGE_VAL, -HUGE_VAL});
      for (auto const& [slot, curve] : clip.channels) {
        span.first = std::min(span.first, curve->keys.front().time);
        span.last = std::max(span.last, curve->keys.back().time);
      }
    }
  }

  void choose(std::vector<int> const& objects, std::vector<int> const& clips) override {
    pieces_ = objects;
    std::vector<bool> const matters = slots_that_matter();
    auto const moves = [&](Rig::Channel const& channel) {
      return matters[channel.slot] && !channel.curve->is_constant();
    };
    for (int const number : clips) {
      Rig::Clip const& clip = rig_.clips[number];
      if (!clip.fault.empty())
        throw InputError("the clip \"{}\" of {} {}", clip.name, path_.string(), clip.fault);
      for (Rig::Channel const& channel : clip.channels) {
        if (!matters[channel.slot]) continue;
        if (std::exchange(curves_[channel.slot], channel.curve.get()) != nullptr) {
          throw InputError(
              "the clip \"{}\" of {} moves something that is moved already.\nChoose one clip for each object "
              "with --collider-clip.",
              clip.name, path_.string());
        }
        for (Curve::Key const& key :
             moves(channel) ? std::span(channel.curve->keys) : std::span<Curve::Key const>())
          keys_.push_back(key.time);
      }
    }
    std::ranges::sort(keys_);
    keys_.erase(std::unique(keys_.begin(), keys_.end()), keys_.end());
    // Exporters often write a clip for each object, and mean them to play together.
    std::vector<std::string> others;
    for (Rig::Clip const& clip : rig_.clips) {
      auto const is_taken = [&](Rig::Channel const& channel) { return curves_[channel.slot] != nullptr; };
      if (std::ranges::any_of(clip.channels, moves) && std::ranges::none_of(clip.channels, is_taken))
        others.push_back(clip.name);
    }
    if (!others.empty()) {
      contents_.warnings.push_back(
          fmt::format("these clips move something else, and are not played: {}; add each with "
                      "--collider-clip, or all with --collider-clip '*'",
                      listed(others)));
    }
  }

  [[nodiscard]] Mesh at(double seconds) const override {
    std::vector<double> values = rig_.rest;
    for (std::size_t slot = 0; slot < curves_.size(); ++slot) {
      if (curves_[slot] != nullptr) curves_[slot]->sample(seconds, &values[slot]);
    }
    std::vector<Affine> const places = place_nodes(values, seconds);
    Mesh mesh;
    for (int const number : pieces_) {
      Rig::Piece const& piece = rig_.pieces[number];
      auto const first = static_cast<int>(mesh.vertices.size());
      for (auto const& [a, b, c] : piece.geometry->mesh.triangles)
        mesh.triangles.push_back({first + a, first + b, first + c});
      std::ranges::copy(pose(piece, values, places), std::back_inserter(mesh.vertices));
    }
    return mesh;
  }

 private:
  [[nodiscard]] SceneObject describe(Rig::Piece const& piece) const {
    SceneObject object{rig_.nodes[piece.node].name,
                       {piece.geometry->name},
                       piece.geometry->mesh.triangles.size(),
                       {},
                       piece.fault};
    for (int above = piece.node; (above = rig_.nodes[above].parent) >= 0;)
      object.aliases.push_back(rig_.nodes[above].name);
    if (!piece.joints.empty()) object.deformers.emplace_back("skin");
    if (!piece.geometry->morphs.empty()) object.deformers.emplace_back("morphs");
    return object;
  }

  /// Those that can move a chosen piece.
  [[nodiscard]] std::vector<bool> slots_that_matter() const {
    std::vector<bool> slots(rig_.rest.size());
    std::vector<bool> nodes(rig_.nodes.size());
    for (int const number : pieces_) {
      Rig::Piece const& piece = rig_.pieces[number];
      nodes[piece.node] = true;
      for (Rig::Joint const& joint : piece.joints) nodes[joint.node] = true;
      for (Rig::Morph const& morph : piece.geometry->morphs)
        slots[piece.first_weight] = slots[piece.first_weight + morph.weight] = true;
    }
    for (std::size_t i = order_.size(); i-- > 0;) {
      Rig::Node const& node = rig_.nodes[order_[i]];
      if (!nodes[order_[i]]) continue;
      if (node.parent >= 0) nodes[node.parent] = true;
      for (Rig::Factor const& factor : node.factors) {
        if (factor.kind != Rig::Factor::Kind::fixed) std::fill_n(slots.begin() + factor.slot, 3, true);
      }
    }
    return slots;
  }

  [[nodiscard]] Quaternion euler_at(Rig::Factor const& factor, Point const& angles, double seconds) const {
    double first = -HUGE_VAL;
    double last = HUGE_VAL;
    for (Curve const* curve : std::span(curves_).subspan(factor.slot, 3)) {
      std::size_t const key = curve != nullptr ? curve->key_before(seconds) : 0;
      if (curve == nullptr || key + 1 == curve->keys.size() || curve->keys[key].way < Curve::Way::linear)
        continue;
      first = std::max(first, curve->keys[key].time);
      last = std::min(last, curve->keys[key + 1].time);
    }
    if (seconds <= first || last - first > baked_key_gap) return euler_turn(angles, factor.order);
    Point from = angles;
    Point to = angles;
    std::array<double, 3> changes{};
    for (int axis = 0; axis < 3; ++axis) {
      if (Curve const* curve = curves_[factor.slot + axis]) {
        curve->sample(first, &from[axis]);
        curve->sample(last, &to[axis]);
      }
      changes[axis] = std::abs(to[axis] - from[axis]);
    }
    std::ranges::sort(changes);
    if (changes[1] < 1 && changes[2] < fastest_spin) return euler_turn(angles, factor.order);
    return slerp(euler_turn(from, factor.order), euler_turn(to, factor.order),
                 (seconds - first) / (last - first));
  }

  [[nodiscard]] std::vector<Affine> place_nodes(std::vector<double> const& values, double seconds) const {
    using Kind = Rig::Factor::Kind;
    std::vector<Affine> places(rig_.nodes.size());
    // Each node's own scale, and that together with what it has inherited along its own axes.
    std::vector<Point> own_scales(places.size(), {1, 1, 1});
    std::vector<Point> scales(places.size());
    for (int const number : order_) {
      Rig::Node const& node = rig_.nodes[number];
      Affine local;
      for (Rig::Factor const& factor : node.factors) {
        Point const three = factor.kind == Kind::fixed ? Point()
                                                       : Point{values[factor.slot], values[factor.slot + 1],
                                                               values[factor.slot + 2]};
        if (factor.kind == Kind::scale) own_scales[number] = three;
        local =
            local * (factor.kind == Kind::fixed  ? factor.fixed
                     : factor.kind == Kind::move ? Affine::moving(three)
                     : factor.kind == Kind::scale
                         ? Affine::scaling(three)
                         : Affine::turning(factor.kind == Kind::euler
                                               ? euler_at(factor, three, seconds)
                                               : Quaternion{values[factor.slot + 3], three}.normalised()));
      }
      scales[number] = own_scales[number];
      if (node.parent >= 0 && node.inherits != Rig::Inherits::all) {
        bool const passes = node.inherits == Rig::Inherits::own_axes;
        Point const above = (passes ? scales : own_scales)[node.parent];
        for (int i = 0; i < 9; ++i) {
          if (above[i % 3] != 0) local.columns[i / 3][i % 3] *= (passes ? above[i / 3] : 1) / above[i % 3];
        }
        if (passes) scales[number] = Affine::scaling(above).linear(scales[number]);
      }
      places[number] = (node.parent < 0 ? rig_.to_world : places[node.parent]) * local;
    }
    return places;
  }

  [[nodiscard]] static std::vector<Point> pose(Rig::Piece const& piece, std::vector<double> const& values,
                                               std::vector<Affine> const& places) {
    std::vector<Point> vertices = piece.geometry->mesh.vertices;
    for (Rig::Morph const& morph : piece.geometry->morphs) {
      double const share = share_of(morph, values[piece.first_weight + morph.weight]);
      if (share == 0) continue;
      for (auto const& [vertex, offset] : morph.offsets)
        vertices[vertex] = sum_of(vertices[vertex], scaled(offset, share));
    }
    std::vector<Affine> joints;
    for (Rig::Joint const& joint : piece.joints) joints.push_back(places[joint.node] * joint.bind);
    std::vector<Point> sums(vertices.size());
    std::vector<double> weights(vertices.size());
    for (auto const& [vertex, joint, weight] :
         joints.empty() ? std::span<Rig::Influence const>() : piece.geometry->influences) {
      sums[vertex] = sum_of(sums[vertex], scaled(joints[joint](vertices[vertex]), weight));
      weights[vertex] += weight;
    }
    Affine const rigid = places[piece.node] * piece.placement;
    for (std::size_t i = 0; i < vertices.size(); ++i)
      vertices[i] = weights[i] > 0 ? scaled(sums[i], 1 / weights[i]) : rigid(vertices[i]);
    return vertices;
  }

  Rig rig_;
  Path path_;
  std::vector<int> order_;
  /// The chosen ones.
  std::vector<int> pieces_;
  /// The curve whose first number goes to each slot, or null.
  std::vector<Curve const*> curves_;
};

}  // namespace

Quaternion euler_turn(Point const& angles, std::array<int, 3> const& order) {
  Quaternion turn;
  for (int const axis : order) turn = Quaternion::about(axis, angles.at(axis)) * turn;
  return turn;
}

std::unique_ptr<Animation> animation_of(Rig rig, Path const& path) {
  return std::make_unique<PosedRig>(std::move(rig), path);
}

}  // namespace slipface
