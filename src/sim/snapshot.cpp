#include "sim/snapshot.hpp"

#include <numeric>

#include "sim/simulation.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

/// All but the heights and the grains.
Snapshot snapshot_of(Simulation& simulation, std::vector<Layer const*> const& layers, Rect window,
                     Sleep::Mark mark) {
  Snapshot taken{.scene = &simulation.scene(),
                 .maps = simulation.maps(),
                 .is_start = simulation.now().frames_begun == 0};
  taken.changed = simulation.board().sleep().changed_since(mark);
  taken.moved = simulation.board().sleep().ever_changed();
  taken.ground.taken = mark;
  for (auto const& process : simulation.processes()) process->add_to(taken);
  for (CarriedCell const& cell : taken.carried) {
    taken.changed.add(Rect::of_cell(cell.x, cell.y));
    taken.moved.add(Rect::of_cell(cell.x, cell.y));
  }
  // Never empty, since a device cannot copy nothing.
  Rect moved = Rect::of_cell(window.left, window.top);
  if (auto const areas = taken.moved.areas(window); !areas.empty())
    moved = std::accumulate(areas.begin(), areas.end(), Rect(), std::mem_fn(&Rect::united));
  for (Layer const* layer : layers) {
    if (!taken.layers.contains(layer))
      taken.layers[layer] = layer->capture(simulation, layer->is_zero_until_moved ? moved : window);
  }
  return taken;
}

}  // namespace

Snapshot Snapshot::of_still(Scene const& scene, Field<Quanta> quanta) {
  PatchSet all(scene.cells());
  all.add(scene.cells());
  return {.scene = &scene,
          .maps = scene.first(),
          .ground = {{std::move(quanta), scene.cells()}},
          .moved = all,
          .changed = all,
          .layers = {{&height_layer(), height_values}, {&sand_layer(), sand_depths({})}}};
}

Field<Quanta> Snapshot::quanta_in(Rect area) const {
  if (is_start) return scene->heights(area);
  Field<Quanta> quanta = ground.stored.in(area);
  for (Quanta& height : quanta) height = without_wall(height);
  for_carried(area, [&](CarriedCell const& cell, std::size_t i) {
    if (cell.is_buried) quanta[i] = cell.surface;
  });
  return quanta;
}

void Snapshot::fill_heights(Rect area, float* heights) const {
  if (maps.surface != scene->first().surface)
    return scene->decode(quanta_in(area).begin(), maps, area, heights);
  std::vector<Rect> const parts = moved.areas(area);
  if (parts == std::vector{area}) return scene->decode(quanta_in(area).begin(), maps, area, heights);
  copy_cells(maps.surface->begin(), scene->cells(), heights, area, area);
  for (Rect const part : parts) copy_cells<float>(heights_in(part).begin(), part, heights, area, part);
}

Field<float> Snapshot::heights_in(Rect area) const {
  Field<float> heights(area.size());
  for (Rect const strip : strips_of(area)) fill_heights(strip, heights.row(strip.top - area.top));
  return heights;
}

std::span<CarriedCell const> Snapshot::carried_in_row(int y, int left, int right) const {
  auto const first_from = [&](int x) {
    return std::ranges::lower_bound(carried, std::pair(y, x), {},
                                    [](CarriedCell const& cell) { return std::pair(cell.y, cell.x); });
  };
  return {first_from(left), first_from(right)};
}

AreaFiller Snapshot::filler(Layer const& layer) const {
  AreaFiller fill = layers.at(&layer)(*this);
  if (!layer.is_zero_until_moved) return fill;
  return [this, fill = std::move(fill), channels = layer.channels](Rect area, float* values) {
    std::vector<Rect> const parts = moved.areas(area);
    if (parts == std::vector{area}) return fill(area, values);
    std::fill_n(values, area.size().cells() * channels, 0.0F);
    for (Rect const part : parts) {
      std::vector<float> found(part.size().cells() * channels);
      fill(part, found.data());
      copy_cells(found.data(), part.widened(channels), values, area.widened(channels),
                 part.widened(channels));
    }
  };
}

Surface::Surface(Snapshot const& snapshot) : snapshot_(&snapshot) {
  Team const team = snapshot.scene->team();
  Size const size = snapshot.scene->size();
  std::vector<Message> messages;
  std::vector<int> ranks;
  for (auto const& [rank, row] :
       {std::pair(team.rank() - 1, 0), std::pair(team.rank() + 1, size.height - 1)}) {
    if (rank < 0 || rank >= team.ranks()) continue;
    messages.push_back(
        {rank, std::string(bytes_of(snapshot.heights_in({0, row, size.width, row + 1}).values()))});
    ranks.push_back(rank);
  }
  if (ranks.empty()) return;
  std::vector<std::string> const rows = team.exchange(std::move(messages), ranks);
  for (std::size_t i = 0; i < ranks.size(); ++i)
    (ranks[i] < team.rank() ? above_ : below_) = unpacked<float>(rows[i]);
}

Surface::Part Surface::around(Rect area) const {
  Rect const band = snapshot_->scene->cells();
  Rect const ring =
      area.grown(1).clipped({0, above_.empty() ? 0 : -1, band.right, band.bottom + (below_.empty() ? 0 : 1)});
  Part part{Field<float>(ring.size()), area.left - ring.left, area.top - ring.top};
  Rect const own = ring.clipped(band);
  snapshot_->fill_heights(own, part.heights.row(own.top - ring.top));
  if (ring.top < own.top) std::copy_n(&above_[ring.left], ring.size().width, part.heights.row(0));
  if (ring.bottom > own.bottom)
    std::copy_n(&below_[ring.left], ring.size().width, part.heights.row(own.bottom - ring.top));
  return part;
}

Field<float> Rider::in(Snapshot const& snapshot, Rect area, bool on_objects) const {
  Field<float> values = ground_.in(area);
  if (!snapshot.carried_riders.contains(plane_)) return values;
  snapshot.for_carried(area, [&](CarriedCell const& cell, std::size_t i) {
    float const own = snapshot.carried_riders.at(plane_)[&cell - snapshot.carried.data()];
    if ((cell.is_buried || on_objects) && !std::isnan(own)) values[i] = own;
  });
  return values;
}

CapturedLayer over_buried_objects(CapturedLayer ground, std::function<float(CarriedCell const&)> value_of) {
  return
      [ground = std::move(ground), value_of = std::move(value_of)](Snapshot const& snapshot) -> AreaFiller {
        return [&, fill = ground(snapshot)](Rect area, float* values) {
          fill(area, values);
          snapshot.for_carried(area, [&](CarriedCell const& cell, std::size_t i) {
            if (cell.is_buried) values[i] = value_of(cell);
          });
        };
      };
}

Snapshot take_snapshot(Simulation& simulation, std::vector<Layer const*> const& layers, HeightsCopy last) {
  Snapshot taken = snapshot_of(simulation, layers, simulation.scene().cells(), last.taken);
  taken.ground.stored = std::move(last.stored);
  simulation.board().refresh(taken.ground.stored, plane::heights, taken.changed);
  for (auto const& process : simulation.processes()) process->add_grains(taken);
  return taken;
}

Snapshot take_window(Simulation& simulation, std::vector<Layer const*> const& layers, Rect window) {
  Snapshot taken = snapshot_of(simulation, layers, window, {});
  taken.ground.stored = simulation.board().copy(plane::heights, window.grown(1));
  return taken;
}

}  // namespace slipface
