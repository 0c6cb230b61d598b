#include "shared_options.hpp"
#include "shot/jobs.hpp"

namespace slipface::cli {

Command settle_command(Console& console) {
  auto const job = std::make_shared<Job>();
  OptionGroup const output{
      "Output", together({{"output", path("FILE", job->output), "an .exr, .tif, .png or .r16 file"}},
                         format_options(*job), preview_options(job->preview))};
  OptionGroup const settling{
      "Settling",
      {{"method", choice<SettleMethod>(job->settle.method),
        "multigrid is far faster; steps ends exactly where `run` would be", "multigrid"},
       {"max-steps", integer(job->settle.max_steps, 0, INT32_MAX),
        "give up, with exit code 5, after so many full-size steps", "100000000"}}};
  auto const run = [job](Console& to, Given const& given) {
    check_options_apply(*job, given);
    report_result(to, run_settle(*job, to.reporter()), fmt::format("Wrote {}.", job->output.string()));
    return 0;
  };
  return {"settle",
          "Write only the state at rest",
          {input_operand(job->files.input)},
          {output, settling, sand_options(job->settings), ground_options(*job), reading_options(job->files),
           device_options(job->device), general_options(console, &job->files.scene_file)},
          "slipface settle terrain.png -o settled.exr --angle 30 --sand-depth 8 --preview settled.png",
          run};
}

}  // namespace slipface::cli
