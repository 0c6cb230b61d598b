#include "job/checkpoints/checkpoints.hpp"

#include <algorithm>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "sim/saved_planes.hpp"

namespace slipface {
namespace {

/// Enough to fall back on if the newest is damaged.
constexpr std::size_t checkpoints_kept = 3;

/// The newest comes first.
std::vector<Path> checkpoints_in(Path const& folder) {
  std::vector<Path> paths = paths_in(folder);
  std::erase_if(paths,
                [](Path const& path) { return !matches("step.*.checkpoint", path.filename().string()); });
  std::sort(paths.rbegin(), paths.rend());
  return paths;
}

}  // namespace

std::string model_of_checkpoints(Path const& folder) {
  auto const scene_only = [](std::string_view name) {
    return ByteRange{0, name == "scene" ? UINT64_MAX : 0};
  };
  for (Path const& path : checkpoints_in(folder)) {
    if (auto parts = read_checkpoint(path, scene_only)) return from_lines((*parts)["scene"])["model"];
  }
  return {};
}

Checkpoints::Checkpoints(Path folder, SettingsRecord scene, Band const& band)
    : team_(band.team),
      shares_([band](std::string_view name) { return share_of_part(name, band); }),
      folder_(std::move(folder)),
      scene_(std::move(scene)) {
  if (team_.is_root()) remove_abandoned_files(folder_);
}

std::optional<Checkpoint> Checkpoints::load(Path const& path) const {
  auto parts = read_checkpoint(path, shares_, team_.is_root());
  auto const steps = parts ? to_integer((*parts)["steps"]).value_or(0) : 0;
  if (!parts || steps < 1 || steps > INT32_MAX) return std::nullopt;
  return Checkpoint{static_cast<std::uint32_t>(steps), from_lines((*parts)["sequences"]),
                    from_lines((*parts)["scene"]), std::move(*parts)};
}

std::vector<Path> Checkpoints::list() const {
  return team_.is_root() ? checkpoints_in(folder_) : std::vector<Path>();
}

void Checkpoints::write(Path const& path, CheckpointParts const& parts) const {
  std::optional<CheckpointWriter> writer;
  if (team_.is_root()) writer.emplace(path);
  for (auto const& [name, bytes] : parts) {
    Team const holders = shares_(name) ? team_ : Team();
    std::uint64_t const length = holders.sum(bytes.size());
    if (writer) writer->begin_part(name, length);
    holders.stream(bytes, [&](std::string_view piece) {
      if (writer) writer->add(piece);
    });
  }
  if (writer) writer->commit();
  team_.wait_for_all();
}

void Checkpoints::save(Checkpoint checkpoint) const {
  Path const path = folder_ / fmt::format("step.{:010}.checkpoint", checkpoint.steps);
  checkpoint.parts["steps"] = std::to_string(checkpoint.steps);
  checkpoint.parts["scene"] = to_lines(scene_);
  checkpoint.parts["sequences"] = to_lines(checkpoint.sequences);
  if (team_.is_root()) make_folder_like(folder_of(folder_), folder_);
  write(path, checkpoint.parts);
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
    auto checkpoint = load(path);
    if (!checkpoint) {
      rename(path, Path(path) += ".damaged", error);
      reporter.warn(fmt::format("{} is damaged, and is set aside.", path.string()));
      continue;
    }
    require_same(checkpoint->scene, scene_);
    if (!usable(*checkpoint)) continue;
    static_cast<void>(team_.broadcast(path.string()));
    return checkpoint;
  }
  Path const chosen = team_.broadcast("");
  if (chosen.empty()) return std::nullopt;
  auto checkpoint = load(chosen);
  if (!checkpoint) {
    throw InputError("rank {} sees another {} than the first.\nPut the output on a disk that all share.",
                     team_.rank(), chosen.string());
  }
  return checkpoint;
}

void Checkpoints::remove_stale(std::function<bool(Checkpoint const&)> const& still_valid) const {
  for (Path const& path : list()) {
    try {
      auto const checkpoint = load(path);
      if (checkpoint && checkpoint->scene == scene_ && still_valid(*checkpoint)) continue;
    } catch (InputError const&) {
      // It cannot be checked, so it cannot be trusted later either.
    }
    std::error_code error;
    remove(path, error);
  }
}

}  // namespace slipface
