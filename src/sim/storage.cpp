#include "sim/storage.hpp"

#include "base/error.hpp"
#include "parallel/threads.hpp"
#include "platform/vectors.hpp"
#include "sim/process.hpp"

namespace slipface {
namespace {

/// A smaller map costs little when it is whole, and then the host waits for the device less often.
constexpr std::size_t least_cells_in_patches = std::size_t{1} << 23U;
/// A step takes longer in patches, so a map that is restless on more than this share is kept whole.
constexpr double most_restless_share = 0.1;

/// Empty if nothing does.
std::string_view what_needs_whole_map(Settings const& settings, Team const& team, ScheduleKind schedule) {
  if (!team.alone()) return "a run on several ranks";
  if (schedule == ScheduleKind::two_pass) return "the two-pass schedule";
  if (settings[param::edges] == Edges::wrap) return "--edges wrap";
  if (settings[param::sedimentation] > 0) return "--sedimentation";
  for (ProcessKind const* kind : processes_for(settings)) {
    if (!kind->needs_whole_map.empty()) return kind->needs_whole_map;
  }
  return {};
}

/// A slope on which every model surely leaves the scene's sand alone, whatever the angle of the cell.
double surely_stable_slope(Scene const& scene) {
  Settings const& settings = scene.settings();
  // Rounding to quanta is well within this.
  double slope = 0.99 * scene.least_slope();
  // The drop to a corner is made of two drops, at different cells.
  if (scene.model().crosses_corners()) slope *= 0.7;
  // Wind adds at most strength / (strength + 3) of a slope of repose.
  if (wind_tilts_ground(settings)) slope *= 3 / (settings[param::wind_strength] + 3);
  return slope;
}

/// Sets a flag for each of `count` cells on which the way down is steeper than 1. Slopes are drops times the
/// two scales. The rows are read a cell beyond each end, and a cell with no data is no way down.
void flag_steep_cells(float const* above, float const* row, float const* below, int count, float across,
                      float down, std::uint8_t* flags) {
  auto const drop = [](float here, float first, float second) {
    float const one = here > first ? here - first : 0;
    float const other = here > second ? here - second : 0;
    return one > other ? one : other;
  };
  for (int x = 0; x < count; ++x) {
    float const along = drop(row[x], row[x - 1], row[x + 1]) * across;
    float const aside = drop(row[x], above[x], below[x]) * down;
    flags[x] |= along * along + aside * aside > 1 ? 1 : 0;
  }
}

/// 1 for each column in which one of those rows has a cell that is steep, or under a force.
std::vector<std::uint8_t> restless_columns(Scene const& scene, Rows rows) {
  Field<float> const& surface = *scene.first().surface;
  Map const& force = scene.first()[control::force];
  double const slope = surely_stable_slope(scene);
  auto const across = static_cast<float>(1 / (slope * scene.cell().x));
  auto const down = static_cast<float>(1 / (slope * scene.cell().y));
  int const last = surface.width() - 1;
  std::vector<std::uint8_t> flags(surface.width());
  for (int y = rows.top; y < rows.bottom; ++y) {
    float const* above = &surface.clamped(0, y - 1);
    float const* below = &surface.clamped(0, y + 1);
    platform::with_wide_vectors<flag_steep_cells>(above + 1, surface.row(y) + 1, below + 1, last - 1, across,
                                                  down, flags.data() + 1);
    for (int const x : {0, last}) {
      std::array const beside{surface.clamped(x - 1, y), surface(x, y), surface.clamped(x + 1, y)};
      platform::with_wide_vectors<flag_steep_cells>(above + x, &beside[1], below + x, 1, across, down,
                                                    &flags[x]);
    }
    for (int x = 0; force && x <= last; ++x) flags[x] = (*force)(x, y) != 0 ? 1 : flags[x];
  }
  return flags;
}

}  // namespace

bool may_use_patches(Settings const& settings, Team const& team) {
  return settings[param::storage] != Storage::whole &&
         what_needs_whole_map(settings, team, settings[param::schedule]).empty();
}

bool storage_depends_on_slopes(Scene const& scene, Tuning tuning) {
  return tuning.storage == Storage::automatic && scene.size().cells() >= least_cells_in_patches &&
         what_needs_whole_map(scene.settings(), scene.team(), tuning.schedule).empty();
}

std::optional<std::vector<Rect>> restless_ground(Scene const& scene, Tuning tuning) {
  bool const is_asked = tuning.storage == Storage::patches;
  std::string_view const obstacle = what_needs_whole_map(scene.settings(), scene.team(), tuning.schedule);
  if (is_asked && !obstacle.empty())
    throw InputError("--storage patches cannot be had, since {} needs the whole map.\nLeave one of them out.",
                     obstacle);
  if (!is_asked && !storage_depends_on_slopes(scene, tuning)) return std::nullopt;

  PatchSet restless(scene.cells());
  Field<std::uint8_t>& flags = restless.flags();
  in_parallel(flags.height(), tuning.threads, [&](int row) {
    std::vector<std::uint8_t> const columns =
        restless_columns(scene, {row * patch_side, std::min((row + 1) * patch_side, scene.size().height)});
    for (int x = 0; x < scene.size().width; ++x) flags(x / patch_side, row) |= columns[x];
  });
  if (!is_asked && static_cast<double>(std::ranges::count(flags, 1)) >
                       most_restless_share * static_cast<double>(flags.cells()))
    return std::nullopt;
  return restless.areas();
}

}  // namespace slipface
