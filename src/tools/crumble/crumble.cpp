#include "tools/crumble/crumble.hpp"

#include <bit>

#include "base/hash.hpp"

namespace slipface {
namespace {

/// The number of steps is known only at the end, so this many states are kept on the way, to replay from.
constexpr std::size_t kept_states = 16;

/// Grains in a box. Each holds its colour, so 0 is an empty place. A solid border spares the bounds checks.
class Grains {
 public:
  Grains(Sprite const& sprite, CrumbleSettings settings)
      : size_(sprite.size()),
        settings_(settings),
        pitch_(size_.width + 2),
        places_({pitch_ * (settings.depth + 2), size_.height}, solid),
        stirred_(size_.height, 0) {
    for (int y = 0; y < size_.height; ++y) {
      for (int layer = 0; layer < settings.depth; ++layer) {
        for (int x = 0; x < size_.width; ++x) {
          bool const is_grain = layer == settings.depth / 2 && sprite(x, y)[3] != 0;
          places_(column_of(x, layer), y) = is_grain ? std::bit_cast<std::uint32_t>(sprite(x, y)) : 0;
        }
      }
    }
  }

  [[nodiscard]] int steps() const { return steps_; }

  /// False, and no step is counted, if nothing can move.
  bool step() {
    bool moved = false;
    std::vector<std::uint8_t> loose(places_.width());
    for (int y = size_.height - 2; y >= 0; --y) {
      if (!may_move(y)) continue;
      std::uint32_t const key = random_bits(settings_.seed, steps_, y);
      // Which of two grains gets a place depends on the direction of the scan, so that varies.
      int const turn = (key & 1U) != 0 ? 1 : -1;
      int const count = pitch_ * settings_.depth;
      find_loose(y, loose);
      for (int left = count, column = turn > 0 ? pitch_ : pitch_ + count - 1; left > 0;
           --left, column += turn) {
        if (loose[column] != 0) moved |= drop(column, y, scramble(key + column));
      }
    }
    steps_ += moved ? 1 : 0;
    return moved;
  }

  [[nodiscard]] Sprite picture() const {
    return generate(size_, [&](int x, int y) {
      std::uint32_t front = 0;
      for (int layer = 0; layer < settings_.depth && front == 0; ++layer)
        front = places_(column_of(x, layer), y);
      return std::bit_cast<std::array<std::uint8_t, 4>>(front);
    });
  }

 private:
  /// A colour with no alpha, which no grain has.
  static constexpr auto solid = std::bit_cast<std::uint32_t>(std::array<std::uint8_t, 4>{1, 0, 0, 0});

  [[nodiscard]] int column_of(int x, int layer) const { return (layer + 1) * pitch_ + x + 1; }

  /// A grain that was stuck stays so until its row gains a grain or the row below loses one.
  [[nodiscard]] bool may_move(int y) const { return std::max(stirred_[y], stirred_[y + 1]) >= steps_; }

  /// Marks the grains of a row that have somewhere to go. Most have not, and this loop is vectorised.
  void find_loose(int y, std::vector<std::uint8_t>& loose) const {
    std::fill(loose.begin(), loose.end(), 0);
    int const pitch = pitch_;
    int const end = places_.width() - pitch;
    std::uint8_t* marks = loose.data();
    std::uint32_t const* row = places_.row(y);
    for (int under = y + 1; under <= std::min(y + settings_.speed, size_.height - 1); ++under) {
      std::uint32_t const* below = places_.row(under);
      for (int i = pitch; i < end; ++i) {
        auto const is_free = [&](int side) { return static_cast<int>(below[i + side] == 0); };
        int const has_room = is_free(0) | is_free(-1) | is_free(1) | is_free(-pitch) | is_free(pitch);
        marks[i] |= static_cast<std::uint8_t>(has_room & static_cast<int>(row[i] != 0) &
                                              static_cast<int>(row[i] != solid));
      }
    }
  }

  bool drop(int column, int y, std::uint32_t bits) {
    std::array<int, 5> sides{0, -1, 1, -pitch_, pitch_};
    for (int rows =
             std::min(1 + static_cast<int>((bits >> 16U) * settings_.speed >> 16U), size_.height - 1 - y);
         rows > 0; --rows) {
      std::uint32_t* below = &places_(column, y + rows);
      // An even pick among the free sides is the same as trying them in random order.
      std::array<int, 5> open{};
      std::uint32_t count = 0;
      for (int const side : sides) {
        open[count] = side;
        count += below[side] == 0 ? 1 : 0;
        if (side == 0 && count == 1) break;
      }
      if (count == 0) continue;
      std::swap(below[open[(bits & 0xffffU) * count >> 16U]], places_(column, y));
      stirred_[y] = stirred_[y + rows] = steps_ + 1;
      return true;
    }
    return false;
  }

  Size size_;
  CrumbleSettings settings_;
  int pitch_;
  Field<std::uint32_t> places_;
  /// For each row, the count of steps at its last change.
  std::vector<int> stirred_;
  int steps_ = 0;
};

/// Evenly spread, or with gravity as the square of time.
int step_of_frame(int frame, int steps, CrumbleSettings settings) {
  std::int64_t const last = settings.frames - 1;
  std::int64_t const part = settings.gravity ? std::int64_t{frame} * frame : frame * last;
  return static_cast<int>((steps * part + last * last - 1) / (last * last));
}

}  // namespace

Crumbled crumble(Sprite const& sprite, CrumbleSettings settings) {
  Grains grains(sprite, settings);
  std::vector<Grains> states{grains};
  int interval = 8;
  while (grains.step()) {
    if (grains.steps() % interval != 0) continue;
    states.push_back(grains);
    if (states.size() <= kept_states) continue;
    interval *= 2;
    std::erase_if(states, [&](Grains const& state) { return state.steps() % interval != 0; });
  }

  Crumbled result{.steps = grains.steps()};
  grains = states.front();
  for (int frame = 0; frame < settings.frames; ++frame) {
    int const wanted = step_of_frame(frame, result.steps, settings);
    if (Grains const& nearest = states[wanted / interval]; nearest.steps() > grains.steps()) grains = nearest;
    while (grains.steps() < wanted) grains.step();
    result.frames.push_back(grains.picture());
  }
  return result;
}

}  // namespace slipface
