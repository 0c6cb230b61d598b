#include "contact/forces/forces.hpp"

#include "base/error.hpp"

#include <numbers>

namespace slipface::contact {
namespace {

constexpr char const* forces_part = "solids forces";

/// In shorter sides of a cell. An underside that is so far above the sand does not touch it.
constexpr double touching_gap = 0.1;
/// See ForceQuery. A body with a stiffness needs the wider one, or it would chatter at rest.
constexpr double usual_grazing = 0.025;
constexpr double springy_grazing = 0.25;
/// The mean strain under such a body is at most so many times that at which the sand yields.
constexpr double most_strain = 1.2;
/// Sand flows wholly once it has yielded by 1 / `flowing_gain` of that strain, and is a spring again after
/// about so many frames.
constexpr double flowing_gain = 8;
constexpr double setting_frames = 25;
/// In the rule's units. A collider with a mass that is slower stands still.
constexpr double least_rise = 0x1p-14;
/// Sand that has not yielded is damped as if its strain were that of so many frames later.
constexpr double damping_frames = 4;
constexpr std::size_t most_queued_steps = 256;

Resistance resistance_of(Scene const& scene) {
  Settings const& settings = scene.settings();
  double const heaviness = settings[param::density] * settings[param::gravity] / hardness_of(settings);
  // A map of wetness has its cohesion where it is damp.
  MaterialFacts const damp = facts_of_sand(1);
  bool const is_painted = static_cast<bool>(scene.first()[control::wetness]);
  double const slope = is_painted ? slope_of(damp.angle) : repose_slope(settings);
  double const compress =
      is_painted ? damp.compress : to_number(settings[control::compress].string()).value_or(0);
  // Prandtl's bearing factor for cohesion. Ground that packs fails before all of its friction is called on,
  // as Terzaghi has it.
  double const friction = std::clamp((1 - compress) * slope, 1e-3, 1.0);
  double const wedge = wall_height_factor(friction) / 4;
  double const factor = (std::exp(std::numbers::pi * friction) * wedge * wedge - 1) / friction;
  return {real(heaviness), real(real(factor) * heaviness / wall_height_factor(slope)),
          real(stop_slope(settings)), static_cast<int>(scene.first().colliders.size())};
}

}  // namespace

Forces::Forces(Scene const& scene, Workspace const& workspace, Bodies& bodies, Packing const& packing,
               Units const& units)
    : scene_(scene),
      workspace_(workspace),
      bodies_(bodies),
      packing_(packing),
      units_(units),
      resistance_(resistance_of(scene)),
      newtons_(hardness_of(scene.settings()) * units.length * units.length * units.length / force_parts),
      masses_(scene.settings().all(param::collider_mass)),
      states_(bodies.meshes().size()),
      sums_(workspace.device().allocate(states_.size() * sizeof(Wrench))),
      resist_(workspace.device().kernel(forces_program(workspace.device().info()).source, "resist")),
      weigh_(workspace.device().kernel(forces_program(workspace.device().info()).source, "weigh")) {
  masses_.resize(states_.size());
  for (std::size_t body = 0; body < states_.size(); ++body) hand_over_lift(body);
}

Forces::~Forces() {
  // The device may still be writing to them.
  try {
    if (!queued_.empty()) workspace_.device().finish();
  } catch (Error const&) {
    queued_.clear();
  }
}

void Forces::begin_frame(Maps const& maps) {
  check_felt_colliders(scene_.settings(), maps);
  collect();
  for (Body& state : states_) state.force = state.torque = {};
}

bool Forces::has_masses() const {
  return std::ranges::any_of(masses_, [](double mass) { return mass > 0; });
}

bool Forces::is_stirring() const {
  return std::ranges::any_of(bodies_.meshes(),
                             [](MeshCollider const& mesh) { return mesh.lift.speed.has_value(); });
}

double Forces::stiffness_of(std::size_t body) const {
  auto const& poses = bodies_.meshes()[body].segment().poses;
  return poses && masses_[body] == 0 ? poses->back().stiffness : 0;
}

void Forces::hand_over_lift(std::size_t body) {
  Body const& state = states_[body];
  Sinking next = state.sinking;
  if (masses_[body] > 0)
    next.accelerate(masses_[body], scene_.settings()[param::gravity], units_.time, least_rise * units_.speed);
  bool const rests = state.sinking.speed == 0 && next.speed == 0;
  bodies_.meshes()[body].lift = {state.sinking.lift, state.lift_rate,
                                 rests ? std::nullopt : std::optional(state.sinking.speed)};
}

void Forces::move(Moment const& now) {
  double const gravity = scene_.settings()[param::gravity];
  double const seconds = now.stride.seconds;
  double const share = now.share(1) - now.share();
  for (std::size_t body = 0; body < states_.size(); ++body) {
    if (masses_[body] == 0) continue;
    Body& state = states_[body];
    Sinking& sinking = state.sinking;
    MeshCollider const& mesh = bodies_.meshes()[body];
    Point const middle = mesh.middle_at(now.share(1));
    // It keeps its height until its way brings it over the map, and at the foot of fixed point.
    Rect const cell = units_.cells_under({middle, middle});
    bool const is_free = !mesh.vertices().empty() &&
                         (workspace_.press.wraps != 0 || units_.map.contains(cell.left, cell.top)) &&
                         middle[2] + sinking.lift > units_.codec.lowest();
    double const before = std::exchange(sinking.speed, is_free ? sinking.speed : 0);
    bool const is_falling = is_free && std::ranges::max(sinking.support) == 0 && sinking.stiffness == 0;
    if (is_free) sinking.accelerate(masses_[body], gravity, seconds, least_rise * units_.speed);
    if (is_free && !is_falling)
      state.force[2] += masses_[body] * ((sinking.speed - before) / seconds + gravity) * share;
    double const animated = middle[2] - mesh.middle_at(now.share())[2];
    // With the mean of both speeds a free fall is exact. In the sand, the step is implicit.
    sinking.lift += (is_falling ? (before + sinking.speed) / 2 : sinking.speed) * seconds - animated;
    state.lift_rate = sinking.speed - animated / (share * units_.frame);
    hand_over_lift(body);
  }
}

ForceQuery Forces::query_for(std::size_t body, double first, double last) {
  Body& state = states_[body];
  MeshCollider const& mesh = bodies_.meshes()[body];
  Placement place{};
  set_origin(place, sum_of(mesh.middle_at(last), {0, 0, state.sinking.lift}), units_);
  ForceQuery query{.lag = 1,
                   .flowing = 1,
                   .grazing = real(usual_grazing),
                   .gap = real(touching_gap),
                   .has_mass = masses_[body] > 0 ? 1 : 0};
  if (stiffness_of(body) > 0) {
    state.shift = sum_of(state.shift, offset_of(mesh.middle_at(last), mesh.middle_at(first)));
    state.twist = sum_of(state.twist, scaled(mesh.twist(), last - first));
    query.lag = real(damping_frames * units_.frame / units_.time);
    query.yield = real(state.yield / units_.length);
    query.grazing = real(springy_grazing);
    query.flowing = state.flowing > 1e-4 ? real(state.flowing) : 0;
    // It may spring back by as much as it has pressed.
    query.gap += real(std::max(-state.shift[2], 0.0) / units_.length);
  } else {
    state.shift = state.twist = {};
  }
  for (int axis = 0; axis < 3; ++axis) {
    query.origin[axis] = place.origin[axis];
    query.centre[axis] = place.matrix[axis][3];
    query.shift[axis] = real(state.shift[axis] / units_.length);
    query.twist[axis] = real(state.twist[axis]);
  }
  double const step = last > first ? std::min((last - first) * units_.frame, units_.time) : units_.time;
  state.sinking.choose_trials(scene_.settings()[param::gravity] * step, least_rise * units_.speed);
  for (int i = 0; i < trial_speeds; ++i)
    query.trials[i] = real((state.sinking.trials.at(i) - state.sinking.speed) / units_.speed);
  return query;
}

void Forces::feel(double first, double last, bool has_pressed) {
  std::vector<ForceQuery> queries;
  bool waits = has_masses() || queued_.size() >= most_queued_steps;
  for (std::size_t body = 0; body < states_.size(); ++body) {
    queries.push_back(query_for(body, first, last));
    waits |= stiffness_of(body) > 0;
  }
  Step& step = queued_.emplace_back(Step{last - first, std::vector<Wrench>(states_.size())});
  if (has_pressed && workspace_.press.batches > 0) {
    Device& device = workspace_.device();
    send_all(device, queries_, queries);
    device.fill(sums_, 0);
    workspace_.launch(resist_.with(workspace_.bind(), bodies_.bind(), packing_.so_far(), packing_.shares(),
                                   packing_.numbers(), resistance_, queries_, sums_),
                      workspace_.press.batches);
    workspace_.launch(weigh_.with(workspace_.bind(), workspace_.pressed_loads, resistance_, queries_, sums_),
                      workspace_.press.listed);
    device.read_later(sums_, step.sums.data(), sums_.bytes());
  }
  if (waits) collect();
}

void Forces::collect() {
  if (!queued_.empty()) workspace_.device().finish();
  for (Step const& step : std::exchange(queued_, {})) {
    for (std::size_t body = 0; body < states_.size(); ++body) add(body, step.sums[body], step.share);
  }
}

void Forces::add(std::size_t body, Wrench const& wrench, double share) {
  auto const in_newtons = [&](Long sum) { return static_cast<double>(sum) * newtons_; };
  Body& state = states_[body];
  double const motion =
      static_cast<double>(wrench.motion) / static_cast<double>(std::max(wrench.bearing, Long{1}));
  double correction = 1;
  if (double const stiffness = stiffness_of(body); stiffness > 0) {
    // The sand is a spring up to its strength, and beyond that it yields.
    double const used = std::exchange(state.yield, in_newtons(wrench.bearing) / stiffness);
    // The kernel had the last step's strength, which jumps as facets pass from cell to cell. The spring must
    // not.
    if (state.yield > 0) correction += (1 - state.flowing) * (std::clamp(used / state.yield, 0.5, 2.0) - 1);
    double const kept =
        state.yield > 0 ? std::min(1.0, most_strain * state.yield / (motion * units_.length)) : 0;
    state.flowing *= std::max(0.0, 1 - share / setting_frames);
    state.flowing += (1 - state.flowing) * std::min(1.0, flowing_gain * (1 - kept));
    state.shift = scaled(state.shift, kept);
    state.twist = scaled(state.twist, kept);
  }
  for (int axis = 0; axis < 3; ++axis) {
    auto const part = [&](int i) {
      return share * (correction * in_newtons(wrench.contact[i]) + in_newtons(wrench.weight[i]));
    };
    // What bears a mass is known from how it moves.
    if (axis < 2 || masses_[body] == 0) state.force[axis] += part(axis);
    state.torque[axis] += part(3 + axis) * units_.length;
  }
  if (masses_[body] == 0) return;
  Sinking& sinking = state.sinking;
  std::ranges::transform(wrench.support, sinking.support.begin(), in_newtons);
  sinking.weight = -in_newtons(wrench.weight[2]);
  sinking.stiffness = in_newtons(wrench.footprint) / units_.length;
  sinking.rubbing = std::max(motion * units_.speed - std::abs(sinking.speed), 0.0);
  hand_over_lift(body);
}

std::vector<ColliderForce> Forces::means() {
  collect();
  std::vector<ColliderForce> found;
  // Swapping two axes mirrors a torque. Adding to 0 leaves no negative zero.
  for (Body const& state : states_) {
    found.push_back({{state.force[0], state.force[2], state.force[1]},
                     {0 - state.torque[0], 0 - state.torque[2], 0 - state.torque[1]},
                     state.sinking.lift});
  }
  return found;
}

void Forces::save(StateParts& state) {
  collect();
  state[forces_part] = bytes_of(std::span(states_));
}

void Forces::load(StateParts const& state) {
  collect();
  // A run that did not ask for forces has none.
  if (state.contains(forces_part)) load_part(state, forces_part, std::as_writable_bytes(std::span(states_)));
  for (std::size_t body = 0; body < states_.size(); ++body) hand_over_lift(body);
}

}  // namespace slipface::contact
