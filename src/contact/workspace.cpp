#include "contact/workspace.hpp"

#include "base/error.hpp"

namespace slipface::contact {
namespace {

/// Landings sum their momentum in units of this speed, in those of the rule. What is faster lands as if it
/// were not.
constexpr float top_landing_speed = 64;

constexpr std::size_t bytes_a_cell = sizeof(Column) + 2 * sizeof(Load) + 2 * sizeof(Crossings);

}  // namespace

Workspace::Workspace(Simulation& simulation, Units const& units, int bodies)
    : board_(simulation.board()),
      planning_(planning_program(device().info())),
      moving_(moving_program(device().info(), has_color())),
      group_size_(group_size_on(device().info())),
      busy_groups_((loops_over_groups(device().info()) ? 4 : 16) * device().info().compute_units),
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
  press.lag_rate = real(units.time / std::max(clip_frame_seconds(scene.settings()), 2 * units.time));
}

std::vector<Plane const*> Workspace::other_planes() const {
  std::vector<Plane const*> const evolving = board_.rule().with_role(Role::evolving);
  return {has_momentum() ? evolving.begin() + 4 : evolving.end(), evolving.end()};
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
           has_momentum() ? board_.spare(plane::speed_x) : Buffer(),
           has_momentum() ? board_.spare(plane::speed_y) : Buffer(),
           has_momentum() ? board_.spare(plane::bed) : board_[landing_plane]}};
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

}  // namespace slipface::contact
