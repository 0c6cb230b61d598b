#include "shot/checkpoints.hpp"

#include <algorithm>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

/// Enough to fall back on if the newest is damaged.
constexpr std::size_t checkpoints_kept = 3;

/// None if it is damaged.
std::optional<Checkpoint> load_checkpoint(Path const& path) {
  auto parts = parse_checkpoint(read_file(path));
  auto const steps = parts ? to_integer((*parts)["steps"]).value_or(0) : 0;
  if (!parts || steps < 1 || steps > INT32_MAX) return std::nullopt;
  return Checkpoint{static_cast<std::uint32_t>(steps), from_lines((*parts)["sequences"]),
                    from_lines((*parts)["scene"]), std::move(*parts)};
}

}  // namespace

Checkpoints::Checkpoints(Path folder, SettingsRecord scene)
    : folder_(std::move(folder)), scene_(std::move(scene)) {
  remove_abandoned_files(folder_);
}

std::vector<Path> Checkpoints::list() const {
  std::vector<Path> paths;
  std::error_code error;
  for (auto const& entry : std::filesystem::directory_iterator(folder_, error)) {
    if (entry.path().extension() == ".checkpoint" && entry.path().filename().native().starts_with("step."))
      paths.push_back(entry.path());
  }
  std::sort(paths.rbegin(), paths.rend());
  return paths;
}

void Checkpoints::save(Checkpoint checkpoint) const {
  Path const path = folder_ / fmt::format("step.{:010}.checkpoint", checkpoint.steps);
  checkpoint.parts["steps"] = std::to_string(checkpoint.steps);
  checkpoint.parts["scene"] = to_lines(scene_);
  checkpoint.parts["sequences"] = to_lines(checkpoint.sequences);
  make_folder_like(folder_of(folder_), folder_);
  write_checkpoint(path, checkpoint.parts);
  // Later ones belong to a job that got further; it prunes its own.
  std::vector<Path> older = list();
  std::erase_if(older, [&](Path const& other) { return other > path; });
  std::error_code error;
  for (std::size_t i = checkpoints_kept; i < older.size(); ++i) remove(older[i], error);
}

void Checkpoints::require_same(SettingsRecord const& saved, SettingsRecord const& current) const {
  if (saved == current) return;
  throw InputError(
      "the checkpoints in {} are of another scene, which differs in {}.\n"
      "Go back to those settings, choose another folder, or run without --resume to start afresh.",
      folder_.string(), joined(record_differences(saved, current)));
}

std::optional<Checkpoint> Checkpoints::find(std::function<bool(Checkpoint const&)> const& usable,
                                            Reporter const& reporter) const {
  for (Path const& path : list()) {
    std::error_code error;
    if (!exists(path, error)) continue;
    auto checkpoint = load_checkpoint(path);
    if (!checkpoint) {
      rename(path, Path(path) += ".damaged", error);
      reporter.warn(fmt::format("{} is damaged, and is set aside.", path.string()));
      continue;
    }
    require_same(checkpoint->scene, scene_);
    if (usable(*checkpoint)) return checkpoint;
  }
  return std::nullopt;
}

void Checkpoints::remove_stale(std::function<bool(Checkpoint const&)> const& still_valid) const {
  for (Path const& path : list()) {
    try {
      auto const checkpoint = load_checkpoint(path);
      if (checkpoint && checkpoint->scene == scene_ && still_valid(*checkpoint)) continue;
    } catch (InputError const&) {
      // It cannot be checked, so it cannot be trusted later either.
    }
    std::error_code error;
    remove(path, error);
  }
}

}  // namespace slipface
