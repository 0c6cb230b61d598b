#include <charconv>
#include <nlohmann/json.hpp>

#include "shared_options.hpp"
#include "sprite/sheet.hpp"

namespace slipface::cli {
namespace {

Rect crop_in(std::string const& text) {
  auto const pieces = split(text, '+');
  if (pieces.size() != 3 && pieces.size() != 1)
    throw InputError("is no rectangle.\nGive WxH+X+Y, such as 32x32+64+0.");
  auto const offset = [&](std::size_t i) {
    return i < pieces.size() ? static_cast<int>(integer_in(pieces[i], 0, most_cells_a_side)) : 0;
  };
  return Rect::of(size_in(pieces[0])).moved(offset(1), offset(2));
}

std::array<std::uint8_t, 3> colour_in(std::string_view text) {
  if (text.starts_with('#')) text.remove_prefix(1);
  unsigned value = 0;
  if (text.size() != 6 || std::from_chars(text.data(), text.data() + 6, value, 16).ptr != text.data() + 6) {
    throw InputError("is no colour.\nGive six hexadecimal digits, such as ff00ff.");
  }
  return {static_cast<std::uint8_t>(value >> 16U), static_cast<std::uint8_t>(value >> 8U),
          static_cast<std::uint8_t>(value)};
}

int run_crumble_job(CrumbleJob const& job, Console& console) {
  CrumbleResult const result = run_crumble(job, console.reporter());
  std::vector<std::string> const files(result.files.begin(), result.files.end());
  console.note(fmt::format("{} grains fell for {} steps. Wrote {} frames of {}x{} to {}.", result.grains,
                           result.steps, job.settings.frames, result.frame_size.width,
                           result.frame_size.height,
                           files.size() <= 2 ? joined(files, " and ") : job.output.string()));
  console.result({{"width", result.frame_size.width},
                  {"height", result.frame_size.height},
                  {"frames", job.settings.frames},
                  {"variants", job.variants},
                  {"grains", result.grains},
                  {"steps", result.steps},
                  {"files", files}},
                 "");
  return 0;
}

}  // namespace

Command crumble_command(Console& console) {
  auto const job = std::make_shared<CrumbleJob>();
  CrumbleSettings& settings = job->settings;
  OptionGroup const output{
      "Output",
      {{"output", path("FILE", job->output),
        "a .png sheet, with a .json atlas beside it; a .png pattern; or a .gif"},
       {"frames", integer(settings.frames, 2, 1000), "how many, from the intact sprite to the pile", "6"},
       {"variants", integer(job->variants, 1, 256),
        "different falls: a row each in a sheet, else side by side", "1"},
       {"fps", number("R", job->frames_per_second, 0.1, 1000), "frames a second, in the atlas or the GIF",
        "12"}}};
  OptionGroup const fall{
      "The fall",
      {{"depth", integer(settings.depth, 1, 64), "layers that grains can spread into; more make a lower pile",
        "3"},
       {"speed", integer(settings.speed, 1, 64), "the most rows that a grain drops in a step", "2"},
       {"gravity", flag(settings.gravity), "start slowly and speed up"},
       {"seed", integer(settings.seed, 0, UINT32_MAX), "for the random picks", "0"}}};
  OptionGroup const sprite{"The sprite",
                           {{"crop",
                             {"WxH+X+Y", [job](auto const& text) { job->crop = crop_in(text); }},
                             "the part of a sheet to use, in pixels",
                             "all"},
                            {"pad", integer(job->pad, 0, 1024),
                             "pixels added on the left and the right, for the pile to spread into", "0"},
                            {"color-key",
                             {"RRGGBB", [job](auto const& text) { job->colour_key = colour_in(text); }},
                             "the colour that counts as empty",
                             "none"}}};
  return {"crumble",
          "Turn a sprite into a death animation",
          {{"sprite", path("SPRITE", job->sprite),
            "a PNG; each pixel that is not wholly transparent is a grain"}},
          {output, fall, sprite, general_options(console)},
          "slipface crumble golem.png -o death.png --frames 10 --pad 8 --gravity",
          [job](Console& to, Given const&) { return run_crumble_job(*job, to); }};
}

}  // namespace slipface::cli
