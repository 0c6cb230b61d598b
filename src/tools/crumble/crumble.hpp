#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "grid/field.hpp"
#include "tools/crumble/parameters.hpp"

namespace slipface {

/// Red, green, blue and alpha. Every pixel whose alpha is not 0 is a grain.
using Sprite = Field<std::array<std::uint8_t, 4>>;

/// The parameters of one fall, looked up once.
struct CrumbleSettings {
  int frames;
  int depth;
  int speed;
  bool gravity;
  std::uint32_t seed;

  [[nodiscard]] static CrumbleSettings of(Settings const& settings) {
    return {settings[param::sprite::frames], settings[param::sprite::depth], settings[param::sprite::speed],
            settings[param::sprite::gravity], settings[param::sprite::seed]};
  }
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
