#include "contact/contact.hpp"

#include <bit>

#include "base/error.hpp"
#include "contact/bodies/balls.hpp"
#include "contact/broad_phase/broad_phase.hpp"
#include "contact/carry/carried.hpp"
#include "contact/carry/creep.hpp"
#include "contact/carry/second_surface.hpp"
#include "contact/displace/displacer.hpp"
#include "contact/forces/forces.hpp"
#include "contact/spray/impacts.hpp"
#include "contact/touch.hpp"
#include "processes/color.hpp"
#include "scene/ground.hpp"

namespace slipface::contact {
namespace {

constexpr char const* stride_part = "solids stride";
constexpr char const* batches_part = "solids batches";
constexpr char const* enlivened_part = "solids enlivened";
constexpr char const* pace_part = "solids pace";

/// Sand that has been displaced may land under another part of a body. At a frame's end it is pressed on at
/// most so often.
constexpr int most_tidying_presses = 32;
/// In seconds. A shorter frame of colliders that a host poses has none of those presses.
constexpr double untidied_frame = 0.01;
/// How many cells a parcel may fly in a step.
constexpr double cells_a_flight = 3;

/// How many presses a plan is made for, where no clock cuts the frame into strides.
constexpr int presses_a_plan = 8;
/// Shares of a frame that differ by less than this much of a step are the same.
constexpr double rounding = 1e-6;
/// In the kernels' units. A ball's step is no longer.
constexpr double longest_ball_step = 1.0 / 3;

/// How a part of a frame is cut into presses under a model without momentum, whose steps do not follow the
/// bodies. All are shares of the frame. A checkpoint holds its bytes.
struct Pace {
  double first = 0;
  double last = 0;
  double press = 0;
};

/// What the host keeps of a stride. A checkpoint holds its bytes.
struct StrideState {
  Press press;
  /// The stamp of the last press that took any time.
  unsigned last_step = 0;
  /// 1 if there is anything to press or to fly.
  int is_active = 0;
  /// 1 once something with a top has been drawn.
  int has_tops = 0;
};

bool feels_forces(Scene const& scene) {
  return scene.model().has_momentum() && !scene.first().colliders.empty() &&
         (wants_forces(scene.settings()) || scene.first().keeps_forces);
}

Programs contact_programs(Scene const& scene, Rule const& rule, DeviceInfo const& device) {
  Programs programs{
      planning_program(device), moving_program(device, rule.uses(plane::lowest)),
      scene.model().has_momentum() ? second_surface_program(device, rule) : creep_program(device)};
  if (feels_forces(scene)) programs.push_back(forces_program(device));
  return programs;
}

/// Decides when the bodies are pressed into the sand, and on which squares. With momentum the clock keeps up
/// with the bodies, and each step has one press. Without, each step has as many as they need.
class Contact final : public ForceProcess {
 public:
  explicit Contact(Simulation& simulation);

  void begin_frame(Maps const& before, Maps const& maps) override {
    bodies_.begin_frame(before, maps);
    if (forces_) forces_->begin_frame(maps);
    packing_.set(maps);
    sighting_.reset();
    pace_ = {};
  }
  void add_demand(Demand& demand) override {
    if (!creep_) add_own_demand(demand);
  }
  void begin_stride(Moment const& now) override {
    if (!creep_) plan_stride(now);
  }
  void make_room(Moment const& now) override;
  [[nodiscard]] int most_steps(Moment const& /*now*/) const override {
    return creep_ || is_active_ || must_catch_up_ || (forces_ && forces_->has_masses()) ? 1 : INT32_MAX;
  }
  void before_steps(Moment const& now) override;
  void after_steps(Moment const& before, Moment const& now) override;
  void end_frame() override;

  bool at_rest() override { return !is_stirring(survey()); }
  void add_held_sand(HeldSand& held) override;
  std::int64_t absent_sand() override { return workspace_.read_status().absent; }
  void add_to(Snapshot& snapshot) override;
  void add_grains(Snapshot& snapshot) override {
    parcels_.add_grains(snapshot.grains, snapshot.grain_colors);
  }

  std::vector<ColliderForce> forces() override {
    return forces_ ? forces_->means() : std::vector<ColliderForce>();
  }

  void save(StateParts& state) override;
  void load(StateParts const& state) override { loaded_ = &state; }
  void resume(Maps const& before, Maps const& maps, Moment const& now) override;

 private:
  /// What the broad phase has found.
  struct Sighting {
    Status status;
    std::vector<Square> squares;
    std::optional<double> speed;
    /// The share of the frame up to which it holds.
    double until = 1;
  };

  /// Queues a survey of the second surface, which leaves its unrest in the status.
  void begin_survey();

  Status survey() {
    begin_survey();
    return workspace_.read_status();
  }
  Sighting const& sighting();
  [[nodiscard]] bool is_stirring(Status const& status) const {
    return status.live_parcels > 0 || status.unrest > 0 || status.stirred >= last_step_ ||
           !impacts_.empty() || (forces_ && forces_->is_stirring());
  }
  void add_own_demand(Demand& demand);
  /// Lists the squares and the batches for the presses between two shares of the frame, which take `time` in
  /// the kernels' units. With `whole`, every triangle is drawn.
  void plan(double first, double last, double time, bool whole = false);
  void plan_stride(Moment const& now) { plan(now.share(), now.share(now.steps_left()), time_left(now)); }
  [[nodiscard]] double time_left(Moment const& now) const {
    return creep_ ? (pace_.last - pace_.first) * units_.frame / units_.time
                  : now.steps_left() * now.stride.seconds / units_.time;
  }
  /// If the pace has run out at a share of the frame, sets the next one and plans its presses.
  void keep_pace(double share, Moment const& now);
  /// Has a board in patches hold all the ground that those presses may read or change.
  void hold_ground(std::vector<int> const& squares, std::vector<Parcel> const& rescued,
                   Impacts const& impacts, double time);
  /// Moves the bodies to a share of the frame. `time` is in the kernels' units, and `steps` is how much of a
  /// step that is. Both are 0 for a press between steps.
  void press(double share, double time = 0, double steps = 0);
  void note_tops() {
    has_tops_ = true;
    if (!creep_ && !second_surface_) second_surface_.emplace(workspace_);
  }
  void fill_ghosts() { board_.fill_ghosts(board_.rule().with_role(Role::evolving)); }

  Simulation& simulation_;
  Board& board_;
  /// Null unless there are balls that are solids.
  BallProcess* balls_;
  Units units_;
  Workspace workspace_;
  Bodies bodies_;
  Parcels parcels_;
  BroadPhase broad_phase_;
  Impacts impacts_;
  Packing packing_;
  Displacer displacer_;
  /// Unset unless forces are wanted.
  std::optional<Forces> forces_;
  /// One of these two lets carried sand slide. The first is for a model with momentum, once a top has been
  /// drawn.
  std::optional<SecondSurface> second_surface_;
  std::optional<Creep> creep_;
  /// The cached result of the broad phase; every step clears it.
  std::optional<Sighting> sighting_;
  Pace pace_;
  unsigned last_step_ = 1;
  bool is_active_ = false;
  bool has_tops_ = false;
  /// The run has resumed from a state without solids, perhaps within a stride, and has no plan yet.
  bool must_catch_up_ = false;
  /// False from a resume until the next step.
  bool holds_ground_ = false;
  /// The state that is being resumed, from `load` until `resume`.
  StateParts const* loaded_ = nullptr;
};

Contact::Contact(Simulation& simulation)
    : simulation_(simulation),
      board_(simulation.board()),
      balls_(simulation.find<BallProcess>()),
      units_(simulation),
      workspace_(simulation, units_,
                 static_cast<int>(simulation.maps().colliders.size() + balls_of(simulation).size())),
      bodies_(simulation, workspace_, units_),
      parcels_(workspace_, units_, simulation.scene().settings()),
      broad_phase_(simulation.scene(), workspace_, bodies_, parcels_, units_),
      impacts_(workspace_, units_),
      packing_(board_, simulation.scene()),
      displacer_(workspace_, bodies_, parcels_, packing_, units_) {
  if (!workspace_.has_momentum()) creep_.emplace(workspace_);
  if (feels_forces(simulation.scene()))
    forces_.emplace(simulation.scene(), workspace_, bodies_, packing_, units_);
  // The sand that starts inside a solid was never there.
  plan(0, 0, 0, true);
  if (bodies_.chosen().empty() || !is_active_) return;
  workspace_.press.is_first = 1;
  press(0);
  workspace_.press.is_first = 0;
  if (forces_) forces_->feel(0, 0, true);
}

void Contact::begin_survey() {
  constexpr std::array<int, 2> none{};
  board_.device().send(workspace_.status, none.data(), sizeof none, offsetof(Status, unrest));
  if (second_surface_) second_surface_->survey();
}

Contact::Sighting const& Contact::sighting() {
  if (sighting_) return *sighting_;
  begin_survey();
  double const until = bodies_.seek(creep_ ? pace_.first : simulation_.now().stride_share());
  broad_phase_.begin_look(creep_ ? pace_.first : simulation_.now().share(), until);
  auto [status, squares] = workspace_.read_status_and_squares();
  return sighting_.emplace(Sighting{status, std::move(squares), broad_phase_.finish_look(), until});
}

void Contact::add_own_demand(Demand& demand) {
  auto const& [status, squares, speed, until] = sighting();
  demand.until = std::min(demand.until, until);
  demand.waits = true;
  demand.unrest = std::max(demand.unrest, status.unrest);
  // Even a collider that stands still may move sand when it is first pressed in.
  if (!speed && !is_stirring(status) && (simulation_.steps() > 0 || simulation_.maps().colliders.empty()))
    return;
  // Parcels are stable at any step, so they never refuse one that the user has given.
  double const flight = simulation_.scene().settings().has(param::substeps)
                            ? 0
                            : status.fastest * units_.speed / cells_a_flight;
  demand.contact_speed = std::max(demand.contact_speed.value_or(0),
                                  cells_a_step * std::max(speed.value_or(0) / cells_a_press, flight));
}

void Contact::hold_ground(std::vector<int> const& squares, std::vector<Parcel> const& rescued,
                          Impacts const& impacts, double time) {
  holds_ground_ = true;
  if (board_.slots() == nullptr) return;
  Press const& press = workspace_.press;
  double const speed = std::max<double>(sighting().status.fastest, impacts.fastest()) +
                       std::abs(press.wind[0]) + std::abs(press.wind[1]);
  int const reach = std::max(widest_band, parcel_sight) + 2 * square_side +
                    static_cast<int>(std::min<double>(speed * time, most_cells_a_side));
  PatchSet sources = broad_phase_.under_parcels();
  for (int const square : squares)
    sources.add(workspace_.cells_of(square).moved(-units_.map.left, -units_.map.top));
  for (Parcel const& parcel : rescued)
    sources.add(Rect::of_cell(parcel.last_free[0] - units_.map.left, parcel.last_free[1] - units_.map.top));
  std::vector<Rect> areas = sources.areas();
  for (Rect& area : areas) area = area.grown(reach);
  board_.keep(std::move(areas));
}

void Contact::plan(double first, double last, double time, bool whole) {
  Status const status = sighting().status;
  std::vector<Square> squares = sighting().squares;
  Scene const& scene = simulation_.scene();
  Impacts impacts = impacts_;
  impacts.begin_stride(squares, [&](int x, int y) {
    GroundMaterial const ground(scene.settings(), simulation_.maps());
    std::size_t const cell = static_cast<std::size_t>(y) * scene.size().width + x;
    return wall_height_factor(repose_slope(scene.settings())) * ground.cohesion(cell) /
           (ground.density(cell) * scene.settings()[param::gravity]);
  });
  BroadPhase::Plan plan = broad_phase_.plan(first, last, whole);
  Press& press = workspace_.press;
  std::vector<int> lively = std::move(plan.undersides);
  impacts.add_squares(lively);
  // A release that had no solids sealed the cells under its bodies too, and one press must see them all.
  if (must_catch_up_) lively.insert(lively.end(), plan.squares.begin(), plan.squares.end());
  sort_and_dedupe(lively);
  plan.squares.insert(plan.squares.end(), lively.begin(), lively.end());
  for (std::size_t i = 0; i < squares.size(); ++i) {
    if (squares[i].is_live > press.stamp || squares[i].is_needed == press.stamp)
      plan.squares.push_back(workspace_.listed()[i]);
  }
  sort_and_dedupe(plan.squares);
  workspace_.make_room(plan.squares.size());
  std::vector<Parcel> const rescued =
      status.stranded >= last_step_ ? parcels_.with_refuges(simulation_.maps()) : std::vector<Parcel>();
  hold_ground(plan.squares, rescued, impacts, time);

  // Nothing has changed until here, in case memory ran out.
  must_catch_up_ = false;
  impacts_ = std::move(impacts);
  parcels_.write(rescued);
  parcels_.begin_stride(status);
  if (std::ranges::any_of(squares, [](Square const& square) { return square.work.work != 0; })) {
    for (Square& square : squares) square.work = {};
    workspace_.write_squares(squares);
  }
  workspace_.list(std::move(plan.squares));
  std::vector<std::uint8_t> enlivened;
  for (int const square : workspace_.listed())
    enlivened.push_back(std::ranges::binary_search(lively, square) ? 1 : 0);
  displacer_.enliven(std::move(enlivened));
  press.id_bits = static_cast<int>(std::bit_width(plan.batches.size() * batch_size));
  press.batches = static_cast<int>(plan.batches.size());
  press.key_floor = static_cast<int>(plan.low);
  press.key_shift = std::max(
      0, static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(plan.high - plan.low, 0.0)))) +
             press.id_bits - 31);
  bodies_.choose(std::move(plan.batches));
  if (!bodies_.chosen().empty()) note_tops();
  is_active_ = press.listed > 0 || status.live_parcels > 0 || !impacts_.empty();
  sighting_.reset();
}

void Contact::keep_pace(double share, Moment const& now) {
  double const step = now.share(1) - now.share();
  if (share < pace_.last - rounding * step) return;
  pace_.first = share;
  sighting_.reset();
  Demand demand;
  add_own_demand(demand);
  // Sand that takes no speed from a collider lets it move a whole cell in a press.
  if (demand.contact_speed) *demand.contact_speed *= cells_a_press;
  if (balls_ != nullptr) balls_->add_demand(demand);
  double const cells_a_time =
      std::min<double>(demand.contact_speed.value_or(0) / (cells_a_step * units_.speed), speed_limit);
  double const pace =
      std::max(cells_a_time, balls_ != nullptr && demand.contact_speed ? 1 / longest_ball_step : 0);
  double const press = step / std::max(1.0, std::ceil(pace * step * units_.frame / units_.time));
  // The pace is set only once the plan has found room.
  Pace const next{share, std::min(demand.until, share + presses_a_plan * press), press};
  plan(share, next.last, (next.last - share) * units_.frame / units_.time);
  pace_ = next;
}

void Contact::make_room(Moment const& now) {
  if (!creep_) return;
  keep_pace(now.share(), now);
  if (pace_.last >= now.share(1 - rounding)) return;
  // More plans will follow within the step. Reserve memory for its end now, while a checkpoint can still be
  // written.
  std::vector<int> squares = broad_phase_.plan(now.share(1), now.share(1), false).squares;
  squares.insert(squares.end(), workspace_.listed().begin(), workspace_.listed().end());
  sort_and_dedupe(squares);
  workspace_.make_room(squares.size());
  hold_ground(squares, {}, impacts_, time_left(now));
}

void Contact::before_steps(Moment const& now) {
  if (!creep_) {
    if (balls_ != nullptr) balls_->step(now.stride.seconds);
    if (must_catch_up_) plan_stride(now);
    if (!holds_ground_) hold_ground(workspace_.listed(), {}, impacts_, time_left(now));
    if (forces_) forces_->move(now);
    if (is_active_) press(now.share(1), now.stride.seconds / units_.time);
    if (forces_) forces_->feel(now.share(), now.share(1), is_active_);
    return;
  }
  double const end = now.share(1);
  double const step = end - now.share();
  double const slack = rounding * step;
  for (double share = now.share(); share < end - slack;) {
    keep_pace(share, now);
    if (!holds_ground_) hold_ground(workspace_.listed(), {}, impacts_, time_left(now));
    double const span = std::min({pace_.press, pace_.last - share, end - share});
    share = share + span < end - slack ? share + span : end;
    double const time = std::min(span * units_.frame / units_.time, longest_ball_step);
    if (balls_ != nullptr) balls_->step(time * units_.time);
    if (is_active_) press(share, time, span / step);
  }
  if (is_active_) creep_->merge_cover(true);
}

void Contact::press(double share, double time, double steps) {
  Press& press = workspace_.press;
  press.key = random_bits(press.seed, ++press.stamp);
  press.dt = real(time);
  press.smoothing = real(time * press.lag_rate / (1 + time * press.lag_rate));
  if (time > 0) last_step_ = press.stamp;
  bodies_.pose(share);
  displacer_.press(time > 0 ? impacts_.step(time) : std::vector<Impact>());
  if (creep_) {
    creep_->step(steps);
  } else if (time == 0 || !second_surface_) {
    board_.device().copy(workspace_.pressed_loads, workspace_.loads);
    if (workspace_.others && second_surface_)
      board_.device().copy(workspace_.pressed_others, workspace_.others);
  }
  fill_ghosts();
  sighting_.reset();
}

void Contact::after_steps(Moment const& before, Moment const& /*now*/) {
  sighting_.reset();
  if (is_active_ && creep_) creep_->merge_cover(false);
  if (!is_active_ || !second_surface_) return;
  second_surface_->step(simulation_.steps() - 1, before.steps_done);
  fill_ghosts();
}

void Contact::end_frame() {
  // An engine's frames are single steps, and the next one does as well.
  if (!simulation_.maps().poses.empty() && units_.frame < untidied_frame) return;
  for (int i = 0; i < most_tidying_presses && workspace_.press.listed > 0; ++i) {
    press(1);
    Status const status = workspace_.read_status();
    if (status.pressed != workspace_.press.stamp) return;
    if (status.has_room == workspace_.press.stamp) continue;
    throw InputError(
        "the collider covers the whole map, and the sand that it displaces has nowhere to go.\n"
        "Give it no-data or alpha 0 where there is no object, raise it, or use --compress 1.");
  }
}

void Contact::add_held_sand(HeldSand& held) {
  held["airborne"] += workspace_.read_status().flying;
  std::int64_t& carried = held["carried"];
  workspace_.inspect_loads([&](int /*square*/, std::span<Load const> loads) {
    for (Load const& load : loads) carried += std::int64_t{load.depth} + load.pending + load.held;
  });
}

void Contact::add_to(Snapshot& snapshot) {
  if (forces_ && forces_->has_masses())
    std::ranges::transform(forces(), std::back_inserter(snapshot.lifts), &ColliderForce::lift);
  if (second_surface_) second_surface_->survey();
  if (has_tops_) add_carried_cells(workspace_, units_, snapshot);
}

void Contact::save(StateParts& state) {
  // Surveys leave their answers among what is saved, so it must not matter whether there has been one.
  static_cast<void>(survey());
  state[stride_part] =
      packed(StrideState{workspace_.press, last_step_, is_active_ ? 1 : 0, has_tops_ ? 1 : 0});
  if (creep_) state[pace_part] = packed(pace_);
  state[batches_part] = bytes_of(std::span(bodies_.chosen()));
  state[enlivened_part] = bytes_of(std::span(displacer_.enlivened()));
  workspace_.save(state);
  parcels_.save(state);
  impacts_.save(state);
  if (forces_) forces_->save(state);
}

void Contact::resume(Maps const& before, Maps const& maps, Moment const& now) {
  StateParts const& state = *std::exchange(loaded_, nullptr);
  begin_frame(before, maps);
  if (state.contains(pace_part)) load_part(state, pace_part, std::as_writable_bytes(std::span(&pace_, 1)));
  bodies_.seek(creep_ ? pace_.first : now.stride_share());
  holds_ground_ = false;
  workspace_.load(state);
  parcels_.load(state);
  impacts_.load(state);
  if (forces_) forces_->load(state);
  if (!holds_solids(state)) {
    is_active_ = false;
    must_catch_up_ = true;
    return;
  }
  StrideState stride;
  load_part(state, stride_part, std::as_writable_bytes(std::span(&stride, 1)));
  // The run that saved it may have kept more layers.
  stride.press.others = workspace_.press.others;
  stride.press.first_color = workspace_.press.first_color;
  workspace_.press = stride.press;
  last_step_ = stride.last_step;
  is_active_ = stride.is_active != 0;
  bodies_.choose(values_in<Batch>(state, batches_part));
  displacer_.enliven(values_in<std::uint8_t>(state, enlivened_part));
  if (stride.has_tops != 0) note_tops();
}

void prepare_contact(Scene const& scene, Sandbox& sandbox) {
  prepare_packing(scene, sandbox);
  if (!scene.model().has_momentum()) sandbox.extras.insert(&landing_plane);
}

}  // namespace

bool holds_solids(StateParts const& state) { return state.contains(stride_part); }

}  // namespace slipface::contact

namespace slipface {

ProcessKind const& contact_process() {
  static ProcessKind const kind{
      .applies = [](Settings const& settings) { return has_solids().holds(settings); },
      .make = make_process<contact::Contact>,
      .planes = {&plane::touched},
      .layers = {&contact_layer(), &contact::carried_layer(), &carried_color_layer(),
                 &contact::carried_velocity_layer(), &contact::packed_layer()},
      .drives_sand = true,
      .vet = [](Scene const& scene,
                Reporter const&) { check_felt_colliders(scene.settings(), scene.first()); },
      .has_changed_since = [](StateParts const& state) { return !contact::holds_solids(state); },
      .prepare = contact::prepare_contact,
      .programs = contact::contact_programs};
  return kind;
}

}  // namespace slipface
