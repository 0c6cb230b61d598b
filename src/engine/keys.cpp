#include "engine/keys.hpp"

#include <bit>

#include "base/hash.hpp"
#include "kernels/common/shared.h"

namespace slipface {
namespace {

enum Purpose { column_key, row_key, curve_value, curve_shift };

/// In cells.
constexpr int mottle_size = 8;
/// Rows shift the curve by up to 255 cells, and a vector may reach past a plane's last column.
constexpr int curve_overhang = 256 + 2 * plane_padding;

/// A place between two knots of the mottle.
struct BetweenKnots {
  BetweenKnots(Domain const& domain, int place, int extent) {
    if (domain.edges == Edges::wrap) place = wrapped(place, extent);
    int const past = wrapped(place, mottle_size);
    knot = (place - past) / mottle_size;
    weight = past * past * (3 * mottle_size - 2 * past) * 256 / (mottle_size * mottle_size * mottle_size);
  }

  int knot;
  /// Of the next knot, out of 256.
  int weight;
};

}  // namespace

std::vector<std::uint32_t> column_keys(Domain const& domain, std::uint32_t seed, int count) {
  int const first = domain.grid().left - plane_padding;
  std::vector<std::uint32_t> words;
  for (int x = first; x < first + count; ++x)
    words.push_back(random_bits(seed, column_key, wrapped(x, domain.whole.width)));
  auto const value = [=](int knot) {
    return static_cast<int>(random_bits(seed, curve_value, knot) % 257) - 128;
  };
  for (int x = first; x < first + count + curve_overhang; ++x) {
    auto const [knot, weight] = BetweenKnots(domain, x, domain.whole.width);
    int const mixed = value(knot) * (256 - weight) + value(knot + 1) * weight;
    words.push_back(std::bit_cast<std::uint32_t>(static_cast<float>(mixed) * 0x1p-15F));
  }
  return words;
}

std::vector<std::uint32_t> row_keys(Domain const& domain, std::uint32_t seed, int count) {
  int const first = domain.grid().top - plane_padding;
  auto const shift = [=](int knot) { return random_bits(seed, curve_shift, knot) % 256; };
  std::vector<std::uint32_t> words;
  for (int y = first; y < first + count; ++y) {
    auto const [knot, weight] = BetweenKnots(domain, y, domain.whole.height);
    words.push_back(random_bits(seed, row_key, wrapped(y, domain.whole.height)));
    words.push_back(shift(knot) | shift(knot + 1) << 8U | static_cast<std::uint32_t>(weight) << 16U);
  }
  return words;
}

}  // namespace slipface
