#include "tools/crumble/sheet.hpp"

#include <nlohmann/json.hpp>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "io/frames.hpp"
#include "io/picture/gif.hpp"

namespace slipface {
namespace {

/// The settings, looked up once.
struct CrumbleJob {
  Path sprite, output;
  CrumbleSettings settings;
  int variants;
  std::optional<Rect> crop;
  int pad;
  std::optional<ColourKey> colour_key;
  double frames_per_second;
};

/// The work grows with the cube of the side: a sprite of this size takes about a minute.
constexpr int most_sprite_side = 2048;
constexpr std::int64_t most_sprite_places = 1 << 24;
constexpr std::int64_t most_sheet_pixels = 1 << 28;

using Variants = std::vector<std::vector<Sprite>>;

Sprite load_sprite(CrumbleJob const& job) {
  Size const size = read_header(job.sprite, {}).size;
  Rect const crop = job.crop.value_or(Rect::of(size));
  if (crop.clipped(Rect::of(size)) != crop) {
    throw InputError("--crop reaches outside {}, which is {}x{}.\nGive WxH+X+Y within it.",
                     job.sprite.string(), size.width, size.height);
  }
  Size const frame{crop.size().width + 2 * job.pad, crop.size().height};
  auto const pixels = static_cast<std::int64_t>(frame.cells());
  if (std::max(frame.width, frame.height) > most_sprite_side ||
      pixels * job.settings.depth > most_sprite_places ||
      pixels * job.settings.frames * job.variants > most_sheet_pixels ||
      frame.width * std::max(job.settings.frames, job.variants) > 65535) {
    throw InputError(
        "frames of {}x{} are too large. The limits are {} a side, {} pixels times --depth, and a sheet of {} "
        "pixels and 65535 across.\nUse --crop, or fewer --frames or --variants.",
        frame.width, frame.height, most_sprite_side, most_sprite_places, most_sheet_pixels);
  }
  Picture const cut = cropped(read_picture(job.sprite), crop);
  return generate(frame, [&](int x, int y) {
    Colour const colour = cut.size().contains(x - job.pad, y) ? cut(x - job.pad, y) : Colour{};
    return job.colour_key == std::array{colour[0], colour[1], colour[2]} ? Colour{} : colour;
  });
}

/// The frames in a row, and a row for each variant.
Picture sheet_of(Variants const& variants) {
  Size const frame = variants[0][0].size();
  return generate(
      {frame.width * static_cast<int>(variants[0].size()), frame.height * static_cast<int>(variants.size())},
      [&](int x, int y) {
        return variants[y / frame.height][x / frame.width](x % frame.width, y % frame.height);
      });
}

/// One frame of every variant, side by side.
Picture variants_at(Variants const& variants, int index) {
  Size const frame = variants[0][0].size();
  return generate({frame.width * static_cast<int>(variants.size()), frame.height},
                  [&](int x, int y) { return variants[x / frame.width][index](x % frame.width, y); });
}

/// In the "hash" layout that Aseprite exports, with a tag for each variant.
std::string atlas_of(CrumbleJob const& job, Size frame) {
  using Json = nlohmann::ordered_json;
  auto const box = [&](int x, int y) {
    return Json{{"x", x}, {"y", y}, {"w", frame.width}, {"h", frame.height}};
  };
  int const count = job.settings.frames;
  Json frames = Json::object();
  Json tags = Json::array();
  for (int variant = 0; variant < job.variants; ++variant) {
    for (int i = 0; i < count; ++i) {
      // Phaser looks the frames of a tag up by number.
      frames[std::to_string(variant * count + i)] = {
          {"frame", box(i * frame.width, variant * frame.height)},
          {"rotated", false},
          {"trimmed", false},
          {"spriteSourceSize", box(0, 0)},
          {"sourceSize", {{"w", frame.width}, {"h", frame.height}}},
          {"duration", std::lround(1000 / job.frames_per_second)}};
    }
    tags.push_back({{"name", job.variants == 1 ? "crumble" : fmt::format("crumble{}", variant + 1)},
                    {"from", variant * count},
                    {"to", (variant + 1) * count - 1},
                    {"direction", "forward"}});
  }
  Json const meta{{"app", "slipface"},
                  {"version", "1"},
                  {"image", job.output.filename().string()},
                  {"format", "RGBA8888"},
                  {"size", {{"w", count * frame.width}, {"h", job.variants * frame.height}}},
                  {"scale", "1"},
                  {"frameTags", tags},
                  {"layers", Json::array()},
                  {"slices", Json::array()}};
  return Json{{"frames", frames}, {"meta", meta}}.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::vector<Path> crumble_files(CrumbleJob const& job) {
  std::string const ending = ending_of(job.output);
  if (ending == ".gif") return {job.output};
  if (ending != ".png") {
    throw InputError("-o {} is no .png or .gif.\nUse a name such as death.png, death.##.png or death.gif.",
                     job.output.string());
  }
  FramePattern const pattern(job.output);
  if (!pattern.animated()) return {job.output, Path(job.output).replace_extension(".json")};
  std::vector<Path> files;
  for (int frame = 1; frame <= job.settings.frames; ++frame) files.push_back(pattern.at(frame));
  return files;
}

void write_animation(CrumbleJob const& job, Variants const& variants) {
  Palette const palette = palette_for(variants[0][0]);
  std::vector<std::string> frames;
  frames.reserve(job.settings.frames);
  for (int i = 0; i < job.settings.frames; ++i)
    frames.push_back(encode_gif_frame(to_indices(variants_at(variants, i), palette)));
  write_gif(job.output, variants_at(variants, 0).size(), palette, frames,
            std::vector(frames.size(), 1 / job.frames_per_second));
}

}  // namespace

CrumbleResult run_crumble(Settings const& settings, Reporter const& reporter) {
  settings.check_for("crumble");
  CrumbleJob const job{settings[param::sprite::input],
                       settings[param::sprite::output],
                       CrumbleSettings::of(settings),
                       settings[param::sprite::variants],
                       settings.find(param::sprite::crop),
                       settings[param::sprite::pad],
                       settings.find(param::sprite::colour_key),
                       settings[param::sprite::fps]};
  std::vector<Path> const files = crumble_files(job);
  Sprite const sprite = load_sprite(job);
  auto const grains = static_cast<std::size_t>(
      std::count_if(sprite.begin(), sprite.end(), [](Colour c) { return c[3] != 0; }));
  if (grains == 0) {
    throw InputError("{} has no opaque pixel, so there is nothing to crumble.\nCheck --crop and --color-key.",
                     job.sprite.string());
  }
  if (grains == sprite.cells() - std::size_t{2} * job.pad * sprite.height()) {
    reporter.warn(fmt::format(
        "{} has no transparent pixel, so the whole rectangle crumbles. "
        "--color-key {:02x}{:02x}{:02x} removes the colour of its corner.",
        job.sprite.string(), sprite(job.pad, 0)[0], sprite(job.pad, 0)[1], sprite(job.pad, 0)[2]));
  }
  FileSet inputs;
  inputs.add(job.sprite);
  for (Path const& file : files) inputs.protect_from(file);
  for (Path const& file : files) check_writable(file);

  CrumbleResult result{sprite.size(), grains, 0, files};
  Variants variants;
  for (int variant = 0; variant < job.variants; ++variant) {
    CrumbleSettings fall = job.settings;
    fall.seed = random_bits(fall.seed, variant);
    Crumbled crumbled = crumble(sprite, fall);
    if (variant == 0) result.steps = crumbled.steps;
    variants.push_back(std::move(crumbled.frames));
  }
  if (result.steps == 0)
    reporter.warn("the sprite is already at rest, so all frames are alike. Try --pad or a greater --depth.");

  if (ending_of(job.output) == ".gif") {
    write_animation(job, variants);
  } else if (FramePattern(job.output).animated()) {
    for (int i = 0; i < job.settings.frames; ++i) write_picture(files[i], variants_at(variants, i));
  } else {
    write_picture(files[0], sheet_of(variants));
    write_file(files[1], atlas_of(job, sprite.size()));
  }
  return result;
}

}  // namespace slipface
