#pragma once

#include <span>

#include "engine/domain.hpp"
#include "engine/plane.hpp"

namespace slipface {

class Board;

/// What a rank's board gives to those of the others, and takes from them.
class Halos {
 public:
  explicit Halos(Domain const& domain);

  /// Brings the halos of those planes up to date, on every rank.
  void trade(Board& board, std::span<Plane const* const> planes) const;

 private:
  struct Partner {
    int rank;
    std::vector<HaloPiece> given, taken;
  };

  std::vector<Partner> partners_;
  /// Across a seam.
  std::vector<HaloPiece> own_;
};

}  // namespace slipface
