#include "solids/solids.hpp"

#include <bit>

#include "contact/touch.hpp"
#include "processes/color.hpp"
#include "scene/ground.hpp"
#include "solids/blows.hpp"
#include "solids/carried.hpp"
#include "solids/forces.hpp"
#include "solids/lookout.hpp"
#include "solids/packing.hpp"
#include "solids/second_surface.hpp"

namespace slipface::solids {
namespace {

constexpr char const* stride_part = "solids stride";
constexpr char const* batches_part = "solids batches";
constexpr char const* enlivened_part = "solids enlivened";

/// Sand that has been displaced may land under another part of a body. At a frame's end it is pressed on at
/// most so often.
constexpr int most_tidying_presses = 32;
/// In seconds. A shorter frame of colliders that a host poses has none of those presses.
constexpr double untidied_frame = 0.01;
/// The width of the clods in which ground that holds together comes up, in metres, and in cells at least.
constexpr double clod_width = 0.025;
constexpr double least_clod_cells = 4;
/// How many cells a parcel may fly in a step.
constexpr double cells_a_flight = 3;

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
  return !scene.first().colliders.empty() && (wants_forces(scene.settings()) || scene.first().keeps_forces);
}

Programs solids_programs(Scene const& scene, Rule const& rule, DeviceInfo const& device) {
  Programs programs{planning_program(device), moving_program(device, rule.uses(plane::lowest)),
                    second_surface_program(device, rule)};
  if (feels_forces(scene)) programs.push_back(forces_program(device));
  return programs;
}

class Solids final : public ForceProcess {
 public:
  explicit Solids(Simulation& simulation);

  void begin_frame(Maps const& before, Maps const& maps) override {
    bodies_.begin_frame(before, maps);
    if (forces_) forces_->begin_frame(maps);
    packing_.set(maps);
    sighting_.reset();
  }
  void add_demand(Demand& demand) override;
  void begin_stride(Moment const& now) override { plan(now, false); }
  [[nodiscard]] int most_steps(Moment const& /*now*/) const override {
    return is_active_ || must_catch_up_ || (forces_ && forces_->has_masses()) ? 1 : INT32_MAX;
  }
  void before_steps(Moment const& now) override {
    if (must_catch_up_) plan(now, false);
    if (!holds_ground_) hold_ground(workspace_.listed(), {}, blows_, now);
    if (forces_) forces_->move(now);
    if (is_active_) press(now.share(1), now.stride.seconds / units_.time);
    if (forces_) forces_->feel(now.share(), now.share(1), is_active_);
  }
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
  /// What is known at the start of a stride.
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
    return status.live_parcels > 0 || status.unrest > 0 || status.stirred >= last_step_ || !blows_.empty() ||
           (forces_ && forces_->is_stirring());
  }
  /// Lists the squares and the batches for the presses of the rest of the stride.
  void plan(Moment const& now, bool whole);
  /// Has a board in patches hold all the ground that those presses may read or change.
  void hold_ground(std::vector<int> const& squares, std::vector<Parcel> const& rescued, Blows const& blows,
                   Moment const& now);
  /// Moves the bodies to a share of the frame. `time` is in the rule's units, and is 0 for a press between
  /// steps.
  void press(double share, double time);
  void fill_ghosts() { board_.fill_ghosts(board_.rule().with_role(Role::evolving)); }

  Simulation& simulation_;
  Board& board_;
  Units units_;
  Workspace workspace_;
  Bodies bodies_;
  Parcels parcels_;
  Lookout lookout_;
  Blows blows_;
  Packing packing_;
  /// Unset unless they are wanted.
  std::optional<Forces> forces_;
  /// Unset until something with a top is drawn.
  std::optional<SecondSurface> second_surface_;
  /// Unset once anything has moved since.
  std::optional<Sighting> sighting_;
  /// For each listed square, 1 if something happens in it that the device does not draw.
  std::vector<std::uint8_t> enlivened_;
  unsigned last_step_ = 1;
  bool is_active_ = false;
  /// It has resumed from a release that had no solids, perhaps within a stride, and has no plan yet.
  bool must_catch_up_ = false;
  /// False from a resume until the next step.
  bool holds_ground_ = false;
  /// From `load` until `resume`.
  StateParts const* loaded_ = nullptr;
  Buffer enlivened_buffer_, blow_buffer_;
  Kernel enliven_, draw_, take_, plan_, keep_books_, clear_landings_, send_, apply_landings_, finish_;
};

Solids::Solids(Simulation& simulation)
    : simulation_(simulation),
      board_(simulation.board()),
      units_(simulation),
      workspace_(simulation, units_,
                 static_cast<int>(simulation.maps().colliders.size() +
                                  simulation.scene().settings().all(param::ball).size())),
      bodies_(simulation, workspace_, units_),
      parcels_(workspace_, units_, simulation.scene().settings()),
      lookout_(simulation.scene(), workspace_, bodies_, parcels_, units_),
      blows_(workspace_, units_),
      packing_(board_, simulation.scene()),
      enliven_(workspace_.kernel("enliven")),
      draw_(workspace_.kernel("draw")),
      take_(workspace_.kernel("take")),
      plan_(workspace_.kernel("plan")),
      keep_books_(workspace_.kernel("keep_books")),
      clear_landings_(workspace_.kernel("clear_landings")),
      send_(workspace_.kernel("send")),
      apply_landings_(workspace_.kernel("apply_landings")),
      finish_(workspace_.kernel("finish")) {
  if (feels_forces(simulation.scene()))
    forces_.emplace(simulation.scene(), workspace_, bodies_, packing_, units_);
  // The sand that starts inside a solid was never there.
  plan({}, true);
  if (bodies_.chosen().empty() || !is_active_) return;
  workspace_.press.is_first = 1;
  press(0, 0);
  workspace_.press.is_first = 0;
  if (forces_) forces_->feel(0, 0, true);
}

void Solids::begin_survey() {
  constexpr std::array<int, 2> none{};
  board_.device().send(workspace_.status, none.data(), sizeof none, offsetof(Status, unrest));
  if (second_surface_) second_surface_->survey();
}

Solids::Sighting const& Solids::sighting() {
  if (sighting_) return *sighting_;
  begin_survey();
  double const until = bodies_.seek(simulation_.now().stride_share());
  lookout_.begin_look(simulation_.now().share(), until);
  auto [status, squares] = workspace_.read_status_and_squares();
  return sighting_.emplace(Sighting{status, std::move(squares), lookout_.finish_look(), until});
}

void Solids::add_demand(Demand& demand) {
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

void Solids::hold_ground(std::vector<int> const& squares, std::vector<Parcel> const& rescued,
                         Blows const& blows, Moment const& now) {
  holds_ground_ = true;
  if (board_.slots() == nullptr) return;
  Press const& press = workspace_.press;
  double const speed = std::max<double>(sighting().status.fastest, blows.fastest()) +
                       std::abs(press.wind[0]) + std::abs(press.wind[1]);
  double const flight = speed * now.steps_left() * now.stride.seconds / units_.time;
  int const reach = std::max(widest_band, parcel_sight) + 2 * square_side +
                    static_cast<int>(std::min<double>(flight, most_cells_a_side));
  PatchSet sources = lookout_.under_parcels();
  for (int const square : squares)
    sources.add(workspace_.cells_of(square).moved(-units_.map.left, -units_.map.top));
  for (Parcel const& parcel : rescued)
    sources.add(Rect::of_cell(parcel.last_free[0] - units_.map.left, parcel.last_free[1] - units_.map.top));
  std::vector<Rect> areas = sources.areas();
  for (Rect& area : areas) area = area.grown(reach);
  board_.keep(std::move(areas));
}

void Solids::plan(Moment const& now, bool whole) {
  Status const status = sighting().status;
  std::vector<Square> squares = sighting().squares;
  Scene const& scene = simulation_.scene();
  Blows blows = blows_;
  blows.begin_stride(squares, [&](int x, int y) {
    GroundMaterial const ground(scene.settings(), simulation_.maps());
    std::size_t const cell = static_cast<std::size_t>(y) * scene.size().width + x;
    return wall_height_factor(repose_slope(scene.settings())) * ground.cohesion(cell) /
           (ground.density(cell) * scene.settings()[param::gravity]);
  });
  Lookout::Plan plan = lookout_.plan(now.share(), now.share(now.steps_left()), whole);
  Press& press = workspace_.press;
  std::vector<int> lively = std::move(plan.undersides);
  blows.add_squares(lively);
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
  hold_ground(plan.squares, rescued, blows, now);

  // Nothing has changed until here, in case memory ran out.
  must_catch_up_ = false;
  blows_ = std::move(blows);
  parcels_.write(rescued);
  parcels_.begin_stride(status);
  if (std::ranges::any_of(squares, [](Square const& square) { return square.work.work != 0; })) {
    for (Square& square : squares) square.work = {};
    workspace_.write_squares(squares);
  }
  workspace_.list(std::move(plan.squares));
  enlivened_.clear();
  for (int const square : workspace_.listed())
    enlivened_.push_back(std::ranges::binary_search(lively, square) ? 1 : 0);
  send_all(board_.device(), enlivened_buffer_, enlivened_);
  press.id_bits = static_cast<int>(std::bit_width(plan.batches.size() * batch_size));
  press.batches = static_cast<int>(plan.batches.size());
  press.key_floor = static_cast<int>(plan.low);
  press.key_shift = std::max(
      0, static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(plan.high - plan.low, 0.0)))) +
             press.id_bits - 31);
  bodies_.choose(std::move(plan.batches));
  if (!bodies_.chosen().empty() && !second_surface_) second_surface_.emplace(workspace_);
  is_active_ = press.listed > 0 || status.live_parcels > 0 || !blows_.empty();
  sighting_.reset();
}

void Solids::press(double share, double time) {
  Press& press = workspace_.press;
  press.key = random_bits(press.seed, ++press.stamp);
  press.dt = real(time);
  press.smoothing = real(time * press.lag_rate / (1 + time * press.lag_rate));
  if (time > 0) last_step_ = press.stamp;
  bodies_.pose(share);
  std::vector<Blow> const blows = time > 0 ? blows_.step(time) : std::vector<Blow>();
  Device& device = board_.device();
  send_all(device, blow_buffer_, blows);

  Workspace const& space = workspace_;
  Arguments const ground = space.bind();
  Arguments const colored = space.bind_with_color();
  Arguments const figures = bodies_.bind();
  device.launch(enliven_.with(ground, enlivened_buffer_), {press.listed, 1});
  space.launch(draw_.with(ground, figures), press.batches);
  space.launch(
      take_.with(colored, figures, bodies_.undersides(), board_[plane::touched], packing_.so_far(),
                 packing_.shares(), packing_.numbers(), blow_buffer_, static_cast<int>(blows.size())),
      press.listed);
  space.launch(plan_.with(ground, space.travels), press.listed);
  if (time > 0) parcels_.fly();
  device.launch(keep_books_.with(ground, space.travels), {1, 1}, {1, 1});
  space.launch(
      clear_landings_.with(colored, real(1 / std::max(clod_width / units_.length, least_clod_cells))));
  space.launch(send_.with(colored, parcels_.buffer(), blow_buffer_), press.listed);
  if (time > 0) parcels_.land();
  space.launch(apply_landings_.with(colored));
  space.launch(finish_.with(colored, space.travels, space.crossings, space.pressed_loads, space.others,
                            space.pressed_others),
               press.listed);
  if (time == 0 || !second_surface_) {
    device.copy(space.pressed_loads, space.loads);
    if (space.others && second_surface_) device.copy(space.pressed_others, space.others);
  }
  fill_ghosts();
  sighting_.reset();
}

void Solids::after_steps(Moment const& before, Moment const& /*now*/) {
  sighting_.reset();
  if (!is_active_ || !second_surface_) return;
  second_surface_->step(simulation_.steps() - 1, before.steps_done);
  fill_ghosts();
}

void Solids::end_frame() {
  // An engine's frames are single steps, and the next one does as well.
  if (!simulation_.maps().poses.empty() && units_.frame < untidied_frame) return;
  for (int i = 0; i < most_tidying_presses && workspace_.press.listed > 0; ++i) {
    press(1, 0);
    Status const status = workspace_.read_status();
    if (status.pressed != workspace_.press.stamp) return;
    if (status.has_room != workspace_.press.stamp) refuse_full_cover();
  }
}

void Solids::add_held_sand(HeldSand& held) {
  held["airborne"] += workspace_.read_status().flying;
  std::int64_t& carried = held["carried"];
  workspace_.inspect_loads([&](int /*square*/, std::span<Load const> loads) {
    for (Load const& load : loads) carried += std::int64_t{load.depth} + load.pending + load.held;
  });
}

void Solids::add_to(Snapshot& snapshot) {
  if (forces_ && forces_->has_masses())
    std::ranges::transform(forces(), std::back_inserter(snapshot.lifts), &ColliderForce::lift);
  if (!second_surface_) return;
  second_surface_->survey();
  add_carried_cells(workspace_, units_, snapshot);
}

void Solids::save(StateParts& state) {
  // Surveys leave their answers among what is saved, so it must not matter whether there has been one.
  static_cast<void>(survey());
  state[stride_part] =
      packed(StrideState{workspace_.press, last_step_, is_active_ ? 1 : 0, second_surface_ ? 1 : 0});
  state[batches_part] = bytes_of(std::span(bodies_.chosen()));
  state[enlivened_part] = bytes_of(std::span(enlivened_));
  workspace_.save(state);
  parcels_.save(state);
  blows_.save(state);
  if (forces_) forces_->save(state);
}

void Solids::resume(Maps const& before, Maps const& maps, Moment const& now) {
  StateParts const& state = *std::exchange(loaded_, nullptr);
  begin_frame(before, maps);
  bodies_.seek(now.stride_share());
  holds_ground_ = false;
  workspace_.load(state);
  parcels_.load(state);
  blows_.load(state);
  if (forces_) forces_->load(state);
  if (!state.contains(stride_part)) {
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
  bodies_.choose(now.within_frame() ? values_in<Batch>(state, batches_part) : std::vector<Batch>());
  enlivened_ = values_in<std::uint8_t>(state, enlivened_part);
  send_all(board_.device(), enlivened_buffer_, enlivened_);
  if (stride.has_tops != 0 && !second_surface_) second_surface_.emplace(workspace_);
}

}  // namespace
}  // namespace slipface::solids

namespace slipface {

ProcessKind const& solids_process() {
  static ProcessKind const kind{
      .applies = has_bodies,
      .make = make_process<solids::Solids>,
      .planes = {&plane::touched},
      .layers = {&contact_layer(), &solids::carried_layer(), &carried_color_layer(),
                 &solids::carried_velocity_layer(), &solids::packed_layer()},
      .drives_sand = true,
      .vet = [](Scene const& scene,
                Reporter const&) { check_felt_colliders(scene.settings(), scene.first()); },
      .prepare = solids::prepare_packing,
      .programs = solids::solids_programs};
  return kind;
}

}  // namespace slipface
