#include "shared_options.hpp"

#include "io/mesh/mesh_files.hpp"

#include <nlohmann/json.hpp>

namespace slipface::cli {

Option input_operand(Path& input) {
  return {"input", path("INPUT", input),
          "a heightmap: PNG, EXR, TIFF, JPEG, TGA, BMP, PGM, RAW, .hgt or .asc"};
}

std::vector<Option> raw_options(RawLayout& raw) {
  return {{"raw-size",
           {"WxH", [&](auto const& text) { raw.size = size_in(text); }},
           "the size of a file with no header",
           "square"},
          {"raw-type", choice<RawType>(raw.type), "the samples of a file with no header",
           "from the ending, else u16"}};
}

OptionGroup reading_options(ReadOptions& read) {
  auto const set_cell = [&](std::string const& text) {
    auto const sides = numbers_in(text, 1, 2, tiny, 1 / tiny);
    read.cell_size = CellSize{sides.front(), sides.back()};
  };
  auto const set_nodata = [&](std::string const& text) {
    read.nodata = lower_case(text) == "nan" ? NAN : number_in(text, -HUGE_VAL, HUGE_VAL);
  };
  return {
      "Reading a heightmap",
      together(
          {{"height-scale", number("S", read.height_scale),
            "height = value * S + O, in world units; an unsigned image's values are 0..1",
            "a quarter of the longer side for an unsigned image, else 1"},
           {"height-offset", number("O", read.height_offset), "added to every height, in world units", "0"},
           {"cell-size",
            {"D[,DY]", set_cell},
            "a cell's width and depth, in world units",
            "from the file, else 1",
            "world-size"},
           {"world-size", number("W", read.world_size, tiny), "the map's longer side, in world units", "",
            "cell-size"},
           {"channel", words("NAME", read.channel), "the channel that holds the heights",
            "the only plain choice", "encoding"},
           {"encoding", choice<Encoding>(read.encoding), "decode metres that are packed into colours", "",
            "channel"},
           {"nodata", {"V", set_nodata}, "the stored value that marks a cell with no data", "from the file"},
           {"flip-y", flag(read.flip_y), "turn the map upside down as it is read"},
           {"smooth", flag(read.smooth), "smooth away the terraces of whole-number samples"}},
          raw_options(read.raw))};
}

OptionGroup reading_options(InputFiles& files) {
  OptionGroup group = reading_options(files.read);
  group.options.push_back({"map-channel", words("NAME", files.map_channel),
                           "the channel to read from side maps", "as --channel"});
  group.options.push_back(
      {"resample", flag(files.resample), "stretch side maps of another size to fit the input"});
  return group;
}

OptionGroup sand_options(Settings& settings) {
  Physics& physics = settings.physics;
  auto const set_angle = [&](std::string const& text) {
    settings.slope = slope_of(number_in(text, 0.01, 89.9));
  };
  return {
      "Sand",
      {{"model", choice<Model>(physics.model), "the rule that moves the sand", "sand"},
       {"angle", {"DEG", set_angle}, "the angle of repose, in degrees", "34", "slope"},
       {"slope", number("S", settings.slope, 1e-4, 1e3), "the same, as rise over run", "", "angle"},
       {"transfer", number("F", physics.transfer, 0.001, 0.5),
        "sandpile4 and sandpile8: the share of a repose step that moves at a time", "0.25"},
       {"flow", number("F", physics.flow, 0.001, 0.25), "gradient: the share of a drop that moves at a time",
        "0.1"},
       {"sedimentation", number("S", physics.sedimentation, 0, 8), "sandpile8: fill hollows with new sand",
        "0"},
       {"wind", number("DEG", physics.wind_degrees, -36000, 36000),
        "where the wind blows to, in degrees: 0 is right, 90 is up", "none"},
       {"wind-strength", number("S", physics.wind_strength, 0, 1000),
        "how much the wind favours its direction", "1"},
       {"seed", integer(physics.seed, 0, UINT32_MAX), "for random picks, angle noise and particles", "0"}}};
}

OptionGroup ground_options(Job& job) {
  return {"Ground",
          {{"edges", choice<Edges>(job.settings.physics.edges), "what happens to sand at the map's border",
            "closed"},
           {"mask", path("FILE", job.files.mask), "1 is free, 0 is frozen, and values between slow the flow"},
           {"bedrock", path("FILE", job.files.bedrock), "heights of rock that never moves", "all sand",
            "sand-depth"},
           {"sand-depth", number("D", job.settings.sand_depth, 0),
            "put rock this far under the input, in world units", "", "bedrock"},
           {"angle-map", path("FILE", job.files.angle_map),
            "the angle of repose of each cell, in degrees; white is 90"},
           {"angle-noise", number("DEG", job.settings.angle_noise, 0, 45),
            "vary the angle of repose by up to this many degrees", "0"},
           {"noise-size", number("W", job.settings.noise_size, tiny),
            "the width of that noise, in world units", "a sixteenth of the longer side"}}};
}

std::vector<Option> force_options(Job& job) {
  return {{"force", path("FILE", job.files.force), "the downward force on each cell, in newtons"},
          {"force-scale", number("S", job.files.force_scale),
           "newtons for a value of 1, or white, in that map", "1"},
          {"density", number("RHO", job.settings.density, 0.001, 1e6), "of the sand, in kg a cubic metre",
           "1600"}};
}

OptionGroup pressure_options(PressureSettings& pressure) {
  return {"Pressure",
          {{"spread", number("EPS", pressure.spread, 0, 0.5),
            "the share of a load that goes to each side in one layer", "0.4"},
           {"spread-angle", number("DEG", pressure.spread_degrees, 1, 89),
            "how widely a load spreads, in degrees", "34"},
           {"floor", number("Z", pressure.floor), "the height at which pressure is measured, in world units",
            "0"}}};
}

std::vector<Option> format_options(Job& job) {
  auto const set_range = [&](std::string const& text) {
    auto const ends = numbers_in(text, 2, 2, -vast, vast);
    if (ends[1] <= ends[0]) throw InputError("does not rise.\nGive the lower height first.");
    job.range = Range{ends[0], ends[1]};
  };
  return {{"format", choice<ImageFormat>(job.format), "the kind of file", "from the ending, else exr"},
          {"compression", choice<Compression>(job.compression), "always lossless", "none; zip for png16"},
          {"range",
           {"LOW,HIGH", set_range},
           "the heights that a 16-bit file stores as 0 and 65535",
           "from the input"}};
}

std::vector<Option> preview_options(PreviewSettings& preview) {
  return {{"preview", path("FILE", preview.path), "shaded pictures: a .gif, or a .png pattern"},
          {"preview-view", choice<View>(preview.view), "where the camera looks from", "oblique"},
          {"preview-size", integer(preview.pixels, 16, 4096), "pixels along the map's longer side", "640"}};
}

OptionGroup device_options(DeviceChoice& device) {
  return {"Device (never changes the result)",
          {{"device", words("NAME", device.name),
            "auto, gpu, cpu, an index, or part of a name from `slipface devices`", "auto"},
           {"schedule", choice<ScheduleKind>(device.tuning.schedule), "the order in which cells are visited",
            "auto"},
           {"threads", integer(device.tuning.threads, 0, 1024), "how many threads simulate on a CPU",
            "0, for all"}}};
}

OptionGroup general_options(Console& console, Path* scene_file) {
  OptionGroup group{"General",
                    {{"json", flag(console.json), "print the result as one JSON object"},
                     {"quiet", flag(console.quiet), "print only warnings and errors"}}};
  if (scene_file != nullptr) {
    group.options.push_back(
        {"config", path("FILE", *scene_file), "a TOML scene file, with these names as keys; flags win"});
  }
  return group;
}

void check_options_apply(Job const& job, Given const& given) {
  Model const model = job.settings.physics.model;
  auto const require = [&](std::string const& option, bool applies, std::string const& need) {
    if (!given.contains(option) || applies) return;
    throw InputError("{} would be ignored: it needs {}.\nAdd that, or leave it out.", given.at(option), need);
  };
  auto const require_option = [&](std::string const& option, std::string const& needed) {
    require(option, given.contains(needed), "--" + needed);
  };
  require("transfer", model == Model::sandpile4 || model == Model::sandpile8,
          "--model sandpile4 or sandpile8");
  require("flow", model == Model::gradient, "--model gradient");
  require("sedimentation", model == Model::sandpile8, "--model sandpile8");
  require("wind", model != Model::gradient, "--model sand, sandpile4 or sandpile8");
  require_option("wind-strength", "wind");
  require_option("noise-size", "angle-noise");
  require_option("emit-rate", "emit");
  require_option("force-scale", "force");
  require_option("max-particles", "particles");
  for (char const* option : {"compress", "collider-reach"}) require_option(option, "collider");
  auto const& colliders = job.files.colliders;
  bool const has_mesh = std::any_of(colliders.begin(), colliders.end(), is_mesh);
  for (char const* option : {"collider-offset", "collider-scale", "collider-origin"})
    require(option, has_mesh, "an OBJ --collider");
}

void report_result(Console& console, JobResult const& result, std::string const& headline) {
  Volume const& volume = result.volume;
  console.note(fmt::format(
      "{}\n{} substeps on {} ({}); the sand is {}.\nVolume: {:.9g} + {:.6g} added - {:.6g} removed = {:.9g}.",
      headline, result.steps, result.device, name_of(result.schedule),
      result.at_rest ? "at rest" : "still moving", volume.start_volume, volume.added_volume(),
      volume.removed_volume(), volume.end_volume()));
  Json object{{"width", result.size.width},
              {"height", result.size.height},
              {"device", result.device},
              {"schedule", name_of(result.schedule)},
              {"steps", result.steps},
              {"at_rest", result.at_rest},
              {"frames_written", result.frames_written},
              {"resumed_at_step", result.resumed_at},
              {"volume",
               {{"start", volume.start_volume},
                {"added", volume.added_volume()},
                {"removed", volume.removed_volume()},
                {"end", volume.end_volume()}}},
              {"quanta",
               {{"start", volume.start},
                {"added", volume.added},
                {"removed", volume.removed},
                {"end", volume.end},
                {"unit_volume", volume.unit}}}};
  for (auto const& [layer, range] : result.ranges)
    object["ranges"][std::string(name_of(layer))] = {range.low, range.high};
  if (!result.ranges.empty()) object["clipped"] = result.clipped;
  console.result(object, "");
}

}  // namespace slipface::cli
