#include "contact/contact.hpp"

#include "base/error.hpp"
#include "contact/collider.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

constexpr char const* touched_part = "touched";

template <bool Throws>
ProcessKind contact_kind() {
  return {
      .applies =
          [](Settings const& settings) { return settings.has(param::collider) || settings.has(param::ball); },
      .make = [](Simulation& simulation) -> std::unique_ptr<Process> {
        return std::make_unique<Contact>(simulation, Throws);
      },
      .layers = {&contact_layer()},
      .drives_sand = true};
}

}  // namespace

Contact::Contact(Simulation& simulation, bool throws)
    : simulation_(simulation),
      stage_(Stage::of(simulation.scene())),
      touched_(simulation.board().device().allocate(stage_.size.cells())) {
  Scene const& scene = simulation.scene();
  if (throws) stage_.frame_seconds = frame_seconds(scene.settings());
  if (auto* source = simulation.find<BodySource>()) bodies_ = source->bodies();
  for (std::size_t i = 0; i < scene.first().colliders.size(); ++i)
    bodies_.push_back(
        colliders_.emplace_back(std::make_unique<Collider>(static_cast<int>(i), stage_, scene.settings()))
            .get());
  if (bodies_.empty()) return;
  press_.emplace(simulation.solver(), touched_, throws);
  press_->set_compress(to_number(scene.settings()[control::compress].native()).value_or(0));
  if (Map const& shares = scene.first()[control::compress]) press_->set_compress(*shares);
}

void Contact::begin_frame(Maps const& before, Maps const& maps) {
  if (Map const& shares = maps[control::compress]; press_ && shares != before[control::compress])
    press_->set_compress(*shares);
  for (Body* body : bodies_) body->begin_frame(before, maps);
}

void Contact::add_demand(Demand& demand) {
  // Even a collider that stands still moves sand when it is first pressed in.
  if (!pose_ && !colliders_.empty()) demand.contact_speed = demand.contact_speed.value_or(0);
  for (Body const* body : bodies_) demand.contact_speed = std::max(demand.contact_speed, body->speed());
}

void Contact::place(Moment const& now, double steps_ahead) {
  double const share = now.share(steps_ahead);
  Instant const instant{(now.frames_begun - 1 + share) * frame_seconds(simulation_.scene().settings()),
                        share};
  Pose all;
  for (Body const* body : bodies_) {
    for (Part& part : body->pose_at(instant)) all.emplace_back(std::move(part)).body = body->number();
  }
  pose_.emplace(std::move(all), stage_.period());
}

void Contact::before_steps(Moment const& now) {
  if (!press_) return;
  // As many moves as it takes for none to be longer than a cell.
  std::int64_t moves = 1;
  for (Body const* body : bodies_)
    moves = std::max(moves,
                     (std::int64_t{body->cells_travelled()} * now.stride.ticks + now.stride.frame_ticks - 1) /
                         now.stride.frame_ticks);
  for (std::int64_t move = 1; move <= moves; ++move) {
    PoseIndex last = std::move(pose_).value_or(PoseIndex());
    place(now, static_cast<double>(move) / static_cast<double>(moves));
    press_->move(last, pose_.value());
  }
}

void Contact::end_frame() {
  if (!press_ || press_->clear(pose_.value())) return;
  throw InputError(
      "the collider covers the whole map, and the sand that it displaces has nowhere to go.\n"
      "Give it no-data or alpha 0 where there is no object, raise it, or use --compress 1.");
}

void Contact::save(StateParts& state) { state[touched_part] = bytes_of(touched_cells(simulation_).values()); }

void Contact::load(StateParts const& state) {
  std::vector<std::byte> cells(stage_.size.cells());
  load_part(state, touched_part, cells);
  simulation_.board().device().write(touched_, cells.data(), cells.size());
}

void Contact::resume(Maps const& before, Maps const& maps, Moment const& now) {
  if (Map const& shares = before[control::compress]; press_ && shares) press_->set_compress(*shares);
  begin_frame(before, maps);
  place(now, 0);
}

Field<std::uint8_t> touched_cells(Simulation& simulation) {
  Field<std::uint8_t> cells(simulation.scene().size(), 0);
  if (auto const* contact = simulation.find<Contact>())
    simulation.board().device().read(contact->touched(), cells.begin(), cells.cells());
  return cells;
}

Layer const& contact_layer() {
  static Layer const layer{.name = "contact", .is_flags = true, .capture = [](Simulation& simulation) {
                             return scaled_layer(touched_cells(simulation));
                           }};
  return layer;
}

ProcessKind const& contact_process() {
  static ProcessKind const kind = contact_kind<false>();
  return kind;
}

ProcessKind const& throwing_contact_process() {
  static ProcessKind const kind = contact_kind<true>();
  return kind;
}

}  // namespace slipface
