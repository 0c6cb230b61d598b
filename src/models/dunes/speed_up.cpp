#include "models/dunes/speed_up.hpp"

#include "engine/kernel_files.hpp"
#include "grid/infill.hpp"
#include "models/dunes/scales.hpp"

namespace slipface {
namespace {

// Over waves of number k, the wind's capacity gains (A k_w² / k + i B k_w) times their height, with k_w the
// part of k along the wind. A sum of blurs stands in for 1 / k. Calibrated on dunes in deep sand and on
// ridges, for backs of 15 to 20 degrees.
constexpr double bend_gain = 5.5;
constexpr double finest_bend_gain = 5.2;
constexpr double rise_gain = 2.4;

/// In dune sizes, and from each level to the next. The wind feels shapes up to some thirty dune sizes long.
constexpr double finest_width = 0.2;
constexpr int level_ratio = 3;
constexpr int level_count = 4;

/// Filters take so many rows and columns at a time.
constexpr int block = 8;

/// Ranks add up so many rows at a time, which keeps the copies small.
constexpr int rows_a_sum = 64;

/// The weight of each row.
using Taps = std::map<int, double>;

/// The quadratic B-spline.
double bell(double distance) {
  distance = std::abs(distance);
  return distance < 0.5   ? 0.75 - distance * distance
         : distance < 1.5 ? (1.5 - distance) * (1.5 - distance) / 2
                          : 0;
}

/// One axis of a level, and of the finer one under it.
struct Axis {
  int fine, coarse;
  bool wraps;

  [[nodiscard]] int inside(double place, int count) const {
    return wraps ? wrapped(static_cast<int>(place), count)
                 : std::clamp(static_cast<int>(place), 0, count - 1);
  }

  /// A bell over the straight lines between fine cells. It keeps a slope straight at any ratio of sizes.
  [[nodiscard]] Taps shrinking(int cell) const {
    int const samples = 4 * divide_up(fine, coarse);
    Taps taps;
    for (int i = 0; i < 3 * samples; ++i) {
      double const distance = (i + 0.5) / samples - 1.5;
      double const place = (cell + 0.5 + distance) * fine / coarse - 0.5;
      double const before = std::floor(place);
      taps[inside(before, fine)] += bell(distance) / samples * (1 - (place - before));
      taps[inside(before + 1, fine)] += bell(distance) / samples * (place - before);
    }
    return taps;
  }

  [[nodiscard]] Taps growing(int cell) const {
    double const place = (inside(cell, fine) + 0.5) * coarse / fine - 0.5;
    double const nearest = std::floor(place + 0.5);
    Taps taps;
    for (double const step : {-1, 0, 1})
      taps[inside(nearest + step, coarse)] += bell(place - (nearest + step));
    return taps;
  }
};

}  // namespace

std::string SpeedUp::program() { return scalar_program({"rules/constants.h", "wind/speed_up.cl"}); }

SpeedUp::SpeedUp(Solver& solver, Field<Quanta> const& stand_in)
    : board_(&solver.board()), cell_(solver.outline().cell), quantum_(solver.outline().quantum) {
  Board& board = *board_;
  Sandbox const& sandbox = solver.outline();
  Field<Quanta> const heights = solver.heights();
  Device& device = board.device();
  filter_ = device.kernel(program(), "filter");
  respond_ = device.kernel(program(), "respond");
  if (board.team().any(std::ranges::count(heights, no_ground) > 0)) {
    stand_in_ = device.allocate(board.plane_cells() * sizeof(Quanta));
    board.write_area(stand_in_, board.cells(),
                     stand_in.empty() ? filled_in(heights, sandbox.band(), no_ground) : stand_in);
  }
  double width = finest_width * dune_size(sandbox.settings, sandbox.cell);
  for (int i = 0; i < level_count; ++i, width *= level_ratio) add_level(width);
}

void SpeedUp::add_level(double width) {
  Device& device = board_->device();
  Domain const& domain = board_->domain();
  auto const upload = [&](int count, auto taps_of) {
    std::vector<Taps> all;
    Filter made{.count = count, .taps = 1};
    for (int row = 0; row < count; ++row)
      made.taps = std::max(made.taps, static_cast<int>(all.emplace_back(taps_of(row)).size()));
    std::vector<std::int32_t> rows(static_cast<std::size_t>(round_up(count, block)) * made.taps);
    std::vector<float> weights(rows.size());
    for (int row = 0; row < count; ++row) {
      int place = row / block * block * made.taps + row % block;
      for (auto const& [source, weight] : all[row]) {
        rows[place] = source;
        weights[place] = static_cast<float>(weight);
        place += block;
      }
    }
    made.rows = device.upload<std::int32_t>(rows);
    made.weights = device.upload<float>(weights);
    return made;
  };

  bool const is_finest = levels_.empty();
  Level level{
      .finer = {domain.whole.height, domain.whole.width}, .spacing = {cell_.y, cell_.x}, .width = width};
  if (!is_finest) {
    level.finer = {levels_.back().cells[1], levels_.back().cells[0]};
    level.spacing = {levels_.back().spacing[1], levels_.back().spacing[0]};
  }
  for (int const i : {0, 1}) {
    double const length = level.finer.at(i) * level.spacing.at(i);
    level.cells.at(i) = std::max(1, static_cast<int>(std::lround(length / width)));
    level.spacing.at(i) = length / level.cells.at(i);
    Axis const axis{level.finer.at(i), level.cells.at(i), domain.edges == Edges::wrap};
    level.shrink.at(i) = upload(axis.coarse + 2, [&](int row) {
      if (!is_finest || i == 1) return axis.shrinking(row - 1);
      Taps own;
      for (auto const& [source, weight] : axis.shrinking(row - 1)) {
        if (source >= domain.part.top && source < domain.part.bottom) own[source - domain.part.top] = weight;
      }
      return own;
    });
    int const stride = board_->layout().stride;
    int const first = is_finest ? (i == 0 ? domain.grid().top : domain.grid().left) - plane_padding : 0;
    int const count = !is_finest ? axis.fine
                      : i == 0   ? static_cast<int>(board_->plane_cells() / stride)
                                 : stride;
    level.grow.at(i) = upload(count, [&](int row) { return axis.growing(first + row); });
  }
  // A filter reads and writes whole blocks, from the second column on too.
  level.stride = round_up(level.cells[0] + 2, block) + block;
  auto const rows_of = [&](int count) {
    return device.allocate(sizeof(std::int32_t) * level.stride * round_up(count, block));
  };
  level.half = rows_of(std::max(level.finer[1], level.grow[1].count));
  level.heights = rows_of(level.cells[1] + 2);
  level.sum = rows_of(level.cells[1]);
  levels_.push_back(std::move(level));
}

void SpeedUp::filter(Filter const& filter, View const& from, int columns, View const& to, bool turns,
                     Buffer const& stand_in) {
  board_->device().launch(
      filter_.with(from.buffer, Int2{from.offset, from.stride}, stand_in, columns, filter.rows,
                   filter.weights, filter.taps, to.buffer, Int2{to.offset, to.stride}, turns ? 1 : 0),
      {divide_up(columns, block), divide_up(filter.count, block)});
}

void SpeedUp::gather() {
  Level const& finest = levels_.front();
  if (!board_->domain().is_whole()) board_->device().fill(finest.half, 0);
  filter(finest.shrink[0], {(*board_)[plane::envelope], board_->map_origin(), board_->layout().stride},
         board_->map().size().width, {finest.half, board_->domain().part.left * finest.stride, finest.stride},
         true, stand_in_);
  if (board_->team().alone()) return;
  std::size_t const pitch = finest.stride * sizeof(std::int32_t);
  for (int row = 0; row < finest.finer[1]; row += rows_a_sum) {
    auto const count = static_cast<std::size_t>(std::min(rows_a_sum, finest.finer[1] - row));
    BufferRows const piece{pitch, 0, static_cast<std::size_t>(row), pitch, count};
    std::vector<std::int32_t> totals(count * finest.stride);
    board_->device().read(sums(), totals.data(), piece);
    board_->device().write(sums(), board_->team().combined(std::move(totals), std::plus()).data(), piece);
  }
}

Response SpeedUp::response_of(std::size_t level, Heading wind) const {
  auto const [along, down] = levels_[level].spacing;
  if (level % 2 == 0) std::swap(wind[0], wind[1]);
  double const scale = quantum_ * speed_up_unit;
  double const bend = -scale * (level == 0 ? finest_bend_gain : bend_gain) * levels_[level].width;
  double const rise = level == 0 ? scale * rise_gain : 0;
  auto const real = [](double value) { return static_cast<float>(value); };
  return {{real(bend * wind[0] * wind[0] / (along * along)), real(bend * wind[1] * wind[1] / (down * down))},
          real(bend * wind[0] * wind[1] / (2 * along * down)),
          {real(rise * wind[0] / (2 * along)), real(rise * wind[1] / (2 * down))}};
}

void SpeedUp::spread(Heading wind) {
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    Level const& level = levels_[i];
    View const half{level.half, 0, level.stride};
    if (i > 0) {
      Level const& finer = levels_[i - 1];
      filter(level.shrink[0], {finer.heights, finer.stride + 1, finer.stride}, level.finer[1], half, true);
    }
    filter(level.shrink[1], half, level.cells[0] + 2, {level.heights, 0, level.stride}, false);
  }
  for (std::size_t i = levels_.size(); i-- > 0;) {
    Level const& level = levels_[i];
    board_->device().launch(respond_.with(level.heights, level.stride, level.cells[0], response_of(i, wind),
                                          i + 1 == levels_.size() ? 1 : 0, level.sum),
                            {divide_up(level.cells[0], block), level.cells[1]});
    View const half{level.half, 0, round_up(level.grow[1].count, block)};
    filter(level.grow[1], {level.sum, 0, level.stride}, level.cells[0], half, true);
    filter(level.grow[0], half, level.grow[1].count,
           i > 0 ? View{levels_[i - 1].sum, 0, levels_[i - 1].stride}
                 : View{(*board_)[plane::speed_up], 0, board_->layout().stride},
           false);
  }
}

}  // namespace slipface
