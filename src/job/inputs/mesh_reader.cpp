#include "job/inputs/mesh_reader.hpp"

#include "base/error.hpp"
#include "grid/affine.hpp"

namespace slipface {
namespace {

/// How far a segment may stray from a collider's true way, in shorter sides of a cell.
constexpr double cells_astray = 0.1;
/// A clip whose first key comes so many seconds after the start frame gets a warning.
constexpr double late_start = 2;

/// Adds the patterns that match to `used`.
bool is_chosen(std::vector<std::string> const& names, std::vector<std::string> const& patterns,
               std::set<std::string>& used) {
  bool found = false;
  for (std::string const& pattern : patterns) {
    if (std::ranges::none_of(names, [&](std::string const& name) { return matches(pattern, name); }))
      continue;
    used.insert(pattern);
    found = true;
  }
  return found;
}

template <typename Named>
std::vector<std::string> names_in(std::vector<Named> const& all) {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (Named const& each : all) names.push_back(each.name);
  return names;
}

void refuse_unused(AnyParameter const& option, std::vector<std::string> const& patterns,
                   std::set<std::string> const& used, std::vector<std::string> const& known) {
  for (std::string const& pattern : patterns) {
    if (used.contains(pattern)) continue;
    throw InputError("--{} \"{}\" matches nothing in any collider.\n{}", option.name, printable(pattern),
                     known.empty()
                         ? "Leave it out: there is nothing to choose from."
                         : fmt::format("Choose from {}; `slipface info` lists them all.", listed(known)));
  }
}

}  // namespace

MeshReader::MeshReader(Settings const& settings, InputFacts const& facts)
    : objects_(settings.all(param::collider_only)),
      clips_(settings.all(param::collider_clip)),
      start_seconds_(settings[param::collider_start]),
      frame_seconds_(clip_frame_seconds(settings)),
      scale_(settings[param::collider_scale]),
      tolerance_(cells_astray * facts.cell.shorter()),
      has_z_up_(settings[param::collider_up] == UpAxis::z),
      offset_(settings[param::collider_offset]) {
  if (settings[param::collider_origin] != MeshOrigin::centre) return;
  offset_[0] += facts.header.size.width * facts.cell.x / 2;
  offset_[2] += facts.header.size.height * facts.cell.y / 2;
}

std::vector<int> MeshReader::chosen_objects(SceneContents const& contents, Path const& path,
                                            std::set<std::string>& used) const {
  std::vector<int> chosen;
  for (int i = 0; i < std::ssize(contents.objects); ++i) {
    SceneObject const& object = contents.objects[i];
    std::vector<std::string> names = object.aliases;
    names.push_back(object.name);
    if (!objects_.empty() && !is_chosen(names, objects_, used)) continue;
    if (!object.fault.empty())
      throw InputError("\"{}\" in {} {} Or leave it out with --collider-only.", object.name, path.string(),
                       object.fault);
    chosen.push_back(i);
  }
  return chosen;
}

std::vector<int> MeshReader::chosen_clips(SceneContents const& contents, Path const& path,
                                          std::set<std::string>& used) const {
  std::vector<int> chosen;
  for (int i = 0; i < std::ssize(contents.clips); ++i) {
    if (is_chosen({contents.clips[i].name}, clips_, used)) chosen.push_back(i);
  }
  if (!chosen.empty() || contents.clips.empty()) return chosen;
  if (clips_.empty() || contents.clips.size() == 1) return {0};
  throw InputError("--collider-clip matches no clip of {}.\nChoose from {}.", path.string(),
                   listed(names_in(contents.clips)));
}

Shape MeshReader::placed(Mesh mesh, Path const& name, bool turns) const {
  for (Point& vertex : mesh.vertices) {
    if (turns) vertex = z_up_to_y_up(vertex);
    vertex = sum_of(scaled(vertex, scale_), offset_);
  }
  return Shape({.mesh = with_y_and_z_swapped(std::move(mesh))}, name.string());
}

Shape MeshReader::shape_of(Animation const& animation, Path const& path, double frames) const {
  Mesh mesh = animation.at(start_seconds_ + frames * frame_seconds_);
  if (!std::ranges::all_of(mesh.vertices, [](Point const& vertex) { return squared_length(vertex) < 1e61; }))
    fail_scene(path, "it puts a vertex at no finite place");
  return placed(std::move(mesh), path, has_z_up_ && !animation.contents().metres_a_unit);
}

MeshReader::Opened MeshReader::open(Path const& path, bool is_of_sequence, Reporter const& reporter) {
  std::shared_ptr<Animation> const animation = open_animation(path, frame_seconds_, is_of_sequence);
  SceneContents const& contents = animation->contents();
  std::vector<int> const objects = chosen_objects(contents, path, used_objects_);
  if (is_of_sequence && contents.objects.empty()) {
    used_objects_.insert(objects_.begin(), objects_.end());
  } else if (contents.objects.empty()) {
    throw InputError("{} has no mesh with faces.\nExport it again with its meshes.", path.string());
  } else if (objects.empty()) {
    throw InputError(
        "--collider-only matches nothing in {}.\nChoose from {}; `slipface info` lists them all.",
        path.string(), listed(names_in(contents.objects)));
  }
  animation->choose(objects, chosen_clips(contents, path, used_clips_));
  std::ranges::copy(names_in(contents.objects), std::back_inserter(known_objects_));
  std::ranges::copy(names_in(contents.clips), std::back_inserter(known_clips_));
  for (std::string const& warning : contents.warnings)
    reporter.warn(fmt::format("{}: {}.", path.string(), warning));

  std::vector<double> keys = animation->keys();
  if (is_of_sequence || keys.empty()) return {shape_of(*animation, path, 0), nullptr, contents.side_files};
  if (keys.front() > start_seconds_ + late_start) {
    reporter.warn(
        fmt::format("{0} does not move until {1:.6g} s, and the start frame shows {2:.6g} s.\nTo begin with "
                    "its motion, give --collider-start {1:.9g}.",
                    path.string(), keys.front(), start_seconds_));
  }
  for (double& key : keys) key = (key - start_seconds_) / frame_seconds_;
  auto const way = std::make_shared<ColliderWay const>(
      [reader = *this, animation, path](double frames) { return reader.shape_of(*animation, path, frames); },
      animation->has_poses_between_keys() ? ColliderWay::Poses::at_any_time : ColliderWay::Poses::on_keys,
      std::move(keys), tolerance_);
  return {shape_on(way->segments(0, 1e-6).front(), 0), way, contents.side_files};
}

void MeshReader::check_names() const {
  refuse_unused(param::collider_only, objects_, used_objects_, known_objects_);
  refuse_unused(param::collider_clip, clips_, used_clips_, known_clips_);
}

Shape MeshReader::read_frame(Path const& path) const {
  std::unique_ptr<Animation> const animation = open_animation(path, frame_seconds_, true);
  std::set<std::string> used;
  animation->choose(chosen_objects(animation->contents(), path, used),
                    chosen_clips(animation->contents(), path, used));
  return shape_of(*animation, path, 0);
}

}  // namespace slipface
