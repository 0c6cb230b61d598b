#include <nlohmann/json.hpp>

#include "shared_options.hpp"
#include "shot/jobs.hpp"

namespace slipface::cli {

Command pressure_command(Console& console) {
  auto const job = std::make_shared<Job>();
  OptionGroup output{
      "Output",
      together({{"output", path("FILE", job->output), "an .exr, .tif, .png or .r16 file, in pascals"}},
               format_options(*job))};
  std::erase_if(output.options, [](Option const& option) { return option.name == "range"; });
  OptionGroup model = pressure_options(job->pressure);
  model.options = together(model.options, force_options(*job));
  auto const run = [job](Console& to, Given const& given) {
    check_options_apply(*job, given);
    PressureResult const result = run_pressure(*job, to.reporter());
    to.note(fmt::format("Wrote {}. The peak is {:.6g} Pa, and the floor bears {:.6g} N.",
                        job->output.string(), result.peak_pascals, result.weight_newtons));
    to.result({{"width", result.size.width},
               {"height", result.size.height},
               {"device", result.device},
               {"peak", result.peak_pascals},
               {"weight", result.weight_newtons}},
              "");
    return 0;
  };
  return {"pressure",
          "Write the pressure under the sand",
          {input_operand(job->files.input)},
          {output, model, reading_options(job->files), device_options(job->device),
           general_options(console, &job->files.scene_file)},
          "slipface pressure terrain.png -o pressure.exr --density 1500 --spread-angle 30",
          run};
}

}  // namespace slipface::cli
