#pragma once

#include "grid/field.hpp"
#include "parallel/team.hpp"

namespace slipface {

/// The rows of a map that one rank holds. A field "of a band" has only those. Alone, that is the whole map.
struct Band {
  Size whole;
  Team team;

  [[nodiscard]] Rows rows_of(int rank) const { return Rows::part_of(whole.height, rank, team.ranks()); }
  [[nodiscard]] int owner_of(int y) const {
    return static_cast<int>(((y + std::int64_t{1}) * team.ranks() - 1) / whole.height);
  }
  [[nodiscard]] Rows rows() const { return rows_of(team.rank()); }
  [[nodiscard]] Rows all_rows() const { return {0, whole.height}; }
  [[nodiscard]] int top() const { return rows().top; }
  [[nodiscard]] Size size() const { return {whole.width, rows().count()}; }
  /// The rows of `other`, a grid over the same ground, that lie under a rank's, and `margin` more.
  [[nodiscard]] Rows rows_under(int rank, Size other, int margin) const {
    auto const scaled = [&](std::int64_t y) { return static_cast<int>(y * other.height / whole.height); };
    return Rows{scaled(rows_of(rank).top), scaled(rows_of(rank).bottom) + 1}.grown(margin);
  }
  /// "(x, y)" in the whole map, for the cell at an index in the band.
  [[nodiscard]] std::string place_of(std::size_t index) const;
};

/// As for a Size, but `y` counts from the top of the whole map.
template <typename Function>
[[nodiscard]] auto generate_band(Band const& band, Function value_at) {
  return generate(band.size(), [&, top = band.top()](int x, int y) { return value_at(x, top + y); });
}

/// Which rows each rank has, or wants.
using RowsByRank = std::function<Rows(int rank)>;

/// Fills `to` with the rows that this rank has `wanted`, from wherever they are `held`. Those beyond the
/// map's `height` are taken from its far side.
void trade_rows(Team const& team, int height, std::size_t row_bytes, RowsByRank const& held, void const* from,
                RowsByRank const& wanted, void* to);

template <typename T>
[[nodiscard]] Field<T> traded(Field<T> const& own, Band const& band, RowsByRank const& held,
                              RowsByRank const& wanted) {
  Field<T> rows({band.whole.width, wanted(band.team.rank()).count()});
  trade_rows(band.team, band.whole.height, band.whole.width * sizeof(T), held, own.begin(), wanted,
             rows.begin());
  return rows;
}

/// The same from a field of a band.
template <typename T>
[[nodiscard]] Field<T> fetched(Field<T> const& own, Band const& band, RowsByRank const& wanted) {
  return traded(
      own, band, [&](int rank) { return band.rows_of(rank); }, wanted);
}

/// The whole field, on every rank.
template <typename T>
[[nodiscard]] Field<T> gathered(Field<T> own, Band const& band) {
  if (band.team.alone()) return own;
  return fetched(own, band, [&](int) { return band.all_rows(); });
}

/// A field of a band with some rows of its neighbours, as far as the map goes.
template <typename T>
struct Widened {
  Field<T> field;
  /// The band's first row in it.
  int above = 0;

  Widened(Field<T> own, Band const& band, int margin) : field(std::move(own)) {
    if (band.team.alone()) return;
    auto const wanted = [&](int rank) { return band.rows_of(rank).grown(margin).clipped(band.all_rows()); };
    field = fetched(field, band, wanted);
    above = band.top() - wanted(band.team.rank()).top;
  }
};

/// Some rows of a map, read by their places in the whole. It may refer to the field that it is made from.
template <typename T>
class Slab {
 public:
  Slab(Field<T> const& own, Band const& band, RowsByRank const& wanted) : rows_(&own), whole_(band.whole) {
    if (band.team.alone()) return;
    auto const once = [&](int rank) {
      return wanted(rank).count() < whole_.height ? wanted(rank) : band.all_rows();
    };
    fetched_ = fetched(own, band, once);
    rows_ = &fetched_;
    top_ = wrapped(once(band.team.rank()).top, whole_.height);
  }
  Slab(Slab const&) = delete;
  Slab& operator=(Slab const&) = delete;
  ~Slab() = default;

  [[nodiscard]] Size size() const { return whole_; }
  [[nodiscard]] T const& operator()(int x, int y) const {
    return (*rows_)(x, y - top_ + (y < top_ ? whole_.height : 0));
  }
  [[nodiscard]] T const& clamped(int x, int y) const {
    return (*this)(std::clamp(x, 0, whole_.width - 1), std::clamp(y, 0, whole_.height - 1));
  }

 private:
  Field<T> fetched_;
  Field<T> const* rows_;
  Size whole_;
  int top_ = 0;
};

}  // namespace slipface
