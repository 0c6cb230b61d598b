#include "contact/spray/parcels.hpp"

#include "base/hash.hpp"

namespace slipface::contact {
namespace {

constexpr char const* parcels_part = "parcels";
constexpr char const* parcel_colors_part = "parcel colours";

/// In cubes of a cell's shorter side.
constexpr double least_parcel = 1.0 / 16;
/// Flying sand slows by this times its speed squared, in metres: coarse sand falls at 7 m/s. On large cells a
/// parcel stands for a cloud that shields itself, so the drag over a cell's length has a limit.
constexpr double air_drag = 0.2;
constexpr double most_drag_a_cell = 0.004;
/// In metres a second, at a --wind-strength of 1.
constexpr double wind_near_ground = 3;

}  // namespace

Parcels::Parcels(Workspace& workspace, Units const& units, Settings const& settings)
    : workspace_(workspace),
      units_(units),
      least_size_(static_cast<int>(std::clamp(
          least_parcel * units.quanta() * units.length * units.length / units.cell.area(), 1.0, 0x1p24))),
      count_(workspace.kernel("count_parcels")),
      close_up_(workspace.kernel("close_up_parcels")),
      watched_(workspace.device().log().watch(
          [this](std::uint64_t sum) { return workspace_.device().checksum(parcels_, sum); })) {
  Press& press = workspace.press;
  // Without momentum, sand flies only when a solid drops it over frozen ground.
  press.most_parcels = workspace.has_momentum() ? settings[param::max_grains] : parcel_run;
  press.parcel_size = least_size_;
  press.spray = workspace.has_momentum() ? real(settings[param::spray]) : 0;
  press.air_drag = real(std::min(air_drag * units.length, most_drag_a_cell));
  if (workspace.has_momentum() && settings.has(param::wind)) {
    Heading const heading = heading_of(settings[param::wind]);
    double const speed =
        std::min(wind_near_ground * settings[param::wind_strength] / units.speed, speed_limit / 8.0);
    press.wind[0] = real(speed * heading[0]);
    press.wind[1] = real(speed * heading[1]);
  }
  Device& device = workspace.device();
  parcels_ = device.allocate(press.most_parcels * sizeof(Parcel));
  if (workspace.has_color()) {
    workspace.parcel_colors = device.allocate(press.most_parcels * sizeof(Rgb));
    kept_colors_ = device.allocate(press.most_parcels * sizeof(Rgb));
  }
  landings_ = device.allocate(press.most_parcels * sizeof(int));
  counts_ = device.allocate(divide_up(press.most_parcels, parcel_run) * sizeof(int));
}

std::vector<Parcel> Parcels::with_refuges(Maps const& maps) const {
  Size const size = units_.map.size();
  Map const& mask = maps[control::mask];
  auto const is_free = [&](int x, int y) {
    return size.contains(x, y) && !std::isnan((*maps.surface)(x, y)) && (!mask || (*mask)(x, y) != 0);
  };
  std::vector<Parcel> parcels = read();
  for (Parcel& parcel : parcels) {
    int const left = parcel.last_free[0] - units_.map.left;
    int const top = parcel.last_free[1] - units_.map.top;
    if (parcel.amount == 0 || is_free(left, top)) continue;
    // Cells at random, from ever further around.
    for (int reach = parcel_sight; reach < 2 * (size.width + size.height); reach += 1 + reach / 256) {
      auto const pick = [&](int axis, int middle, int extent) {
        int const first = std::max(middle - reach, 0);
        return first + static_cast<int>(random_bits(workspace_.press.key, parcel.id, reach, axis) %
                                        (std::min(middle + reach, extent) - first));
      };
      int const x = pick(0, left, size.width);
      int const y = pick(1, top, size.height);
      if (!is_free(x, y)) continue;
      parcel.last_free[0] = x + units_.map.left;
      parcel.last_free[1] = y + units_.map.top;
      break;
    }
  }
  return parcels;
}

void Parcels::begin_stride(Status const& status) {
  Press& press = workspace_.press;
  if (status.live_parcels > press.most_parcels / 2) {
    press.parcel_size =
        std::min(press.parcel_size + press.parcel_size / 4 + 1, std::min(least_size_, 1 << 12) << 12);
  } else if (status.live_parcels < press.most_parcels / 3) {
    press.parcel_size -= press.parcel_size / 8;
  }
  press.parcel_size = std::max(press.parcel_size, least_size_);
  if (status.parcels - status.live_parcels <= status.parcels / 8) return;
  Device& device = workspace_.device();
  if (!kept_) kept_ = device.allocate(parcels_.bytes());
  int const runs = divide_up(status.parcels, parcel_run);
  workspace_.launch(count_.with(parcels_, status.parcels, counts_), runs);
  workspace_.launch(close_up_.with(parcels_, status.parcels, counts_, kept_, workspace_.status,
                                   workspace_.parcel_colors, kept_colors_),
                    runs);
  std::swap(workspace_.parcel_colors, kept_colors_);
  std::swap(parcels_, kept_);
}

std::vector<Parcel> Parcels::read() const {
  std::vector<Parcel> found(workspace_.read_status().parcels);
  if (!found.empty()) workspace_.device().read(parcels_, found.data(), found.size() * sizeof(Parcel));
  return found;
}

std::vector<Rgb> Parcels::read_colors(std::size_t count) const {
  std::vector<Rgb> found(workspace_.has_color() ? count : 0);
  if (!found.empty())
    workspace_.device().read(workspace_.parcel_colors, found.data(), found.size() * sizeof(Rgb));
  return found;
}

void Parcels::add_grains(std::vector<Grain>& grains, std::vector<Rgb>& colors) const {
  std::vector<Parcel> const parcels = read();
  std::vector<Rgb> const tints = read_colors(parcels.size());
  for (Parcel const& parcel : parcels) {
    if (parcel.amount == 0) continue;
    if (!tints.empty()) colors.push_back(tints[&parcel - parcels.data()]);
    auto const [x, y, z] = parcel.place;
    auto const [right, down, up] = parcel.velocity;
    double const volume = parcel.amount * units_.codec.quantum() * units_.cell.area();
    grains.push_back({{{real((double{x} - units_.map.left) * units_.cell.x),
                        real(units_.codec.to_height(0) + z * units_.length),
                        real((double{y} - units_.map.top) * units_.cell.y)},
                       {real(right * units_.speed), real(up * units_.speed), real(down * units_.speed)},
                       // Grains on the surface have the odd ids.
                       static_cast<std::int32_t>(parcel.id % (1U << 30U) * 2)},
                      real(std::cbrt(0.75 * std::numbers::inv_pi * volume)),
                      real(parcel.age * units_.time),
                      1});
  }
}

void Parcels::save(StateParts& state) const {
  std::vector<Parcel> const found = read();
  state[parcels_part] = bytes_of(std::span(found));
  if (std::vector<Rgb> const colors = read_colors(found.size()); !colors.empty())
    state[parcel_colors_part] = bytes_of(std::span(colors));
}

void Parcels::load(StateParts const& state) {
  if (!state.contains(parcels_part)) return;
  std::vector<Parcel> found(std::clamp(workspace_.read_status().parcels, 0, workspace_.press.most_parcels));
  load_part(state, parcels_part, std::as_writable_bytes(std::span(found)));
  write(found);
  if (!workspace_.has_color() || found.empty()) return;
  std::vector<Rgb> colors(found.size());
  load_part(state, parcel_colors_part, std::as_writable_bytes(std::span(colors)));
  send_all(workspace_.device(), workspace_.parcel_colors, colors);
}

}  // namespace slipface::contact
