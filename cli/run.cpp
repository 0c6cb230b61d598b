#include "shared_options.hpp"
#include "shot/jobs.hpp"
#include "signals.hpp"

namespace slipface::cli {
namespace {

constexpr std::size_t most_balls = 256;

OptionGroup time_options(Job& job) {
  return {"Time",
          {{"frames", words("N|A-B|A-BxK|LIST", job.frames),
            "which frames to write; a bare N is the N after the start frame", "48"},
           {"start-frame", integer(job.start_frame, -1'000'000'000, 1'000'000'000),
            "the frame that shows the input unmoved", "0"},
           {"substeps", integer(job.settings.substeps, 1, 100'000'000),
            "steps of the simulation in a frame; more is faster sand", "20"},
           {"fps", number("R", job.settings.frames_per_second, 0.01, 10'000),
            "frames a second, for headers, previews and balls", "24"}}};
}

OptionGroup collider_options(Job& job) {
  InputFiles& files = job.files;
  Value const colliders{.name = "FILE",
                        .set = [&](auto const& text) { files.colliders.emplace_back(text); },
                        .is_path = true,
                        .repeats = true};
  auto const set_compress = [&](std::string const& text) {
    if (to_number(text)) {
      job.settings.compress = number_in(text, 0, 1);
    } else {
      files.compress = text;
    }
  };
  auto const set_offset = [&](std::string const& text) {
    auto const offset = numbers_in(text, 3, 3, -vast, vast);
    files.mesh_offset = {offset[0], offset[1], offset[2]};
  };
  return {"Colliders",
          {{"collider", colliders,
            "an OBJ mesh, or a map of underside heights with no-data or alpha 0 where there is no object"},
           {"compress",
            {.name = "F|FILE", .set = set_compress, .is_path = true},
            "the share of pressed sand that is lost: 0 is dry, 1 is snow",
            "0"},
           {"collider-scale", number("S", files.mesh_scale, tiny), "world units for one unit of a mesh", "1"},
           {"collider-origin", choice<MeshOrigin>(files.mesh_origin), "where on the map a mesh's origin is",
            "corner"},
           {"collider-offset",
            {"X,Y,Z", set_offset},
            "move a mesh right, up, and down the picture, in world units",
            "0,0,0"},
           {"collider-reach", number("W", job.settings.collider_reach, 0),
            "a shape that moves further in a frame jumps, and leaves no track; in world units",
            "three times its size, at least 32 cells"}}};
}

OptionGroup driving_options(Job& job) {
  auto const add_ball = [&](std::string const& text) {
    auto const numbers = numbers_in(text, 5, 5, -vast, vast);
    if (numbers[3] < tiny || numbers[4] < tiny)
      throw InputError("has no size or no mass.\nGive a RADIUS and a MASS above 0.");
    if (job.settings.balls.size() == most_balls)
      throw InputError("is one too many.\nThe limit is {} balls.", most_balls);
    job.settings.balls.push_back({{numbers[0], numbers[1], numbers[2]}, numbers[3], numbers[4]});
  };
  return {"Emitters, forces and balls",
          together(
              {{"emit", path("FILE", job.files.emit),
                "add the map's value * R to the height each frame; negative removes"},
               {"emit-rate", number("R", job.settings.emit_rate), "in world units a frame", "1"},
               {"ball",
                {.name = "X,Y,Z,RADIUS,MASS", .set = add_ball, .repeats = true},
                "drop a ball: metres from the top left, its centre's height, and kg"},
               {"eta", number("E", job.settings.eta, 0, 1000), "how readily sand gives way to a force", "1"}},
              force_options(job))};
}

OptionGroup output_options(Job& job) {
  return {"Output",
          together({{"output", path("OUT", job.output),
                     "a folder, or a pattern with {layer} and one of ####, %04d or $F4"},
                    {"layers", choice_list(job.layers), "what to write on each frame", "height,mask"},
                    {"particles", flag(job.particles),
                     "write a PLY point cloud of the sliding sand on each frame"},
                    {"max-particles", integer(job.max_particles, 1, 100'000'000),
                     "the most points in one cloud", "100000"}},
                   format_options(job), preview_options(job.preview))};
}

OptionGroup farm_options(Job& job, Console& console) {
  return {"Farms",
          {{"checkpoint-every", integer(job.checkpoint_every, 1, most_frames),
            "save the state every N frames, and at the end", "only on SIGTERM or SIGINT"},
           {"resume", flag(job.resume), "go on from the newest checkpoint, if there is one"},
           {"progress", choice<ProgressStyle>(console.progress_style),
            "how to report it; alfred and openjd go to stdout", "auto"}}};
}

int run_job(Job const& job, Console& console, Given const& given) {
  check_options_apply(job, given);
  Reporter reporter = console.reporter();
  reporter.stop_requested = stop_requested;
  JobResult const result = run_shot(job, reporter);
  if (result.stopped) {
    console.warn(fmt::format("stopped after {} substeps. Add --resume to go on from there.", result.steps));
  } else {
    report_result(
        console, result,
        fmt::format("Wrote {} frame{} to {}{}.", result.frames_written, result.frames_written == 1 ? "" : "s",
                    job.output.string(),
                    job.preview.path.empty() ? "" : ", and the preview to " + job.preview.path.string()));
  }
  die_if_signalled();
  return 0;
}

}  // namespace

Command run_command(Console& console) {
  auto const job = std::make_shared<Job>();
  Option input = input_operand(job->files.input);
  input.help += ". Here and for each map below, a frame pattern such as dune.####.exr animates it";
  return {"run",
          "Simulate, and write frame sequences",
          {input},
          {output_options(*job), time_options(*job), sand_options(job->settings), ground_options(*job),
           driving_options(*job), collider_options(*job), pressure_options(job->pressure),
           reading_options(job->files), farm_options(*job, console), device_options(job->device),
           general_options(console, &job->files.scene_file)},
          "slipface run terrain.png -o out --height-scale 120 --frames 96 --preview out/shot.gif",
          [job](Console& to, Given const& given) { return run_job(*job, to, given); }};
}

}  // namespace slipface::cli
