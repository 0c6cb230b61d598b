#pragma once

#include <unordered_map>

#include "base/bytes.hpp"
#include "contact/programs.hpp"
#include "contact/units.hpp"
#include "kernels/contact/contact.h"

namespace slipface::contact {

/// Scratch for kernels/contact/displace/landings.cl, under a model that has no bed to lend its spare buffer.
inline constexpr PlaneOf<std::int32_t> landing_plane{{.name = "landing", .role = Role::aside}};

/// The squares of the grid that bodies may reach, and the memory that each is lent on the device. So contact
/// costs nothing where nothing is near.
class Workspace {
 public:
  Workspace(Simulation& simulation, Units const& units, int bodies);

  [[nodiscard]] Board& board() const { return board_; }
  [[nodiscard]] Device& device() const { return board_.device(); }
  /// A kernel of `planning_program` or `moving_program`.
  [[nodiscard]] Kernel kernel(std::string const& name) const;

  /// Calls `visit` with the number of each square, or of each patch, that some cells reach into. Those beyond
  /// the map are left out, or brought round.
  template <typename Function>
  void for_blocks(Rect cells, int side, Function visit) const;

  /// The numbers of the squares that have slots, in rising order.
  [[nodiscard]] std::vector<int> const& listed() const { return listed_; }
  [[nodiscard]] Rect cells_of(int square) const;
  /// Reserves memory for so many squares. It may throw OutOfRoom, and then the list stands as it was.
  void make_room(std::size_t count);
  /// Gives slots to these squares, and takes them from all others.
  void list(std::vector<int> wanted);

  /// GROUND_ARGUMENTS, for as long as `press` stays.
  [[nodiscard]] Arguments bind() const;
  /// The same for the kernels of `moving_program`.
  [[nodiscard]] Arguments bind_with_color() const;
  /// Launches at least a work-group for each of `count` things.
  void launch(Kernel const& kernel, int count) const {
    device().launch(kernel, {round_up(count, group_rounds), 1},
                    {std::min(group_size_, kernel.max_group_size()), 1});
  }
  /// The same, and with enough to keep the device busy on a list whose length only it knows.
  void launch_widely(Kernel const& kernel, int count = 0) const {
    launch(kernel, std::max(count, busy_groups_));
  }

  /// Overwrites the listed squares, which are given in the order of the list.
  void write_squares(std::span<Square const> in_order);

  // These wait for the device.
  [[nodiscard]] Status read_status() const;
  /// Reads the status, and the listed squares in their order.
  [[nodiscard]] std::pair<Status, std::vector<Square>> read_status_and_squares() const;
  /// Calls `visit` with each listed square, and the loads of its cells.
  void inspect_loads(std::function<void(int square, std::span<Load const> loads)> const& visit) const;

  /// The words of `others` for each listed square, end to end.
  [[nodiscard]] std::vector<float> read_others() const;

  /// The rule's evolving planes besides the heights, the bed and the two speeds. Without momentum, carried
  /// sand keeps none.
  [[nodiscard]] std::vector<Plane const*> other_planes() const;
  [[nodiscard]] bool has_momentum() const { return board_.rule().uses(plane::bed); }
  [[nodiscard]] bool has_color() const { return board_.rule().uses(plane::lowest); }

  void save(StateParts& state) const;
  /// A state that has none of its parts leaves it empty.
  void load(StateParts const& state);

  Press press{};
  Buffer status, slots, slot_list, squares, crossings, travels;
  /// The loads between steps, and as a press leaves them.
  Buffer loads, pressed_loads;
  /// Likewise, their values of the rule's other planes. These and the next are empty if there are none.
  Buffer others, pressed_others;
  Buffer parcel_colors;

 private:
  void set_constants(Scene const& scene, Units const& units);
  void load_others(StateParts const& state);

  Board& board_;
  Program planning_, moving_;
  int group_size_, busy_groups_;
  std::vector<int> listed_, free_slots_;
  std::unordered_map<int, int> slot_of_;
  std::size_t capacity_ = 0;
  Buffer columns_, tints_, marks_, marked_, changes_;
  Kernel assign_slots_;
  std::shared_ptr<KernelLog::Checksum> watched_;
};

template <typename Function>
void Workspace::for_blocks(Rect cells, int side, Function visit) const {
  Rect const map = board_.map();
  int const copies = press.wraps != 0 ? 4 : 1;
  if (copies > 1)
    cells = Rect::of(cells.size())
                .clipped(map)
                .moved(wrapped(cells.left, map.right), wrapped(cells.top, map.bottom));
  for (int copy = 0; copy < copies; ++copy) {
    Rect const part = cells.moved(-(copy % 2) * map.right, -(copy / 2) * map.bottom).clipped(map);
    for (int y = part.top / side; !part.empty() && y * side < part.bottom; ++y) {
      for (int x = part.left / side; x * side < part.right; ++x) visit(y * divide_up(press.width, side) + x);
    }
  }
}

inline void sort_and_dedupe(std::vector<int>& numbers) {
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
}

}  // namespace slipface::contact
