#include "contact/contact.hpp"

#include "contact/collider.hpp"
#include "contact/mesh_layout.hpp"
#include "contact/press.hpp"
#include "contact/touch.hpp"
#include "contact/window.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

class Contact final : public Process {
 public:
  explicit Contact(Simulation& simulation)
      : board_(simulation.board()), stage_(Stage::of(simulation.scene())) {
    Scene const& scene = simulation.scene();
    for (std::size_t i = 0; i < scene.first().colliders.size(); ++i)
      colliders_.emplace_back(static_cast<int>(i), stage_, scene.settings());
    if (colliders_.empty()) return;
    press_.emplace(simulation.solver(), scene.first()[control::mask] || scene.range().nodata > 0);
    press_->set_compress(to_number(scene.settings()[control::compress].string()).value_or(0));
    if (Map const& shares = scene.first()[control::compress]) press_->set_compress(*shares);
  }

  void begin_frame(Maps const& before, Maps const& maps) override {
    if (Map const& shares = maps[control::compress]; press_ && shares != before[control::compress])
      press_->set_compress(*shares);
    for (Collider& collider : colliders_) collider.begin_frame(before, maps);
  }

  /// Each press holds its own ground. Doing most of that here lets a run be saved if memory runs out.
  void begin_stride(Moment const& now) override {
    if (board_.slots() == nullptr) return;
    PoseIndex const last = pose_at(now.share(now.stride.steps));
    std::vector<Rect> areas;
    for (Part const& part : last.parts()) areas.push_back(part.area);
    board_.keep(std::move(areas));
  }

  [[nodiscard]] int most_steps(Moment const& /*now*/) const override { return 1; }

  void before_steps(Moment const& now) override {
    if (!press_) return;
    // As many moves as it takes for none to be longer than a cell.
    std::int64_t moves = 1;
    for (Collider const& collider : colliders_)
      moves = std::max(
          moves, (std::int64_t{collider.cells_travelled()} * now.stride.ticks + now.stride.frame_ticks - 1) /
                     now.stride.frame_ticks);
    for (std::int64_t move = 1; move <= moves; ++move) {
      PoseIndex last =
          std::exchange(pose_, pose_at(now.share(static_cast<double>(move) / static_cast<double>(moves))));
      press_->move(last, pose_);
    }
  }

  void end_frame() override {
    if (press_ && !press_->clear(pose_)) refuse_full_cover();
  }

  void resume(Maps const& before, Maps const& maps, Moment const& now) override {
    if (Map const& shares = before[control::compress]; press_ && shares) press_->set_compress(*shares);
    // Before a frame's first step, even a collider that jumps is still where it was.
    bool const has_moved = now.share() > 0;
    begin_frame(before, has_moved ? maps : before);
    pose_ = pose_at(has_moved ? now.share() : 1);
    if (!has_moved) begin_frame(before, maps);
  }

 private:
  [[nodiscard]] PoseIndex pose_at(double share) const {
    Pose all;
    for (Collider const& collider : colliders_)
      std::ranges::move(collider.pose_at(share), std::back_inserter(all));
    return {std::move(all), stage_.period()};
  }

  Board& board_;
  Stage stage_;
  std::vector<Collider> colliders_;
  /// Unset if there are only balls.
  std::optional<Press> press_;
  PoseIndex pose_;
};

bool is_buried(Mesh const& mesh, MeshLayout::Part const& part, Scene const& scene) {
  Field<float> const& surface = *scene.first().surface;
  return part.is_closed && std::ranges::all_of(part.vertices, [&](int vertex) {
           auto const [x, y, z] = mesh.vertices[vertex];
           double const column = x / scene.cell().x;
           double const row = y / scene.cell().y;
           return column >= 0 && row >= 0 && column < surface.width() && row < surface.height() &&
                  z < surface(static_cast<int>(column), static_cast<int>(row));
         });
}

void warn_of_burial(Scene const& scene, Reporter const& reporter) {
  for (Shape const& shape : scene.first().colliders) {
    if (std::ranges::none_of(MeshLayout(shape->mesh).parts,
                             [&](auto const& part) { return is_buried(shape->mesh, part, scene); }))
      continue;
    reporter.warn(
        fmt::format("{} starts under the sand. Under --model {} it has no top, and throws out all the sand "
                    "above it.\nUse --model avalanche, under which it can lie buried and carry sand.",
                    shape.name_or("a collider"), scene.model().name));
  }
}

}  // namespace

ProcessKind const& contact_process() {
  static ProcessKind const kind{
      .applies = has_bodies,
      .make = make_process<Contact>,
      .planes = {&plane::touched},
      .layers = {&contact_layer()},
      .drives_sand = true,
      .vet = warn_of_burial,
      .programs = [](Scene const& /*scene*/, Rule const& /*rule*/, DeviceInfo const& /*device*/) {
        return Programs{
            {collider_program(), {{"place_excess"}, {"take_excess"}, {"seal"}, {"scan_columns"}}}};
      }};
  return kind;
}

}  // namespace slipface
