#include <future>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "shot/checkpoints.hpp"
#include "shot/folder_lock.hpp"
#include "shot/jobs.hpp"
#include "shot/outputs.hpp"
#include "shot/record.hpp"
#include "sim/simulation.hpp"
#include "sim/workbench.hpp"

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
  SettingsRecord sequences;
  std::uint64_t side_checksum = 0;
};

/// Drives a simulation through its frames. One thread reads the next frame's inputs and one writes the last
/// frame's outputs, so memory does not grow with the length of the shot.
class Shot {
 public:
  Shot(Settings const& settings, Inputs const& inputs, Scene const& scene, Outputs& outputs,
       Checkpoints const& checkpoints, Workbench const& bench, Reporter const& reporter)
      : settings_(settings),
        inputs_(inputs),
        scene_(scene),
        team_(scene.team()),
        outputs_(outputs),
        checkpoints_(checkpoints),
        device_(*bench.device),
        reporter_(reporter),
        tuning_(bench.tuning),
        simulation_(device_, scene, tuning_, planes_for_layers(settings)),
        frame_(settings[param::start_frame]) {
    if (writes(settings, Layer::pressure)) {
      pressure_.emplace(device_, scene.size(), inputs.facts().cell, settings);
    }
  }

  JobResult run(std::optional<Checkpoint> checkpoint) {
    if (scene_.model().is_blown()) static_cast<void>(simulation_.steps_in(frame_count()));
    if (checkpoint) {
      resume(*checkpoint);
      checkpoint.reset();
    } else {
      start();
    }
    int const last = outputs_.frames().back();
    while (frame_ < last || simulation_.within_frame()) {
      if (team_.any(reporter_.stop_requested())) return stop();
      if (!simulation_.within_frame()) begin_frame();
      advance();
      if (!simulation_.within_frame()) end_frame();
    }
    wait_for_writer();
    outputs_.finish();
    if (settings_[param::checkpoint_every] > 0 || settings_[param::resume]) save_checkpoint();
    return result();
  }

 private:
  void start() {
    if (!is_driven(settings_, inputs_.first()) && !scene_.weathers() && simulation_.solver().at_rest())
      warn_of_stillness(inputs_, scene_, reporter_);
    if (scene_.model().has_clock()) warn_of_length();
    end_frame();
  }

  [[nodiscard]] int frame_count() const { return outputs_.frames().back() - settings_[param::start_frame]; }

  void warn_of_length() {
    double const steps = simulation_.steps_in(frame_count());
    if (steps < many_steps) return;
    std::string_view const fix =
        settings_.has(param::substeps) ? "Leave out --substeps, and the solver takes only as many as it needs"
        : scene_.model().is_blown()
            ? "A shorter --frame-time, fewer --frames or larger cells would cut that"
            : "A shorter --frame-time or fewer --frames would cut that, and `settle` gives only the end";
    reporter_.warn(fmt::format(
        "this shot covers {:.3g} s, and takes about {:.3g} million steps if the sand keeps moving.\n{}.",
        frame_count() * frame_seconds(settings_), steps / 1e6, fix));
  }

  void resume(Checkpoint const& checkpoint) {
    frame_ = frame_of(settings_, checkpoint);
    sequences_ = checkpoint.sequences;
    side_checksum_ = inputs_.side_checksum_up_to(frame_);
    simulation_.restore(checkpoint.parts, checkpoint.steps, inputs_.load(frame_ - 1), inputs_.load(frame_));
    resumed_at_ = saved_at_ = checkpoint.steps;
    reporter_.note(
        fmt::format("Resuming {} frame {}.", simulation_.within_frame() ? "within" : "after", frame_));
    report_progress();
  }

  JobResult stop() {
    save_checkpoint();
    JobResult stopped;
    stopped.steps = simulation_.steps();
    stopped.stopped = true;
    return stopped;
  }

  std::future<LoadedFrame> load(int frame, std::launch when) const {
    return std::async(when, [this, frame, sequences = sequences_, sides = side_checksum_]() mutable {
      return team_.in_lane(Lane::reader, [&] {
        inputs_.add_checksums(frame, sequences);
        inputs_.add_side_checksum(frame, sides);
        return LoadedFrame{inputs_.load(frame), std::move(sequences), sides};
      });
    });
  }

  void begin_frame() {
    LoadedFrame loaded =
        (reader_.valid() ? std::move(reader_) : load(frame_ + 1, std::launch::deferred)).get();
    ++frame_;
    sequences_ = std::move(loaded.sequences);
    side_checksum_ = loaded.side_checksum;
    if (frame_ < outputs_.frames().back() && !sequences_.empty())
      reader_ = load(frame_ + 1, std::launch::async);
    simulation_.begin_frame(std::move(loaded.maps));
  }

  void advance() {
    simulation_.advance_briefly();
    report_progress();
  }

  void report_progress() const {
    reporter_.progress((simulation_.now().frames_begun - 1 + simulation_.now().share()) / frame_count());
  }

  void end_frame() {
    outputs_.track(frame_, simulation_.balls());
    if (outputs_.wants(frame_)) {
      // First, so that only one snapshot is ever held.
      wait_for_writer();
      writer_ = std::async(std::launch::async, [this, taken = snapshot()]() mutable {
        team_.in_lane(Lane::writer, [&] { outputs_.write(Snapshot(std::move(taken))); });
      });
      ++frames_written_;
    }
    if (settings_[param::checkpoint_every] > 0 &&
        (frame_ - settings_[param::start_frame]) % settings_[param::checkpoint_every] == 0)
      save_checkpoint();
  }

  Snapshot snapshot() {
    std::vector<Layer> layers = settings_[param::layers];
    if (settings_[param::particles]) layers.push_back(Layer::mask);
    if (scene_.model().has_momentum() && (settings_.has(param::preview) || settings_[param::particles]))
      layers.push_back(Layer::velocity);
    Snapshot taken = take_snapshot(simulation_, layers, pressure_ ? &*pressure_ : nullptr);
    taken.frame = frame_;
    return taken;
  }

  void wait_for_writer() {
    if (writer_.valid()) writer_.get();
  }

  void save_checkpoint() {
    wait_for_writer();
    if (simulation_.steps() == saved_at_) return;
    Checkpoint checkpoint{simulation_.steps(), sequences_, {}, simulation_.save()};
    checkpoint.parts[side_files_part] = to_hex(side_checksum_);
    outputs_.save(checkpoint.parts);
    checkpoints_.save(std::move(checkpoint));
    saved_at_ = simulation_.steps();
  }

  JobResult result() {
    report_clipping(outputs_.clipped(), reporter_);
    if (settings_.has(param::collider) && simulation_.steps() > 0) {
      Field<std::uint8_t> const touched = simulation_.touched();
      if (std::find(touched.begin(), touched.end(), 1) == touched.end()) {
        reporter_.warn(
            "no collider touched the ground. Check its heights; a mesh is Y up, and --collider-offset, "
            "--collider-scale and --collider-origin place it.");
      }
    }
    return {inputs_.facts().header.size,
            device_names(device_, team_),
            tuning_.schedule,
            simulation_.steps(),
            simulation_.at_rest(),
            simulation_.volume(),
            outputs_.ranges(),
            outputs_.clipped(),
            frames_written_,
            resumed_at_,
            scene_.model().has_clock() ? std::optional(frame_seconds(settings_)) : std::nullopt};
  }

  Settings const& settings_;
  Inputs const& inputs_;
  Scene const& scene_;
  Team team_;
  Outputs& outputs_;
  Checkpoints const& checkpoints_;
  Device& device_;
  Reporter const& reporter_;
  Tuning tuning_;
  Simulation simulation_;
  std::optional<Pressure> pressure_;
  int frame_;
  SettingsRecord sequences_;
  std::uint64_t side_checksum_ = 0;
  int frames_written_ = 0;
  std::uint32_t resumed_at_ = 0;
  std::uint32_t saved_at_ = 0;
  // Last, so that their threads end before anything that they use.
  std::future<LoadedFrame> reader_;
  std::future<void> writer_;
};

/// Says the scales that the defaults have chosen, and warns of those that will give no dunes.
void report_wind(Scene const& scene, Reporter const& reporter) {
  Settings const& settings = scene.settings();
  WindSummary const wind = summary_of(scene.wind(), settings[param::gravity], settings[param::density]);
  double const amount = wind.flux * frame_seconds(settings);
  reporter.note(fmt::format(
      "--dune-size is {:.6g} and --frame-time is {}, in which the wind moves {:.3g} m2 in {:.0f} steps.",
      settings[param::dune_size], time_in_words(frame_seconds(settings)), amount,
      amount / wind_scales(settings, scene.cell()).step_amount));
  if (wind.flux == 0)
    reporter.warn(fmt::format("the wind will move nothing: it reaches {:.3g} m/s, and sand lifts at 5.1.",
                              wind.top_speed));
  if (wind.gaps > 0) {
    reporter.warn(fmt::format("the wind record has {} gap{}, {} in all, in which nothing moves.", wind.gaps,
                              wind.gaps == 1 ? "" : "s", time_in_words(wind.gap_seconds)));
  }
  if (2 * settings[param::dune_size] > longer_side(scene.band().whole, scene.cell()))
    reporter.warn(
        "the map is under two dunes wide, so none will grow. Check --cell-size, or lower --dune-size.");
}

/// A checkpoint will do if it is not past the last frame, and all that should have been written by then is.
std::optional<Checkpoint> find_checkpoint(Settings const& settings, Inputs const& inputs, Outputs& outputs,
                                          Checkpoints const& checkpoints, Reporter const& reporter) {
  return checkpoints.find(
      [&](Checkpoint const& checkpoint) {
        int const frame = frame_of(settings, checkpoint);
        bool const whole = !moment_of(checkpoint.parts, checkpoint.steps, settings).within_frame();
        if (frame > outputs.frames().back()) return false;
        checkpoints.require_same(checkpoint.sequences, inputs.checksums_up_to(frame));
        // Not a refusal, since a GIS rewrites side files when it merely shows a map.
        if (checkpoint.parts.contains(side_files_part) &&
            checkpoint.parts.at(side_files_part) != to_hex(inputs.side_checksum_up_to(frame)))
          return false;
        if (!whole && writes(settings, Layer::flow) && !checkpoint.parts.contains("flow")) return false;
        if (writes(settings, Layer::uv) && !checkpoint.parts.contains("drift_x")) return false;
        return outputs.restore(checkpoint.parts, whole ? frame : frame - 1);
      },
      reporter);
}

}  // namespace

JobResult run_shot(Settings const& asked, Reporter const& reporter, Team const& team) {
  asked.check_for("run");
  if (asked.has(param::collider)) require_one_rank(team, "--collider");
  if (asked.has(param::ball)) require_one_rank(team, "--ball");
  if (writes(asked, Layer::pressure)) require_one_rank(team, "the pressure layer");
  std::vector<int> frames = parse_frames(asked[param::frames], asked[param::start_frame]);
  if (substeps_in_words(asked) != "auto" &&
      std::int64_t{frames.back() - asked[param::start_frame]} * asked[param::substeps] > INT32_MAX) {
    throw InputError("the shot has more than {} substeps.\nUse fewer --frames or --substeps.", INT32_MAX);
  }
  Inputs const inputs(asked, asked[param::start_frame], reporter, {}, team);
  Scene const scene = inputs.scene();
  Settings const& settings = scene.settings();
  if (scene.model().is_blown()) report_wind(scene, reporter);
  check_balls(scene);
  FileSet const input_files = inputs.check_frames(frames.back());
  Outputs outputs(settings, inputs, scene, std::move(frames), reporter);
  Workbench const bench = open_workbench(settings, &scene.model(), reporter, team);
  outputs.prepare(input_files);

  SettingsRecord const identity = scene_record(settings, inputs);
  std::optional<FolderLock> lock;
  if (team.leads())
    lock.emplace(outputs.private_path(".slipface.lock"),
                 digest(to_lines(identity) + outputs.describe_style()));
  Checkpoints const checkpoints(outputs.private_path("checkpoints"), identity, scene.band());
  std::optional<Checkpoint> checkpoint =
      settings[param::resume] ? find_checkpoint(settings, inputs, outputs, checkpoints, reporter)
                              : std::nullopt;
  if (settings[param::resume] && !checkpoint)
    reporter.note(
        "There is no checkpoint to go on from, with its frames as this run writes them, so the shot starts "
        "afresh.");
  Shot shot(settings, inputs, scene, outputs, checkpoints, bench, reporter);
  if (!settings[param::resume]) {
    checkpoints.remove_stale([&](Checkpoint const& old) {
      return old.sequences == inputs.checksums_up_to(frame_of(settings, old));
    });
  }
  report_ranges(outputs.ranges(), inputs, reporter);
  return team.in_lane(Lane::main, [&] { return shot.run(std::move(checkpoint)); });
}

}  // namespace slipface
