#pragma once

#include <vector>

#include "base/names.hpp"
#include "grid/band.hpp"

namespace slipface {

enum class Edges { closed, open, wrap };
template <>
inline constexpr auto names_of<Edges> = name_list("closed", "open", "wrap");

/// The part of a map that one solver holds. A side that lies on the map's border is closed, open or wrapped;
/// beyond any other lies another domain.
struct Domain {
  Size whole;
  Edges edges = Edges::closed;
  /// In the whole map.
  Rect part = Rect::of(whole);
  /// If it has several ranks, each has a band, and boards trade their own halos.
  Team team;

  [[nodiscard]] static Domain of(Band const& band, Edges edges, int rank) {
    return {band.whole,
            edges,
            {0, band.rows_of(rank).top, band.whole.width, band.rows_of(rank).bottom},
            band.team};
  }

  /// True for a whole map, and for a rank's band. The halos of any other part must be filled by its owner.
  [[nodiscard]] bool refreshes_own_halos() const { return is_whole() || !team.alone(); }
  [[nodiscard]] bool is_whole() const { return part == Rect::of(whole); }
  /// The cells that it computes, in the whole map: its part, and its share of the rim beyond open edges.
  [[nodiscard]] Rect grid() const;
};

/// Cells of one domain that another has in its halo. Each rectangle counts from the corner of its own grid.
struct HaloPiece {
  Rect from;
  Rect to;
};

/// What `to` needs of `from` before every launch. Across a seam, a domain may need pieces of itself.
[[nodiscard]] std::vector<HaloPiece> halo_pieces(Domain const& from, Domain const& to);

}  // namespace slipface
