#include "c_api/session.hpp"

#include <future>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "c_api/stored_maps.hpp"
#include "contact/bodies/balls.hpp"
#include "job/checkpoints/record.hpp"
#include "job/jobs.hpp"
#include "job/outputs/map_writer.hpp"
#include "parallel/threads.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

/// The driver's own count of threads is fixed by its first user, so it is left at all of them.
Workbench open_for_host(Settings const& settings, Workload const& workload, Reporter const& reporter) {
  static_cast<void>(list_devices());
  return open_workbench(settings, workload, reporter);
}

void require_forces(Settings const& settings) {
  if (!param::collider_forces.suits(settings[param::model]->name))
    throw InputError("--model {} has no poses or forces.\nUse --model avalanche.",
                     settings[param::model]->name);
}

/// Refuses a move that the steps could not follow, since that would end the run.
void check_pace(MotionSegment const& segment, std::size_t index, Scene const& scene) {
  Point const vertex = with_y_and_z_swapped({{segment.to->mesh.vertices.front()}}).vertices.front();
  auto const& [from, to] = segment.poses.value_or(std::array<RigidPose, 2>());
  double const speed = length_of(offset_of(to(vertex), from(vertex))) / frame_seconds(scene.settings());
  double const fastest =
      speed_limit / 8.0 * std::sqrt(scene.settings()[param::gravity] * scene.cell().shorter());
  if (speed > fastest)
    throw InputError(
        "the pose moves collider {} at {:.3g} m/s, and the steps can follow {:.3g}.\nTo start anew "
        "elsewhere, load a saved state or make a new simulation.",
        index, speed, fastest);
}

AreaFiller as_written(AreaFiller const& fill, int channels, Inputs const& inputs) {
  return inputs.facts().repeats_border ? with_repeated_border(fill, inputs.first().surface->size(), channels)
                                       : fill;
}

}  // namespace

Session::Session(Request const& request, Reporter const& reporter)
    : reporter_(&reporter),
      inputs_(request.read_inputs(reporter)),
      scene_(inputs_.scene()),
      files_(inputs_.check_frames(settings()[param::start_frame])),
      diagnostics_(settings()),
      bench_(open_for_host(settings(), workload_of(scene_, kept_planes(), diagnostics_.trace()), reporter)),
      simulation_(start_afresh({})),
      next_(inputs_.first()) {
  files_.protect_from(diagnostics_.files());
  diagnostics_.open(*bench_.device);
  bench_.device->finish();
}

Session::~Session() {
  try {
    diagnostics_.finish(*bench_.device);
  } catch (std::exception const&) {
    // Destroying a job cannot fail, and only the trace or the log is lost.
  }
}

std::set<Plane const*> Session::kept_planes() const {
  return planes_for(settings()[param::layers], *settings()[param::model]);
}

std::unique_ptr<Simulation> Session::start_afresh(RigidPoses const& poses) const {
  Scene scene = scene_;
  scene.set_first_poses(poses);
  return std::make_unique<Simulation>(*bench_.device, std::move(scene), bench_.tuning, kept_planes());
}

Simulation& Session::simulation() {
  if (!must_restart_) return *simulation_;
  std::unique_ptr<Simulation> posed = start_afresh(next_.poses);
  std::vector<Ball> const balls = balls_of(*simulation_);
  for (std::size_t i = 0; i < balls.size(); ++i) throw_ball(*posed, i, balls[i].position, balls[i].velocity);
  simulation_ = std::move(posed);
  must_restart_ = false;
  return *simulation_;
}

void Session::set_pose(std::size_t index, RigidPose pose) {
  require_forces(settings());
  double const length = std::sqrt(pose.turn.w * pose.turn.w + squared_length(pose.turn.axle));
  if (!(length > 1e-6 && length < 1e6 && squared_length(pose.move) < 1e24 && pose.stiffness >= 0 &&
        pose.stiffness < 1e18))
    throw InputError(
        "the pose of collider {} is not finite, or has a quaternion of 0 or a negative stiffness.\nIf it "
        "comes from a physics engine, that may have blown up.",
        index);
  pose.turn = pose.turn.normalised();
  Maps changed = next_;
  inputs_.pose(changed, index, pose);
  bool const is_start = simulation_->now().frames_begun == 0;
  if (!is_start) check_pace(segments_of(simulation_->maps(), changed, index).front(), index, scene_);
  must_restart_ |= is_start;
  next_ = std::move(changed);
}

ColliderForce Session::force_on(std::size_t index) {
  require_forces(settings());
  if (index >= next_.colliders.size() || !simulation_->maps().colliders[index]->underside.empty())
    throw InputError(
        "there is no collider {}, or it is a map of undersides, which feels no force.\nGive it as a mesh "
        "from the start.",
        index);
  if (simulation_->within_frame())
    throw InputError("a frame was stopped part way.\nAdvance to its end first.");
  return forces_of(*simulation_).at(index);
}

void Session::replace(std::string_view option, std::size_t index, Handed const& handed) {
  check_map_name(option);
  Maps changed = next_;
  inputs_.replace(changed, option, index, handed, *reporter_);
  if ((option == param::input.name && !next_.surface_is_animated) ||
      (option == control::angles.name && !next_.angles_are_animated))
    throw InputError(
        "--{} cannot change, since fixed point was chosen without room for that.\nSay at the start that it "
        "is animated.",
        option);
  check_next_maps(changed, next_);
  next_ = std::move(changed);
}

void Session::undo_changes() {
  if (!marked_) throw InputError("there is no mark to go back to.\nCall slipface_mark_changes first.");
  next_ = *marked_;
  must_restart_ =
      simulation_->now().frames_begun == 0 && !(next_.poses.empty() && simulation_->maps().poses.empty());
}

int Session::frame() const {
  return settings()[param::start_frame] + simulation_->now().frames_begun -
         (simulation_->within_frame() ? 1 : 0);
}

void Session::advance(int frames) {
  if (frames < 0 || frames > most_frames)
    throw InputError("--frames {} is out of range.\nGive 0 to {}.", frames, most_frames);
  marked_.reset();
  for (int const last = frame() + frames; frame() < last;) {
    if (reporter_->stop_requested()) throw Stopped();
    if (!simulation().within_frame()) {
      inputs_.update(next_, frame() + 1);
      simulation_->begin_frame(next_);
    }
    diagnostics_.timed("simulate", "simulate", [&] { simulation_->advance_briefly(); });
  }
}

void Session::use_layer(Layer const& layer, Rect window, std::function<void(AreaFiller const&)> const& use) {
  require_layer(settings(), layer);
  if (!layer.planes.empty() && !writes(settings(), layer))
    throw InputError("the {} layer has not been kept.\nName it in --layers at the start.", layer.name);
  // A repeated border comes from the far side.
  Snapshot snapshot =
      take_window(simulation(), {&layer}, window.clipped(scene_.cells()) == window ? window : scene_.cells());
  snapshot.floor = inputs_.floor();
  use(as_written(snapshot.filler(layer), layer.channels, inputs_));
}

void check_window(Rect window, Size map, Layer const& layer, std::size_t room) {
  if (window.empty() || window.clipped(Rect::of(map)) != window) {
    throw InputError(
        "a window of {}x{} at ({}, {}) does not lie within the {}x{} map.\nGive its left, top, width and "
        "height in cells.",
        window.size().width, window.size().height, window.left, window.top, map.width, map.height);
  }
  if (std::size_t const count = window.size().cells() * layer.channels; room != count)
    throw InputError("the {} layer has {} values, and there is room for {}.\nMake them match.", layer.name,
                     count, room);
}

void Session::read_layer(Layer const& layer, Rect window, std::span<float> values) {
  check_window(window, facts().header.size, layer, values.size());
  // The heights over a buried object are not those of the board.
  if (&layer == &height_layer() && window == scene_.cells() && !has_solids().holds(settings()) &&
      simulation_->board().slots() == nullptr)
    return read_heights(values);
  use_layer(layer, window, [&](AreaFiller const& fill) {
    std::vector<Rect> const strips = strips_of(window);
    in_parallel(static_cast<int>(strips.size()), threads_for(settings(), {}), [&](int strip) {
      fill(strips[strip],
           &values[std::size_t{1} * (strips[strip].top - window.top) * window.size().width * layer.channels]);
    });
  });
}

/// Straight from the device's memory, and on several cores, since hosts ask for it on every frame.
void Session::read_heights(std::span<float> values) {
  Board const& board = simulation_->solver().board();
  Size const size = scene_.size();
  std::vector<Rect> const strips = strips_of(scene_.cells(), 1 << 18);
  bench_.device->inspect(board[plane::heights], [&](void const* plane) {
    in_parallel(static_cast<int>(strips.size()), std::min(threads_for(settings(), {}), 8), [&](int strip) {
      std::vector<Quanta> row(size.width);
      for (int y = strips[strip].top; y < strips[strip].bottom; ++y) {
        Quanta const* stored = static_cast<Quanta const*>(plane) + board.map_origin() +
                               std::ptrdiff_t{y} * board.layout().stride;
        std::transform(stored, stored + size.width, row.begin(),
                       [](Quanta height) { return without_wall(height); });
        scene_.decode(row.data(), simulation_->maps(), {0, y, size.width, y + 1},
                      &values[std::size_t{1} * y * size.width]);
      }
    });
  });
}

void Session::write_layer(Layer const& layer, Path const& path, Settings const& asked,
                          std::optional<MapPlace> const& place) {
  files_.protect_from(path);
  check_placing(format_for(path, asked.find(param::format)), settings(), inputs_);
  ImageStyle style{.cell = scene_.cell(),
                   .placement = facts().header.placement,
                   .settings = header_record(settings(), inputs_, "run")};
  if (place) place->give_to(style.placement, facts().header.size, *reporter_);
  Rect const whole = Rect::of(facts().header.size);
  use_layer(layer, whole, [&](AreaFiller const& fill) {
    Image image = Image::of(fill, whole, layer.channels);
    image.is_flags = layer.is_flags;
    write_as_asked(path, image, style, asked, *reporter_);
  });
}

SettingsRecord Session::identity() const {
  SettingsRecord record = header_record(settings(), inputs_, "run");
  record["cell-size"] = fmt::format("{},{}", scene_.cell().x, scene_.cell().y);
  record["size"] = fmt::format("{}x{}", scene_.size().width, scene_.size().height);
  record["quantum"] = fmt::format("{}", scene_.codec().quantum());
  std::vector<std::string> kept;
  for (Layer const* layer : all_layers()) {
    if (!layer->planes.empty() && writes(settings(), *layer)) kept.emplace_back(layer->name);
  }
  // Released states have a space after "flow" even if nothing follows.
  record["kept layers"] = joined(kept, " ") == "flow" ? "flow " : joined(kept, " ");
  std::uint64_t sum = settings().has(param::wind_record) ? digest_file(settings()[param::wind_record]) : 0;
  for (auto const& [name, bytes] : store_maps(inputs_.first(), {})) sum = digest(bytes, digest(name, sum));
  record["first maps"] = to_hex(sum);
  record["animated"] = fmt::format("{},{}", next_.surface_is_animated, next_.angles_are_animated);
  return from_lines(to_lines(record));
}

void Session::save(Path const& path) {
  if (simulation_->within_frame())
    throw InputError("a frame was stopped part way.\nAdvance to its end, and then save.");
  files_.protect_from(path);
  CheckpointParts parts = simulation().save();
  store_poses(simulation_->scene().first().poses, "first", parts);
  store_poses(simulation_->maps().poses, "last", parts);
  parts.merge(store_maps(simulation_->maps(), inputs_.first()));
  parts["steps"] = std::to_string(simulation_->steps());
  parts["session"] = to_lines(identity());
  write_checkpoint(path, parts);
}

void Session::load(Path const& path) {
  std::optional<CheckpointParts> parts = read_checkpoint(path);
  auto const steps = parts ? to_integer((*parts)["steps"]).value_or(-1) : -1;
  if (!parts || !parts->contains("session") || steps < 0 || steps > INT32_MAX)
    throw InputError("{} is damaged, or is no saved state.\nGive a file that `save` wrote.", path.string());
  // A state goes on under its own model, whatever the default is.
  std::string const model = from_lines((*parts)["session"])["model"];
  Inputs inputs = inputs_;
  if (!settings().has(param::model) && has_solids().holds(settings()) && model != scene_.model().name)
    inputs.set_model(model, *reporter_);
  Scene scene = std::exchange(scene_, inputs.scene());
  std::swap(inputs, inputs_);
  try {
    take_up(*parts, steps, path);
  } catch (...) {
    scene_ = std::move(scene);
    inputs_ = std::move(inputs);
    throw;
  }
}

void Session::take_up(CheckpointParts& parts, std::int64_t steps, Path const& path) {
  if (SettingsRecord const saved = from_lines(parts["session"]); saved != identity()) {
    throw InputError("{} is of another scene, which differs in {}.\nStart with the same maps and options.",
                     path.string(), joined(record_differences(saved, identity())));
  }
  Maps maps = restore_maps(parts, inputs_.first());
  if (steps > 0)
    inputs_.update_ways(
        maps,
        inputs_.start_frame() + moment_of(parts, static_cast<std::uint32_t>(steps), settings()).frames_begun);
  maps.poses = restore_poses(parts, "last", maps.colliders.size());
  std::unique_ptr<Simulation> loaded = start_afresh(restore_poses(parts, "first", maps.colliders.size()));
  // At a frame's end, nothing is left of the maps before it.
  loaded->restore(parts, static_cast<std::uint32_t>(steps), maps, maps);
  simulation_ = std::move(loaded);
  next_ = std::move(maps);
  marked_.reset();
  must_restart_ = false;
  note_change_of_rule(parts, settings(), *reporter_);
}

Field<float> settled_heights(Inputs const& inputs, Reporter const& reporter) {
  Scene const scene = inputs.scene();
  check_settles(scene.settings());
  Diagnostics const diagnostics(scene.settings());
  inputs.check_frames(0).protect_from(diagnostics.files());
  Workbench const bench =
      open_for_host(scene.settings(), {.model = &scene.model(), .trace = diagnostics.trace()}, reporter);
  diagnostics.open(*bench.device);
  Settled const settled = settle(*bench.device, scene.sandbox(), bench.tuning, reporter);
  diagnostics.finish(*bench.device);
  require_rest(settled, scene);
  if (settled.steps == 0) warn_of_stillness(inputs, scene, reporter);
  static_cast<void>(Volume::of(scene, settled.ledger, total_quanta(settled.heights)));
  Field<float> const heights = scene.decode(settled.heights, inputs.first());
  return Image::of(as_written(filler_of(heights), 1, inputs), Rect::of(inputs.facts().header.size))
      .to_field();
}

}  // namespace slipface
