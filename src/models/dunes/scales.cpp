#include "models/dunes/scales.hpp"

#include "base/error.hpp"

namespace slipface {
namespace {

constexpr double usual_dune_size = 20;
// For cells of one unit; see WindScales. They are calibrated with the constants of dunes.cpp.
constexpr double steps_a_look = 8;
constexpr double steps_a_spell = 64;

}  // namespace

double cells_a_unit(Settings const& settings, CellSize cell) {
  return dune_size(settings, cell) / least_dune_cells / cell.shorter();
}

double dune_size(Settings const& settings, CellSize cell) {
  double const least = least_dune_cells * std::max(cell.x, cell.y);
  double const most = most_dune_cells * cell.shorter();
  double const size = settings.find(param::dune_size).value_or(std::clamp(usual_dune_size, least, most));
  // Ten cells of 0.1 make 1, however those round.
  if (size < least * (1 - 1e-6)) {
    throw InputError(
        "--dune-size {} is under {} cells, which are too few to shape a dune.\n"
        "Use {:.6g} or more, or a finer map.",
        size, least_dune_cells, least);
  }
  if (size > most * (1 + 1e-6)) {
    throw InputError("--dune-size {} is over the limit of {} cells.\nUse {:.6g} or less, or a coarser map.",
                     size, most_dune_cells, most);
  }
  return size;
}

WindScales wind_scales(Settings const& settings, CellSize cell) {
  double const n = cells_a_unit(settings, cell);
  auto const look = static_cast<int>(std::lround(steps_a_look * n * n));
  // A shadow grows by a cell a step.
  return {flat_flux * cell.shorter() * cell.shorter(), look,
          round_up(static_cast<int>(std::lround(steps_a_spell * n)), look)};
}

}  // namespace slipface
