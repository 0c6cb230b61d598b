#include <future>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "shot/checkpoints.hpp"
#include "shot/folder_lock.hpp"
#include "shot/jobs.hpp"
#include "shot/outputs.hpp"
#include "shot/record.hpp"
#include "sim/self_check.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// Between two looks at the progress bar and for signals: about a quarter of a second on two cores.
constexpr std::size_t cell_steps_between_polls = 1U << 29U;

/// The frame that the last of so many substeps belongs to.
int frame_of(Job const& job, std::uint32_t steps) {
  return job.start_frame + static_cast<int>((steps - 1) / job.settings.substeps) + 1;
}

/// The inputs of one frame, and the checksums of the sequences up to it.
struct LoadedFrame {
  Maps maps;
  SettingsRecord sequences;
};

/// Drives a simulation through its frames. One thread reads the next frame's inputs and one writes the last
/// frame's outputs, so memory does not grow with the length of the shot.
class Shot {
 public:
  Shot(Job const& job, Inputs const& inputs, SceneEncoder const& encoder, Outputs& outputs,
       Checkpoints const& checkpoints, Device& device, Reporter const& reporter)
      : job_(job),
        inputs_(inputs),
        encoder_(encoder),
        outputs_(outputs),
        checkpoints_(checkpoints),
        device_(device),
        reporter_(reporter),
        tuning_(settled_tuning(device, job.settings.physics.model, job.device.tuning, reporter)),
        simulation_(device, encoder, tuning_, job.writes(Layer::flow)),
        frame_(job.start_frame) {
    if (job.writes(Layer::pressure)) {
      pressure_.emplace(device, encoder.size(), inputs.facts().cell, job.settings.density, job.pressure);
    }
  }

  JobResult run(std::optional<Checkpoint> checkpoint) {
    if (checkpoint) {
      resume(*checkpoint);
      checkpoint.reset();
    } else {
      start();
    }
    int const last = outputs_.frames().back();
    while (frame_ < last || simulation_.substeps_left() > 0) {
      if (reporter_.stop_requested()) return stop();
      if (simulation_.substeps_left() == 0) begin_frame();
      advance();
      if (simulation_.substeps_left() == 0) end_frame();
    }
    wait_for_writer();
    outputs_.finish();
    if (job_.checkpoint_every > 0 || job_.resume) save_checkpoint();
    return result();
  }

 private:
  void start() {
    if (!is_driven(job_.settings, inputs_.first()) && !simulation_.solver().survey())
      warn_of_stillness(inputs_, encoder_, reporter_);
    end_frame();
  }

  void resume(Checkpoint const& checkpoint) {
    frame_ = frame_of(job_, checkpoint.steps);
    sequences_ = checkpoint.sequences;
    simulation_.restore(checkpoint.parts, checkpoint.steps, inputs_.load(frame_ - 1), inputs_.load(frame_));
    resumed_at_ = saved_at_ = checkpoint.steps;
    reporter_.note(
        fmt::format("Resuming {} frame {}.", simulation_.substeps_left() > 0 ? "within" : "after", frame_));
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
    return std::async(when, [this, frame, sequences = sequences_]() mutable {
      inputs_.add_checksums(frame, sequences);
      return LoadedFrame{inputs_.load(frame), std::move(sequences)};
    });
  }

  void begin_frame() {
    LoadedFrame loaded =
        (reader_.valid() ? std::move(reader_) : load(frame_ + 1, std::launch::deferred)).get();
    ++frame_;
    sequences_ = std::move(loaded.sequences);
    if (frame_ < outputs_.frames().back() && !sequences_.empty())
      reader_ = load(frame_ + 1, std::launch::async);
    simulation_.begin_frame(std::move(loaded.maps));
  }

  void advance() {
    bool const stepwise = !job_.files.colliders.empty() || !job_.settings.balls.empty();
    auto const batch = std::clamp<std::size_t>(cell_steps_between_polls / encoder_.size().cells() / 8 * 8, 8,
                                               stepwise ? 64 : 4096);
    simulation_.advance(std::min(simulation_.substeps_left(), static_cast<int>(batch)));
    device_.finish();
    report_progress();
  }

  void report_progress() const {
    double const total =
        static_cast<double>(outputs_.frames().back() - job_.start_frame) * job_.settings.substeps;
    reporter_.progress(simulation_.steps() / total);
  }

  void end_frame() {
    outputs_.track(frame_, simulation_.balls());
    if (outputs_.wants(frame_)) {
      Snapshot taken = snapshot();
      wait_for_writer();
      writer_ = std::async(std::launch::async, [this, taken = std::move(taken)]() mutable {
        outputs_.write(Snapshot(std::move(taken)));
      });
      ++frames_written_;
    }
    if (job_.checkpoint_every > 0 && (frame_ - job_.start_frame) % job_.checkpoint_every == 0)
      save_checkpoint();
  }

  Snapshot snapshot() {
    Solver& solver = simulation_.solver();
    Snapshot taken{.frame = frame_,
                   .encoder = &encoder_,
                   .maps = simulation_.maps(),
                   .quanta = solver.heights(),
                   .balls = simulation_.balls()};
    if (job_.writes(Layer::mask) || job_.particles) {
      static_cast<void>(solver.survey());
      taken.unstable = solver.unstable_cells();
    }
    if (job_.writes(Layer::flow)) taken.flow = solver.flow();
    if (job_.writes(Layer::contact)) taken.touched = simulation_.touched();
    if (pressure_) taken.pressure = pressure_->update(taken.heights(), simulation_.newtons());
    return taken;
  }

  void wait_for_writer() {
    if (writer_.valid()) writer_.get();
  }

  void save_checkpoint() {
    wait_for_writer();
    if (simulation_.steps() == saved_at_) return;
    Checkpoint checkpoint{simulation_.steps(), sequences_, {}, simulation_.save()};
    outputs_.save(checkpoint.parts);
    checkpoints_.save(std::move(checkpoint));
    saved_at_ = simulation_.steps();
  }

  JobResult result() {
    Solver& solver = simulation_.solver();
    report_clipping(outputs_.clipped(), reporter_);
    if (!job_.files.colliders.empty() && simulation_.steps() > 0) {
      Field<std::uint8_t> const touched = simulation_.touched();
      if (std::find(touched.begin(), touched.end(), 1) == touched.end()) {
        reporter_.warn(
            "no collider touched the ground. Check its heights; a mesh is Y up, and --collider-offset, "
            "--collider-scale and --collider-origin place it.");
      }
    }
    return {encoder_.size(),     device_.info().name, tuning_.schedule,
            simulation_.steps(), !solver.survey(),    Volume::of(encoder_, solver.ledger(), solver.heights()),
            outputs_.ranges(),   outputs_.clipped(),  frames_written_,
            resumed_at_};
  }

  Job const& job_;
  Inputs const& inputs_;
  SceneEncoder const& encoder_;
  Outputs& outputs_;
  Checkpoints const& checkpoints_;
  Device& device_;
  Reporter const& reporter_;
  Tuning tuning_;
  Simulation simulation_;
  std::optional<Pressure> pressure_;
  int frame_;
  SettingsRecord sequences_;
  int frames_written_ = 0;
  std::uint32_t resumed_at_ = 0;
  std::uint32_t saved_at_ = 0;
  // Last, so that their threads end before anything that they use.
  std::future<LoadedFrame> reader_;
  std::future<void> writer_;
};

/// A checkpoint will do if it is not past the last frame, and all that should have been written by then is.
std::optional<Checkpoint> find_checkpoint(Job const& job, Inputs const& inputs, Outputs& outputs,
                                          Checkpoints const& checkpoints, Reporter const& reporter) {
  return checkpoints.find(
      [&](Checkpoint const& checkpoint) {
        int const frame = frame_of(job, checkpoint.steps);
        bool const whole = checkpoint.steps % job.settings.substeps == 0;
        if (frame > outputs.frames().back()) return false;
        checkpoints.require_same(checkpoint.sequences, inputs.checksums_up_to(frame));
        if (!whole && job.writes(Layer::flow) && !checkpoint.parts.contains("flow")) return false;
        return outputs.restore(checkpoint.parts, whole ? frame : frame - 1);
      },
      reporter);
}

}  // namespace

JobResult run_shot(Job const& job, Reporter const& reporter) {
  std::vector<int> frames = parse_frames(job.frames, job.start_frame);
  if (std::int64_t{frames.back() - job.start_frame} * job.settings.substeps > INT32_MAX) {
    throw InputError("the shot has more than {} substeps.\nUse fewer --frames or --substeps.", INT32_MAX);
  }
  Inputs const inputs(job.files, job.start_frame, reporter);
  SceneEncoder const encoder(job.settings_for(inputs.facts()), inputs.first(), inputs.name());
  check_balls(encoder);
  FileSet const input_files = inputs.check_frames(frames.back());
  Outputs outputs(job, inputs, encoder, std::move(frames));
  Device device(job.device.find());
  outputs.prepare(input_files);

  SettingsRecord const scene = scene_record(job, inputs);
  FolderLock const lock(outputs.private_path(".slipface.lock"),
                        digest(to_lines(scene) + outputs.describe_style()));
  Checkpoints const checkpoints(outputs.private_path("checkpoints"), scene);
  std::optional<Checkpoint> checkpoint =
      job.resume ? find_checkpoint(job, inputs, outputs, checkpoints, reporter) : std::nullopt;
  if (job.resume && !checkpoint)
    reporter.note("There is no checkpoint to go on from, so the shot starts afresh.");
  Shot shot(job, inputs, encoder, outputs, checkpoints, device, reporter);
  if (!job.resume) {
    checkpoints.remove_stale([&](Checkpoint const& old) {
      return old.sequences == inputs.checksums_up_to(frame_of(job, old.steps));
    });
  }
  report_ranges(outputs.ranges(), inputs, reporter);
  return shot.run(std::move(checkpoint));
}

}  // namespace slipface
