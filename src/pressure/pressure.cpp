#include "pressure/pressure.hpp"

#include "base/error.hpp"
#include "engine/kernel_files.hpp"
#include "grid/rect_index.hpp"
#include "grid/regions.hpp"

namespace slipface {
namespace {

/// The weight of a full block, as in the kernels.
constexpr double block_units = 0x1p22;
/// With as much again in forces, a load times the spread still fits 64 bits.
constexpr double most_layers = 65536;
/// Changes are found in squares of this side.
constexpr int change_side = 16;

int layers_in(float column) { return std::max(1, static_cast<int>(std::ceil(column / block_units))); }

}  // namespace

Pressure::Pressure(Device& device, Size size, CellSize cell, Settings const& settings)
    : device_(&device),
      cell_(cell),
      floor_(settings[param::floor]),
      layer_height_(cell.shorter() / slope_of(settings[param::spread_angle])),
      pascals_a_unit_(settings[param::density] * settings[param::gravity] * layer_height_ / block_units),
      pascals_(size),
      loads_(device.allocate(size.cells() * sizeof(std::int64_t))),
      spread_loads_(device.allocate(loads_.bytes())) {
  // Along the longer side of an oblong cell a smaller share spreads the load equally far.
  auto const share = [&](double side) {
    return static_cast<std::int32_t>(settings[param::spread] * block_units * cell.shorter() * cell.shorter() /
                                     (side * side));
  };
  spread_ = {share(cell.x), share(cell.y)};
  spread_across_ = device.kernel(program(), "spread_across");
  spread_down_and_add_ = device.kernel(program(), "spread_down_and_add");
}

std::string Pressure::program() { return scalar_program({"pressure/pressure.cl"}); }

Field<float> const& Pressure::update(Field<float> const& heights, Field<float> const& newtons) {
  if (heights.size() != pascals_.size() || (!newtons.empty() && newtons.size() != heights.size())) {
    throw InputError("the maps for pressure are not all {}x{}.\nMake them match.", pascals_.width(),
                     pascals_.height());
  }
  Field<float> columns = mapped(heights, [&](float height) {
    double const layers = std::isnan(height) ? -1 : std::max(0.0, height - floor_) / layer_height_;
    if (layers > most_layers) {
      throw InputError(
          "a height of {:.6g} is {:.3g} pressure layers above the floor; the limit is {}.\n"
          "Raise --floor, or check --height-scale and --cell-size.",
          height, layers, most_layers);
    }
    return static_cast<float>(layers * block_units);
  });
  Field<float> forces = mapped(newtons, [&](float force) {
    double const units = force / cell_.area() / pascals_a_unit_;
    if (std::abs(units) > most_layers * block_units) {
      throw InputError(
          "a force of {:.6g} N on one cell is too great; the limit here is {:.3g} N.\nCheck --force.", force,
          most_layers * block_units * pascals_a_unit_ * cell_.area());
    }
    return static_cast<float>(units);
  });
  std::vector<Rect> const cones = changed_cones(columns, forces);
  columns_ = std::move(columns);
  forces_ = std::move(forces);
  work_ = 0;
  if (cones.empty()) return pascals_;
  device_columns_ = device_->upload(columns_.values());
  device_forces_ = forces_.empty() ? Buffer() : device_->upload(forces_.values());
  int const layers = layers_in(*std::max_element(columns_.begin(), columns_.end()));
  for (Rect const cone : cones) compute(cone, layers);
  return pascals_;
}

/// A change in layer n reaches n cells to each side on the floor.
std::vector<Rect> Pressure::changed_cones(Field<float> const& columns, Field<float> const& forces) const {
  Rect const map = Rect::of(columns.size());
  if (columns_.empty() || forces.size() != forces_.size()) return {map};
  Field<int> reach({divide_up(map.right, change_side), divide_up(map.bottom, change_side)}, 0);
  for (int y = 0; y < map.bottom; ++y) {
    for (int x = 0; x < map.right; ++x) {
      if (columns(x, y) == columns_(x, y) && (forces.empty() || forces(x, y) == forces_(x, y))) continue;
      if ((columns(x, y) < 0) != (columns_(x, y) < 0)) return {map};
      int& square = reach(x / change_side, y / change_side);
      square = std::max(square, layers_in(std::max(columns(x, y), columns_(x, y))));
    }
  }
  std::vector<Rect> cones =
      find_regions(mapped(reach, [](int n) -> std::uint8_t { return n > 0 ? 1 : 0; }), true).bounds;
  for (Rect& cone : cones) {
    Field<int> const part = cropped(reach, cone);
    cone = cone.scaled(change_side).grown(*std::max_element(part.begin(), part.end())).clipped(map);
  }
  return merge_overlapping(cones);
}

/// Each layer is needed one cell further out than the one below it.
void Pressure::compute(Rect area, int layers) {
  Rect const map = Rect::of(columns_.size());
  Int2 const size = to_int2(map.size());
  for (int layer = layers - 1; layer >= 0; --layer) {
    Rect const needed = area.grown(layer).clipped(map);
    Rect const taller = Rect{needed.left, needed.top - 1, needed.right, needed.bottom + 1}.clipped(map);
    std::int32_t const is_top = layer == layers - 1 ? 1 : 0;
    if (is_top == 0) {
      device_->launch(
          spread_across_.with(to_int4(taller), size, device_columns_, loads_, spread_[0], spread_loads_),
          taller.size());
    }
    device_->launch(spread_down_and_add_.with(to_int4(needed), size, device_columns_, device_forces_,
                                              spread_loads_, spread_[1], layer, is_top, loads_),
                    needed.size());
    work_ += needed.size().cells();
  }
  Field<std::int64_t> loads(area.size());
  constexpr std::size_t cell_bytes = sizeof(std::int64_t);
  device_->read(loads_, loads.begin(),
                {map.right * cell_bytes, area.left * cell_bytes, static_cast<std::size_t>(area.top),
                 loads.width() * cell_bytes, static_cast<std::size_t>(loads.height())});
  for (int y = area.top; y < area.bottom; ++y) {
    for (int x = area.left; x < area.right; ++x) {
      auto const load = static_cast<double>(loads(x - area.left, y - area.top));
      pascals_(x, y) = columns_(x, y) < 0 ? NAN : static_cast<float>(load * pascals_a_unit_);
    }
  }
}

}  // namespace slipface
