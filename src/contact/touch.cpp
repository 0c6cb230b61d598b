#include "contact/touch.hpp"

#include "base/error.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

constexpr char const* touched_part = "touched";

}  // namespace

TouchingProcess::TouchingProcess(Simulation& simulation)
    : device_(simulation.board().device()),
      size_(simulation.scene().size()),
      touched_(device_.allocate(size_.cells())) {}

void TouchingProcess::save(StateParts& state) { state[touched_part] = bytes_of(read_touched().values()); }

void TouchingProcess::load(StateParts const& state) {
  std::vector<std::byte> cells(size_.cells());
  load_part(state, touched_part, cells);
  device_.write(touched_, cells.data(), cells.size());
}

Field<std::uint8_t> TouchingProcess::read_touched() const {
  Field<std::uint8_t> cells(size_);
  device_.read(touched_, cells.begin(), cells.cells());
  return cells;
}

Field<std::uint8_t> touched_cells(Simulation& simulation) {
  auto const* process = simulation.find<TouchingProcess>();
  return process != nullptr ? process->read_touched() : Field<std::uint8_t>(simulation.scene().size(), 0);
}

Layer const& contact_layer() {
  static Layer const layer{.name = "contact", .is_flags = true, .capture = [](Simulation& simulation) {
                             return scaled_layer(touched_cells(simulation));
                           }};
  return layer;
}

void refuse_full_cover() {
  throw InputError(
      "the collider covers the whole map, and the sand that it displaces has nowhere to go.\n"
      "Give it no-data or alpha 0 where there is no object, raise it, or use --compress 1.");
}

}  // namespace slipface
