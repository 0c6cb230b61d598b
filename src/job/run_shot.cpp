#include <future>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "checks/diagnostics.hpp"
#include "checks/workbench.hpp"
#include "contact/bodies/balls.hpp"
#include "contact/touch.hpp"
#include "job/checkpoints/checkpoints.hpp"
#include "job/checkpoints/folder_lock.hpp"
#include "job/checkpoints/record.hpp"
#include "job/inputs/input_checksums.hpp"
#include "job/jobs.hpp"
#include "job/outputs/outputs.hpp"
#include "pressure/process.hpp"
#include "sim/saved_planes.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// A run that may take more steps than this says so.
constexpr double many_steps = 1e6;

/// The frame that a checkpoint's last step belongs to.
int frame_of(Settings const& settings, Checkpoint const& checkpoint) {
  return settings[param::start_frame] + moment_of(checkpoint.parts, checkpoint.steps, settings).frames_begun;
}

/// Checkpoints of the first release do not have it.
constexpr char const* side_files_part = "side files";

/// The inputs of one frame, and the checksums of the sequences up to it.
struct LoadedFrame {
  Maps maps;
  SequenceChecksums checksums;
};

/// Drives a simulation through its frames. One thread reads the next frame's inputs and one writes the last
/// frame's outputs, so memory does not grow with the length of the shot.
class Shot {
 public:
  Shot(Settings const& settings, Inputs const& inputs, Scene const& scene, Outputs& outputs,
       Checkpoints const& checkpoints, Workbench const& bench, Diagnostics const& diagnostics,
       Reporter const& reporter)
      : settings_(settings),
        inputs_(inputs),
        scene_(scene),
        team_(scene.team()),
        outputs_(outputs),
        checkpoints_(checkpoints),
        device_(*bench.device),
        diagnostics_(diagnostics),
        reporter_(reporter),
        tuning_(bench.tuning),
        simulation_(device_, scene, tuning_, planes_for(settings[param::layers], *settings[param::model])),
        frame_(settings[param::start_frame]) {}

  /// `checksums` are those up to the checkpoint's frame.
  JobResult run(std::optional<Checkpoint> checkpoint, SequenceChecksums const& checksums) {
    double const likely_steps = simulation_.steps_in(frame_count());
    if (checkpoint) {
      resume(*checkpoint, checksums);
      checkpoint.reset();
    } else {
      start(likely_steps);
    }
    int const last = outputs_.frames().back();
    while (frame_ < last || simulation_.within_frame()) {
      if (team_.any(reporter_.stop_requested())) return stop();
      try {
        if (!simulation_.within_frame()) begin_frame();
        advance();
      } catch (OutOfRoom const& error) {
        give_up(error);
      }
      if (!simulation_.within_frame()) end_frame();
    }
    wait_for_writer();
    diagnostics_.timed("write", "write the tables and the preview", [&] { outputs_.finish(); });
    if (settings_[param::checkpoint_every] > 0 || settings_[param::resume]) save_checkpoint();
    return result();
  }

 private:
  void start(double likely_steps) {
    if (!is_driven(settings_, inputs_.first()) && settings_[param::weathering] == 0 &&
        !FramePattern(settings_[control::bedrock]).animated() && simulation_.solver().at_rest())
      warn_of_stillness(inputs_, scene_, reporter_);
    if (keeps_time(settings_)) warn_of_length(likely_steps);
    end_frame();
  }

  [[nodiscard]] int frame_count() const { return outputs_.frames().back() - settings_[param::start_frame]; }

  void warn_of_length(double steps) {
    if (steps < many_steps) return;
    std::string_view const fix = settings_.has(param::substeps)
                                     ? "Leave out --substeps, and the solver takes only as many as it needs"
                                     : scene_.model().clock->advice_if_long;
    reporter_.warn(fmt::format(
        "this shot covers {:.3g} s, and takes about {:.3g} million steps if the sand keeps moving.\n{}.",
        frame_count() * frame_seconds(settings_), steps / 1e6, fix));
  }

  void resume(Checkpoint const& checkpoint, SequenceChecksums const& checksums) {
    frame_ = frame_of(settings_, checkpoint);
    checksums_ = checksums;
    simulation_.restore(checkpoint.parts, checkpoint.steps, inputs_.load(frame_ - 1), inputs_.load(frame_));
    resumed_at_ = saved_at_ = checkpoint.steps;
    reporter_.note(
        fmt::format("Resuming {} frame {}.", simulation_.within_frame() ? "within" : "after", frame_));
    note_change_of_rule(checkpoint.parts, settings_, reporter_);
    report_progress();
  }

  JobResult stop() {
    save_checkpoint();
    JobResult stopped;
    stopped.steps = simulation_.steps();
    stopped.stopped = true;
    return stopped;
  }

  /// Ranks cannot save unless all do.
  [[noreturn]] void give_up(OutOfRoom const& error) {
    if (!simulation_.is_whole() || simulation_.steps() == 0 || !team_.alone()) throw error;
    save_checkpoint();
    throw OutOfRoom("in frame {}, {}\nA checkpoint has been saved, from which --resume goes on.", frame_,
                    error.what());
  }

  std::future<LoadedFrame> load(int frame, std::launch when) const {
    return std::async(when, [this, frame, checksums = checksums_]() mutable {
      auto const read = [&] {
        checksums.add(inputs_, frame);
        return LoadedFrame{inputs_.load(frame), std::move(checksums)};
      };
      return diagnostics_.timed(
          "read", fmt::format("read frame {}", frame), [&] { return team_.in_lane(Lane::reader, read); },
          "reader");
    });
  }

  void begin_frame() {
    if (!reader_.valid()) reader_ = load(frame_ + 1, std::launch::deferred);
    LoadedFrame loaded = diagnostics_.timed("read", "wait for the reader", [&] { return reader_.get(); });
    ++frame_;
    checksums_ = std::move(loaded.checksums);
    if (frame_ < outputs_.frames().back() && (!checksums_.files.empty() || !loaded.maps.ways.empty()))
      reader_ = load(frame_ + 1, std::launch::async);
    simulation_.begin_frame(std::move(loaded.maps));
  }

  void advance() {
    diagnostics_.timed("simulate", fmt::format("simulate frame {}", frame_),
                       [&] { simulation_.advance_briefly(); });
    report_progress();
  }

  void report_progress() const {
    reporter_.progress((simulation_.now().frames_begun - 1 + simulation_.now().share()) / frame_count());
  }

  void end_frame() {
    std::vector<Ball> const balls = balls_of(simulation_);
    outputs_.tables().add(frame_, settings_, balls, forces_of(simulation_));
    warn_of_lost_balls(balls);
    if (outputs_.wants(frame_)) {
      // First, so that only one snapshot is ever held.
      wait_for_writer();
      writer_ = std::async(std::launch::async, [this, taken = snapshot()]() mutable {
        Snapshot written = std::move(taken);
        auto const write = [&] { team_.in_lane(Lane::writer, [&] { outputs_.write(written); }); };
        diagnostics_.timed("write", fmt::format("write frame {}", written.frame), write, "writer");
        return std::move(written.ground);
      });
      ++frames_written_;
    }
    if (settings_[param::checkpoint_every] > 0 &&
        (frame_ - settings_[param::start_frame]) % settings_[param::checkpoint_every] == 0)
      save_checkpoint();
  }

  void warn_of_lost_balls(std::vector<Ball> const& balls) {
    for (std::size_t i = 0; i < balls.size(); ++i) {
      if (!has_fallen_through(balls[i], scene_) || !lost_balls_.insert(i).second) continue;
      reporter_.warn(
          fmt::format("ball {} has fallen through cells with no data by frame {}, and nothing will stop "
                      "it.\nFill the hole, or drop the ball elsewhere.",
                      i, frame_));
    }
  }

  Snapshot snapshot() {
    TraceSpan const span(device_.trace(), {"host", "simulate", "take a snapshot"});
    Snapshot taken = take_snapshot(simulation_, outputs_.needed_layers(), std::move(written_heights_));
    taken.floor = inputs_.floor();
    taken.frame = frame_;
    return taken;
  }

  void wait_for_writer() {
    if (writer_.valid())
      written_heights_ = diagnostics_.timed("write", "wait for the writer", [&] { return writer_.get(); });
  }

  void save_checkpoint() {
    wait_for_writer();
    if (simulation_.steps() == saved_at_) return;
    TraceSpan const span(device_.trace(), {"host", "write", "save a checkpoint"});
    // The state is larger still, so this makes room for it.
    written_heights_.stored = {};
    Checkpoint checkpoint{simulation_.steps(), checksums_.files, {}, simulation_.save()};
    checkpoint.parts[side_files_part] = to_hex(checksums_.side_files);
    outputs_.save(checkpoint.parts);
    checkpoints_.save(std::move(checkpoint));
    saved_at_ = simulation_.steps();
  }

  JobResult result() {
    report_clipping(outputs_.clipped(), reporter_);
    Volume const volume = simulation_.volume();
    if (settings_.has(param::collider) && simulation_.steps() > 0 && !has_touched(simulation_) &&
        volume.held_volume("carried") == 0) {
      reporter_.warn(
          "no collider touched the ground. Check its heights; a mesh is Y up, and --collider-offset, "
          "--collider-scale and --collider-origin place it.");
    }
    return {inputs_.facts().header.size,
            device_names(device_, team_),
            tuning_.schedule,
            simulation_.steps(),
            simulation_.at_rest(),
            volume,
            outputs_.ranges(),
            outputs_.clipped(),
            frames_written_,
            resumed_at_,
            keeps_time(settings_) ? std::optional(frame_seconds(settings_)) : std::nullopt};
  }

  Settings const& settings_;
  Inputs const& inputs_;
  Scene const& scene_;
  Team team_;
  Outputs& outputs_;
  Checkpoints const& checkpoints_;
  Device& device_;
  Diagnostics const& diagnostics_;
  Reporter const& reporter_;
  Tuning tuning_;
  Simulation simulation_;
  int frame_;
  SequenceChecksums checksums_;
  /// The heights of the last frame written, which the next snapshot brings up to date.
  HeightsCopy written_heights_;
  /// Those that the user has been warned of.
  std::set<std::size_t> lost_balls_;
  int frames_written_ = 0;
  std::uint32_t resumed_at_ = 0;
  std::uint32_t saved_at_ = 0;
  // Last, so that their threads end before anything that they use.
  std::future<LoadedFrame> reader_;
  std::future<HeightsCopy> writer_;
};

/// A checkpoint will do if it is not past the last frame, and all that should have been written by then is.
/// `checksums` become those up to its frame.
std::optional<Checkpoint> find_checkpoint(Settings const& settings, Inputs const& inputs, Outputs& outputs,
                                          Checkpoints const& checkpoints, SequenceChecksums& checksums,
                                          Reporter const& reporter) {
  auto const is_usable = [&](Checkpoint const& checkpoint) {
    int const frame = frame_of(settings, checkpoint);
    Moment const moment = moment_of(checkpoint.parts, checkpoint.steps, settings);
    if (frame > outputs.frames().back()) return false;
    checksums = SequenceChecksums::up_to(inputs, frame);
    checkpoints.require_same(checkpoint.sequences, checksums.files);
    // Not a refusal, since a GIS rewrites side files when it merely shows a map.
    if (checkpoint.parts.contains(side_files_part) &&
        checkpoint.parts.at(side_files_part) != to_hex(checksums.side_files))
      return false;
    // The run that saved it may have kept fewer layers.
    for (Plane const* plane : planes_for(settings[param::layers], *settings[param::model])) {
      if (is_saved(*plane, moment) && !holds_plane(checkpoint.parts, *plane)) return false;
    }
    return outputs.restore(checkpoint.parts, moment.within_frame() ? frame - 1 : frame);
  };
  std::optional<Checkpoint> found = checkpoints.find(is_usable, reporter);
  // Only rank 0 has worked them out.
  if (found) checksums.files = found->sequences;
  return found;
}

}  // namespace

JobResult run_shot(Settings const& asked, Reporter const& reporter, Team const& team) {
  asked.check_for("run");
  if (asked.has(param::collider)) require_one_rank(team, "--collider");
  if (asked.has(param::ball)) require_one_rank(team, "--ball");
  if (asked.has(param::kernel_log)) require_one_rank(team, "--kernel-log");
  if (asked[param::grains]) require_one_rank(team, "--grains");
  if (writes(asked, pressure_layer())) require_one_rank(team, "the pressure layer");
  std::vector<int> frames = parse_frames(asked[param::frames], asked[param::start_frame]);
  if (substeps_in_words(asked) != "auto" &&
      std::int64_t{frames.back() - asked[param::start_frame]} * asked[param::substeps] > INT32_MAX) {
    throw InputError("the shot has more than {} substeps.\nUse fewer --frames or --substeps.", INT32_MAX);
  }
  Diagnostics const diagnostics(asked, team);
  Inputs const inputs = diagnostics.timed("read", "read the first frame", [&] {
    return Inputs(asked, asked[param::start_frame], reporter, {}, team);
  });
  Scene const scene = inputs.scene();
  Settings const& settings = scene.settings();
  vet(scene, reporter);
  if (settings.has(param::hardness) && !wants_forces(settings))
    reporter.warn("--hardness changes nothing without --collider-forces or --collider-mass.");
  FileSet const input_files = inputs.check_frames(frames.back());
  Outputs outputs(settings, inputs, scene, std::move(frames), reporter);
  if (asked[param::resume] && !asked.has(param::model) && has_solids().holds(asked)) {
    // A checkpoint goes on under its own model, whatever the default is.
    std::string const model = model_of_checkpoints(outputs.private_path("checkpoints"));
    if (!model.empty() && model != scene.model().name)
      return run_shot(Settings(asked).set(param::model, model), reporter, team);
  }
  Workbench const bench = diagnostics.timed("start", "open the device", [&] {
    return open_workbench(
        settings, workload_of(scene, planes_for(settings[param::layers], scene.model()), diagnostics.trace()),
        reporter, team);
  });
  outputs.prepare(input_files, diagnostics.files());
  diagnostics.open(*bench.device);

  SettingsRecord const identity = scene_record(settings, inputs);
  std::optional<FolderLock> lock;
  if (team.is_root())
    lock.emplace(outputs.private_path(".slipface.lock"),
                 digest(to_lines(identity) + outputs.describe_style()));
  Checkpoints const checkpoints(outputs.private_path("checkpoints"), identity, scene.band());
  SequenceChecksums checksums;
  std::optional<Checkpoint> checkpoint =
      settings[param::resume] ? find_checkpoint(settings, inputs, outputs, checkpoints, checksums, reporter)
                              : std::nullopt;
  if (settings[param::resume] && !checkpoint)
    reporter.note(
        "There is no checkpoint to go on from, with its frames as this run writes them, so the shot starts "
        "afresh.");
  Shot shot = diagnostics.timed("start", "start the simulation", [&] {
    return Shot(settings, inputs, scene, outputs, checkpoints, bench, diagnostics, reporter);
  });
  if (!settings[param::resume]) {
    checkpoints.remove_stale([&](Checkpoint const& old) {
      return old.sequences == SequenceChecksums::up_to(inputs, frame_of(settings, old)).files;
    });
  }
  report_ranges(outputs.ranges(), inputs, reporter);
  JobResult result = team.in_lane(Lane::main, [&] { return shot.run(std::move(checkpoint), checksums); });
  result.traffic = bench.device->traffic();
  diagnostics.finish(*bench.device);
  return result;
}

}  // namespace slipface
