#include "solids/workspace.hpp"

#include "base/error.hpp"
#include "engine/kernel_files.hpp"

namespace slipface::solids {
namespace {

constexpr char const* list_part = "solids list";
constexpr char const* squares_part = "solids squares";
constexpr char const* loads_part = "solids loads";
constexpr char const* travels_part = "solids travels";
constexpr char const* status_part = "solids status";

std::string others_part(Plane const& plane) { return fmt::format("solids load {}", plane.name); }

/// Landings sum their momentum in units of this speed, in those of the rule. What is faster lands as if it
/// were not.
constexpr float top_landing_speed = 64;

constexpr std::size_t bytes_a_cell = sizeof(Column) + 2 * sizeof(Load) + 2 * sizeof(Crossings);

std::string program_with(bool has_color, std::initializer_list<std::string_view> files) {
  return define("HAS_COLOR", has_color ? 1 : 0) + define("HAS_LONG_FUNCTIONS", 1) +
         scalar_program({"common/inverses.cl", "rules/constants.h", "solids/solids.h", "solids/ground.cl",
                         "solids/tints.cl", "solids/draw.cl", "solids/spans.cl", "solids/take.cl",
                         "solids/landings.cl", "solids/heave.cl"}) +
         kernel_files(files);
}

Program press_program(bool has_color, std::vector<Program::Use> uses) {
  return Program{program_with(has_color, {"solids/seal.cl", "solids/carry.cl", "solids/launch.cl",
                                          "solids/flight.cl", "solids/press.cl", "solids/look.cl"}),
                 std::move(uses)}
      .without_unused_kernels();
}

}  // namespace

/// PoCL runs a group as a loop, and builds a group of one much sooner.
int group_size_on(DeviceInfo const& device) { return device.is_pocl() ? 1 : 64; }

Program planning_program(DeviceInfo const& device) {
  int const width = group_size_on(device);
  return press_program(false, {{"plan", width},
                               {"draw", width},
                               {"fly", width},
                               {"find_ceilings", width},
                               {"add_parcels_to_ceilings", width},
                               {"assign_slots", width},
                               {"keep_books", 1},
                               {"enliven"},
                               {"count_parcels"},
                               {"close_up_parcels"}});
}

Program moving_program(DeviceInfo const& device, bool has_color) {
  int const width = group_size_on(device);
  return press_program(has_color, {{"send", width},
                                   {"take", width},
                                   {"finish", width},
                                   {"land", width},
                                   {"apply_landings", width},
                                   {"clear_landings", width}});
}

Program forces_program(DeviceInfo const& device) {
  return {program_with(false, {"solids/forces.h", "solids/resist.cl"}),
          {{"resist", group_size_on(device)}, {"weigh", group_size_on(device)}}};
}

Workspace::Workspace(Simulation& simulation, Units const& units, int bodies)
    : board_(simulation.board()),
      planning_(planning_program(device().info())),
      moving_(moving_program(device().info(), has_color())),
      group_size_(group_size_on(device().info())),
      busy_groups_(device().info().is_pocl() ? 4 * device().info().compute_units : 1024),
      assign_slots_(kernel("assign_slots")) {
  Board& board = board_;
  Size const size = board.size();
  Rect const map = board.map();
  press = {.width = size.width,
           .height = size.height,
           .stride = board.layout().stride,
           .map = {map.left, map.top, map.right, map.bottom},
           .wraps = board.domain().edges == Edges::wrap ? 1 : 0,
           .drains = board.domain().edges == Edges::open ? 1 : 0,
           .squares_across = divide_up(size.width, square_side),
           .patches_across = board.sleep().patches().width,
           .bodies = bodies,
           // Flags start as 0, which must be neither this stamp nor the next.
           .stamp = 1};
  set_constants(simulation.scene(), units);
  std::vector<Plane const*> const planes = other_planes();
  press.others = static_cast<int>(planes.size());
  press.first_color = static_cast<int>(std::ranges::find(planes, plane::color.data()) - planes.begin());
  press.top_layer = simulation.solver().outline().top_layer();
  std::size_t const bytes = sizeof(int) * press.squares_across * divide_up(size.height, square_side);
  slots = device().allocate(bytes, -1);
  marks_ = device().allocate(bytes);
  marked_ = device().allocate(bytes);
  status = device().allocate(sizeof(Status));
  travels = device().allocate(sizeof(Travel) * bodies);
  make_room(16);
  watched_ = device().log().watch([this](std::uint64_t sum) {
    for (Buffer const& buffer : {columns_, crossings, loads, pressed_loads, pressed_others, travels})
      sum = device().checksum(buffer, sum);
    return sum;
  });
}

Kernel Workspace::kernel(std::string const& name) const {
  bool const moves_sand = std::ranges::count(moving_.uses, name, &Program::Use::kernel) > 0;
  return device().kernel((moves_sand ? moving_ : planning_).source, name);
}

void Workspace::set_constants(Scene const& scene, Units const& units) {
  press.seed = random_bits(scene.settings()[param::seed], 23);
  press.repose_step = scene.repose_step();
  press.cell = real(units.quanta());
  press.per_cell = real(1 / units.quanta());
  for (int axis = 0; axis < 3; ++axis)
    press.to_speed[axis] = real(1 / (units.scale()[axis] * units.frame * units.speed));
  for (int axis = 0; axis < 2; ++axis) {
    press.closeness[axis] = real(units.length * units.scale()[axis]);
    press.distance[axis] = real(1 / (units.length * units.scale()[axis]));
  }
  press.top_speed = top_landing_speed;
  // Animation jerks at every frame, so a load feels the mean over about one.
  press.lag_rate = real(units.time / std::max(input_frame_seconds(scene.settings()), 2 * units.time));
}

std::vector<Plane const*> Workspace::other_planes() const {
  std::vector<Plane const*> const evolving = board_.rule().with_role(Role::evolving);
  return {evolving.begin() + 4, evolving.end()};
}

Rect Workspace::cells_of(int square) const {
  return Rect::of_cell(square % press.squares_across, square / press.squares_across).scaled(square_side);
}

void Workspace::make_room(std::size_t count) {
  if (count <= capacity_) return;
  count += count / 4;
  std::size_t const cells = count * square_cells;
  device().require_room(
      cells * (bytes_a_cell + 2 * sizeof(int) * press.others + (has_color() ? sizeof(Tint) : 0)),
      cells > INT32_MAX / 2 ? UINT64_MAX : cells * sizeof(Column), 0,
      fmt::format("objects are near the sand on {} cells, which", cells),
      "Leave out the parts of a collider that never touch the sand, give rock as "
      "--bedrock, or use larger cells");
  auto const grow = [&](Buffer& buffer, std::size_t bytes_a_square) {
    Buffer const old = std::exchange(buffer, device().allocate(count * bytes_a_square));
    if (old) device().copy(old, buffer);
  };
  grow(squares, sizeof(Square));
  grow(columns_, square_cells * sizeof(Column));
  grow(loads, square_cells * sizeof(Load));
  grow(pressed_loads, square_cells * sizeof(Load));
  grow(crossings, square_cells * sizeof(Crossings) * 2);
  if (has_color()) grow(tints_, square_cells * sizeof(Tint));
  for (Buffer* buffer : {&others, &pressed_others}) {
    if (press.others > 0) grow(*buffer, square_cells * sizeof(int) * press.others);
  }
  for (std::size_t slot = count; slot-- > capacity_;) free_slots_.push_back(static_cast<int>(slot));
  capacity_ = count;
}

void Workspace::list(std::vector<int> wanted) {
  sort_and_dedupe(wanted);
  if (wanted == listed_) return;
  make_room(wanted.size());
  std::vector<Int2> changes;
  for (int const square : listed_) {
    if (std::ranges::binary_search(wanted, square)) continue;
    free_slots_.push_back(slot_of_.extract(square).mapped());
    changes.push_back({square, -1});
  }
  std::vector<int> in_order;
  for (int const square : wanted) {
    if (!slot_of_.contains(square)) {
      changes.push_back({square, slot_of_[square] = free_slots_.back()});
      free_slots_.pop_back();
    }
    in_order.push_back(slot_of_[square]);
  }
  listed_ = std::move(wanted);
  press.listed = static_cast<int>(listed_.size());
  send_all(device(), slot_list, in_order);
  send_all(device(), changes_, changes);
  launch(assign_slots_.with(bind(), changes_, static_cast<int>(changes.size()), crossings, pressed_loads,
                            others, pressed_others),
         static_cast<int>(changes.size()));
}

Arguments Workspace::bind() const {
  return {{bytes_of(std::span(&press, 1))},
          {board_.homes(),
           board_[plane::heights],
           board_[plane::bed],
           board_[plane::speed_x],
           board_[plane::speed_y],
           board_[plane::bedrock],
           board_[plane::mobility],
           board_[plane::strength],
           board_.sleep().busy(),
           board_.ledger_buffer(),
           status,
           slots,
           slot_list,
           squares,
           columns_,
           loads,
           marks_,
           marked_,
           board_.spare(plane::heights),
           board_.spare(plane::speed_x),
           board_.spare(plane::speed_y),
           board_.spare(plane::bed)}};
}

Arguments Workspace::bind_with_color() const {
  Arguments arguments = bind();
  if (!has_color()) return arguments;
  std::vector<Buffer>& buffers = arguments.buffers;
  for (auto const* planes : {&plane::color, &plane::below}) {
    for (Plane const& channel : *planes) buffers.push_back(board_[channel]);
  }
  buffers.push_back(board_[plane::lowest]);
  for (Plane const& channel : plane::color) buffers.push_back(board_.spare(channel));
  buffers.insert(buffers.end(), {board_.spare(plane::lowest), tints_, others, parcel_colors});
  return arguments;
}

Status Workspace::read_status() const {
  Status found{};
  device().read(status, &found, sizeof found);
  return found;
}

std::pair<Status, std::vector<Square>> Workspace::read_status_and_squares() const {
  std::vector<Square> by_slot(listed_.empty() ? 0 : capacity_);
  device().read_later(squares, by_slot.data(), by_slot.size() * sizeof(Square));
  Status const found = read_status();
  std::vector<Square> in_order;
  in_order.reserve(listed_.size());
  for (int const square : listed_) in_order.push_back(by_slot[slot_of_.at(square)]);
  return {found, std::move(in_order)};
}

void Workspace::write_squares(std::span<Square const> in_order) {
  std::vector<Square> by_slot(capacity_);
  for (std::size_t i = 0; i < listed_.size(); ++i) by_slot[slot_of_.at(listed_[i])] = in_order[i];
  send_all(device(), squares, by_slot);
}

void Workspace::inspect_loads(std::function<void(int, std::span<Load const>)> const& visit) const {
  if (listed_.empty()) return;
  device().inspect(loads, [&](void const* all) {
    for (int const square : listed_)
      visit(square, {static_cast<Load const*>(all) + std::ptrdiff_t{slot_of_.at(square)} * square_cells,
                     square_cells});
  });
}

std::vector<float> Workspace::read_others() const {
  std::vector<float> words;
  if (listed_.empty() || !others) return words;
  device().inspect(others, [&](void const* all) {
    std::ptrdiff_t const count = std::ptrdiff_t{square_cells} * press.others;
    for (int const square : listed_) {
      float const* first = static_cast<float const*>(all) + slot_of_.at(square) * count;
      words.insert(words.end(), first, first + count);
    }
  });
  return words;
}

void Workspace::save(StateParts& state) const {
  // Plane by plane, since the run that resumes may keep fewer.
  std::vector<float> const other_words = read_others();
  std::vector<Plane const*> const planes = other_planes();
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    std::string& part = state[others_part(*planes[plane])];
    for (std::size_t i = plane; i < other_words.size(); i += planes.size())
      part += bytes_of(std::span(&other_words[i], 1));
  }
  state[list_part] = bytes_of(std::span(listed_));
  auto const [totals, in_order] = read_status_and_squares();
  state[squares_part] = bytes_of(std::span(in_order));
  std::string& words = state[loads_part];
  inspect_loads([&](int /*square*/, std::span<Load const> found) { words += bytes_of(found); });
  state[status_part] = packed(totals);
  device().inspect(travels, [&](void const* bytes) {
    state[travels_part].assign(static_cast<char const*>(bytes), travels.bytes());
  });
}

void Workspace::load_others(StateParts const& state) {
  if (!others) return;
  std::vector<Plane const*> const planes = other_planes();
  std::vector<int> words(capacity_ * square_cells * planes.size());
  std::vector<int> saved(listed_.size() * square_cells);
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    if (planes[plane]->saved == Saved::or_afresh && !state.contains(others_part(*planes[plane]))) continue;
    load_part(state, others_part(*planes[plane]), std::as_writable_bytes(std::span(saved)));
    for (std::size_t i = 0; i < saved.size(); ++i)
      words[(std::size_t{square_cells} * slot_of_.at(listed_[i / square_cells]) + i % square_cells) *
                planes.size() +
            plane] = saved[i];
  }
  send_all(device(), others, words);
  device().copy(others, pressed_others);
}

void Workspace::load(StateParts const& state) {
  list({});
  for (Buffer const& buffer : {status, travels, marks_}) device().fill(buffer, 0);
  if (!state.contains(list_part)) return;
  auto const take = [&](char const* name, std::size_t bytes) {
    std::vector<std::byte> found(bytes);
    load_part(state, name, found);
    return found;
  };
  std::vector<int> wanted = values_in<int>(state, list_part);
  // Parts of the wrong size are then refused.
  std::erase_if(wanted, [&](int square) { return square < 0 || square * sizeof(int) >= slots.bytes(); });
  list(std::move(wanted));
  std::vector<Square> in_order(listed_.size());
  load_part(state, squares_part, std::as_writable_bytes(std::span(in_order)));
  write_squares(in_order);
  constexpr std::size_t square_bytes = square_cells * sizeof(Load);
  std::vector<std::byte> const words = take(loads_part, listed_.size() * square_bytes);
  for (std::size_t i = 0; i < listed_.size(); ++i)
    device().send(loads, &words[i * square_bytes], square_bytes, slot_of_.at(listed_[i]) * square_bytes);
  device().copy(loads, pressed_loads);
  load_others(state);
  device().write(status, take(status_part, status.bytes()).data(), status.bytes());
  device().write(travels, take(travels_part, travels.bytes()).data(), travels.bytes());
}

}  // namespace slipface::solids
