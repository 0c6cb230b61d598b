#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "grid/field.hpp"

namespace slipface {

/// Red, green, blue and alpha. Every pixel whose alpha is not 0 is a grain.
using Sprite = Field<std::array<std::uint8_t, 4>>;

struct CrumbleSettings {
  /// At least 2.
  int frames = 6;
  int depth = 3;
  /// The most rows that a grain drops in one step.
  int speed = 2;
  bool gravity = false;
  std::uint32_t seed = 0;
};

struct Crumbled {
  /// From the intact sprite to the pile.
  std::vector<Sprite> frames;
  /// Those in which a grain moved.
  int steps = 0;
};

/// The falling-sand automaton of Pierre Vigier's "Procedural Death Animation With Falling Sand Automata".
[[nodiscard]] Crumbled crumble(Sprite const& sprite, CrumbleSettings settings);

}  // namespace slipface
