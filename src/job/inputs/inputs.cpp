#include "job/inputs/inputs.hpp"

#include "base/error.hpp"
#include "job/inputs/retiming.hpp"
#include "job/inputs/wind_input.hpp"

namespace slipface {
namespace {

bool is_present(Path const& path) {
  std::error_code error;
  std::vector<Path> const files = files_of_input(path);
  return !files.empty() && exists(files.front(), error);
}

Handed const* handed_as(Path const& name, HandedFiles const& handed) {
  auto const found = handed.find(name);
  return found != handed.end() ? &found->second : nullptr;
}

Shape read_shape(MapReader const& maps, MeshReader const& meshes, MapUse const& use, Path const& path,
                 Handed const* handed, Reporter const& reporter) {
  if (Mesh const* mesh = std::get_if<Mesh>(handed)) return meshes.placed(*mesh, path);
  if (handed == nullptr && is_mesh(path)) return meshes.read_frame(path);
  return Shape({.underside = maps.read(use, path, handed, reporter)}, path.string());
}

Map& place_in(Maps& maps, MapUse const& use) {
  return use.is_input() ? maps.surface : maps.controls[use.control];
}

}  // namespace

Inputs::Inputs(Settings settings, std::optional<int> start_frame, Reporter const& reporter,
               HandedFiles const& handed, Team team)
    : settings_(std::move(settings)), start_(start_frame.value_or(0)) {
  auto const pattern = [&](Path const& path) {
    return start_frame ? FramePattern::of_input(path) : FramePattern::still(path);
  };
  tracks_.push_back({MapUse{"input"}, pattern(settings_[param::input])});
  first_.surface_is_animated = tracks_.back().pattern.animated();
  for (Control const* control : all_controls()) {
    if (!control->file(settings_)) continue;
    tracks_.push_back({MapUse{std::string(control->name), control}, pattern(settings_[*control])});
    first_.angles_are_animated |= control == &control::angles && tracks_.back().pattern.animated();
  }
  for (Path const& collider : settings_.all(param::collider)) {
    tracks_.push_back({MapUse{"collider", nullptr, first_.colliders.size()}, pattern(collider)});
    first_.colliders.emplace_back();
  }

  Path const path = tracks_.front().file_at(start_, start_);
  reader_ = std::make_shared<MapReader const>(settings_, path, handed_as(path, handed), reporter, team);
  first_.surface = reader_->first_surface();
  if (settings_.has(param::wind_record))
    first_.wind = Sealed(read_wind_over(facts().header, settings_, reporter));
  if (int const less = facts().repeats_border ? 1 : 0; !team.alone())
    first_.share = {{facts().header.size.width - less, facts().header.size.height - less}, team};
  meshes_ = std::make_shared<MeshReader>(settings_, facts());
  for (Track& track : tracks_) open(track, handed, reporter);
  meshes_->check_names();
  if (start_frame) keep_pace(settings_, first_, reader_->file_facts().cell, facts().cell, reporter);
}

void Inputs::set_model(std::string const& name, Reporter const& reporter) {
  settings_.set(param::model, name).check_all_apply();
  keep_pace(settings_, first_, reader_->file_facts().cell, facts().cell, reporter);
}

void Inputs::open(Track& track, HandedFiles const& handed, Reporter const& reporter) {
  Path const path = track.file_at(start_, start_);
  if (track.collider && !handed.contains(path) && is_mesh(path)) {
    auto [shape, way, side_files] = meshes_->open(path, track.pattern.animated(), reporter);
    first_.colliders[*track.collider] = std::move(shape);
    track.way = std::move(way);
    track.side_files = std::move(side_files);
  } else if (!track.is_input()) {
    read_track(first_, track, path, handed_as(path, handed), reporter);
  }
  if (!track.pattern.animated()) return;
  if (!track.collider) {
    track.sequence = std::make_shared<MapSequence const>(
        [reader = reader_, track, start = start_](int frame) {
          Path const file = track.file_at(start + frame, start);
          return Map(reader->read(track, file, nullptr, Reporter()), file.string());
        },
        track.control);
  } else if (settings_[param::time_scale] != 1) {
    track.way = std::make_shared<ColliderWay const>(
        [reader = reader_, meshes = meshes_, track, start = start_](double frame) {
          return read_shape(*reader, *meshes, track, track.file_at(start + static_cast<int>(frame), start),
                            nullptr, Reporter());
        },
        ColliderWay::Poses::on_frames);
  }
}

std::vector<std::string> Inputs::options_in_use() const {
  std::vector<std::string> options;
  for (Track const& track : std::span(tracks_).subspan(1)) options.push_back(track.option);
  if (first_.wind) options.emplace_back(param::wind_record.name);
  return options;
}

Path Inputs::Track::file_at(int frame, int start) const {
  Path path = pattern.at(frame);
  if (!pattern.animated() || is_present(path)) return path;
  bool const starts_later = frame == start && is_present(pattern.at(frame + 1));
  // Nothing acts before the first frame after the start, so a control may begin there.
  if (starts_later && !is_input()) return pattern.at(frame + 1);
  throw InputError(
      "frame {} of the {} sequence is missing: there is no {}.\n{}", frame, option, path.string(),
      starts_later     ? fmt::format("If the sequence begins at {0}, give --start-frame {0}.", frame + 1)
      : frame == start ? "Check the pattern, and give the sequence's first frame as --start-frame."
                       : "Supply it, or end --frames before it.");
}

double Inputs::time_of(int frame) const {
  double const time = (frame - start_) * settings_[param::time_scale];
  // So that ten frames at a scale of 0.1 need no second file.
  return std::abs(time - std::round(time)) < 1e-5 ? std::round(time) : time;
}

void Inputs::read_track(Maps& maps, Track const& track, Path const& path, Handed const* handed,
                        Reporter const& reporter) const {
  if (track.collider) {
    maps.colliders[*track.collider] = read_shape(*reader_, *meshes_, track, path, handed, reporter);
  } else {
    place_in(maps, track) = Map(reader_->read(track, path, handed, reporter), path.string());
  }
}

void Inputs::update(Maps& maps, int frame) const {
  for (Track const& track : tracks_) {
    if (track.sequence) {
      place_in(maps, track) = track.sequence->over(time_of(frame - 1), time_of(frame));
    } else if (track.pattern.animated() && !track.way) {
      read_track(maps, track, track.file_at(frame, start_), nullptr, Reporter());
    }
  }
  update_ways(maps, frame);
}

void Inputs::update_ways(Maps& maps, int frame) const {
  for (Track const& track : tracks_) {
    if (!track.way || frame == start_) continue;
    std::vector<MotionSegment> const& segments = maps.ways[*track.collider] =
        track.way->segments(time_of(frame - 1), time_of(frame));
    maps.colliders[*track.collider] = shape_on(segments.back(), 1);
  }
}

void Inputs::replace(Maps& maps, std::string_view option, std::size_t index, Handed const& handed,
                     Reporter const& reporter) const {
  auto const track = std::ranges::find_if(tracks_, [&](Track const& each) {
    return each.option == option && each.collider.value_or(0) == index;
  });
  if (track == tracks_.end() || track->pattern.animated() || track->way) {
    throw InputError(
        "--{} cannot be changed: {}.\nGive it as an array from the start, with values that do nothing until "
        "it is wanted.",
        option,
        track == tracks_.end()      ? "the simulation began without that one"
        : track->pattern.animated() ? "it follows a sequence of files"
                                    : "it follows the animation in its file");
  }
  if (track->collider && maps.poses.contains(index))
    throw InputError("collider {} has been given a pose, and so is rigid.\nMove it by its pose alone.",
                     index);
  read_track(maps, *track, track->pattern.at(start_), &handed, reporter);
}

void Inputs::pose(Maps& maps, std::size_t index, RigidPose pose) const {
  auto const track = std::ranges::find(tracks_, std::optional(index), &Track::collider);
  if (track == tracks_.end())
    throw InputError(
        "there is no collider {}: the simulation has {}.\nGive each with --collider from the start.", index,
        maps.colliders.size());
  if (track->pattern.animated() || track->way || maps.colliders[index] != first_.colliders[index] ||
      maps.colliders[index]->mesh.triangles.empty())
    throw InputError(
        "collider {} is animated, has been replaced, or is no mesh, so it takes no pose.\nGive it as one "
        "mesh that does not change.",
        index);
  Point const& origin = meshes_->origin();
  pose.move = sum_of(pose.move, offset_of(origin, pose.turn(origin)));
  maps.poses[index] = pose;
}

void Inputs::expect_changes(std::string_view option) {
  first_.surface_is_animated |= option == param::input.name;
  first_.angles_are_animated |= option == control::angles.name && first_[control::angles];
}

Maps Inputs::load(int frame) const {
  Maps maps = first_;
  if (frame != start_) update(maps, frame);
  return maps;
}

FileSet Inputs::check_frames(int last) const {
  FileSet all;
  all.add(settings_[param::config]);
  all.add(settings_[param::wind_record]);
  for (Track const& track : tracks_) {
    for (Path const& file : files_of_input(track.file_at(start_, start_))) all.add(file);
    for (Path const& file : track.side_files) all.add(file);
    for (int frame = start_ + 1; track.pattern.animated() && frame <= last_file_for(last); ++frame) {
      Path const path = track.file_at(frame, start_);
      for (Path const& file : files_of_input(path)) all.add(file);
      if (!is_mesh(path)) reader_->check(track, path);
    }
  }
  return all;
}

std::vector<InputFile> Inputs::files_at(int frame) const {
  std::vector<InputFile> files;
  for (Track const& track : tracks_) {
    if (frame == start_) {
      files.push_back({track.option, track.file_at(frame, start_), track.pattern.animated()});
      for (Path const& file : track.side_files) files.push_back({track.option, file});
    } else if (track.pattern.animated()) {
      for (int number = last_file_for(frame - 1) + 1; number <= last_file_for(frame); ++number)
        files.push_back({track.option, track.file_at(number, start_), true});
    }
  }
  return files;
}

}  // namespace slipface
