#include "shot/preview_writer.hpp"

#include "base/error.hpp"
#include "preview/first_style.hpp"
#include "shot/scenery.hpp"

namespace slipface {
namespace {

/// They are held in memory, at about 100 kB each.
constexpr std::size_t most_gif_frames = 2000;

}  // namespace

PreviewWriter::PreviewWriter(Settings const& settings, Scene const& scene, std::size_t frames)
    : is_gif_(ending_of(settings[param::preview]) == ".gif"),
      pattern_(is_gif_ ? FramePattern::still(settings[param::preview])
                       : FramePattern(settings[param::preview])),
      view_(settings[param::preview_view]),
      pixels_(settings[param::preview_size]),
      team_(scene.team()),
      camera_(camera_for(*scene.first().surface, scene.band(), scene.cell(), settings.all(param::ball), view_,
                         pixels_)),
      swatches_(swatches_for(scene)),
      palette_(!swatches_.empty() ? palette_with(swatches_)
                                  : preview_palette(static_cast<bool>(scene.first()[control::vegetation]))) {
  if (!is_gif_ && (ending_of(settings[param::preview]) != ".png" || (frames > 1 && !pattern_.animated()))) {
    throw InputError(
        "--preview {} is no .gif and no .png pattern.\nUse a name such as shot.gif or shot.####.png.",
        settings[param::preview].string());
  }
  if (is_gif_ && frames > most_gif_frames) {
    throw InputError("a GIF preview holds at most {} frames, not {}.\nUse a .png pattern, or fewer --frames.",
                     most_gif_frames, frames);
  }
}

std::string PreviewWriter::gif_frame_name(int frame) const {
  // The number goes up when the picture changes, so that a resumed GIF never mixes two kinds of frame.
  return fmt::format("gif2/{}/{}/{}", name_of(view_), pixels_, frame);
}

std::string PreviewWriter::find_gif_frame(std::map<std::string, std::string> const& parts, int frame) const {
  if (auto const found = parts.find(gif_frame_name(frame)); found != parts.end()) return found->second;
  auto const old = parts.find(fmt::format("gif/{}/{}/{}", name_of(view_), pixels_, frame));
  Field<std::uint8_t> const picture =
      old != parts.end() ? decode_gif_frame(old->second) : Field<std::uint8_t>();
  return picture.empty() ? "" : encode_gif_frame(from_first_style(picture, camera_, view_, pixels_));
}

void PreviewWriter::add(Snapshot const& snapshot) {
  Field<std::uint8_t> const indices = camera_.render(scenery_of(snapshot, camera_.ground_size(), swatches_));
  if (!team_.is_root()) return;
  if (is_gif_) {
    gif_frames_[gif_frame_name(snapshot.frame)] = encode_gif_frame(indices);
  } else {
    write_picture(path_at(snapshot.frame),
                  mapped(indices, [this](std::uint8_t index) { return palette_[index]; }));
  }
}

void PreviewWriter::finish(std::vector<int> const& frames, double frames_per_second) const {
  if (!is_gif_ || !team_.is_root()) return;
  std::vector<std::string> encoded;
  std::vector<double> seconds;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    encoded.push_back(gif_frames_.at(gif_frame_name(frames[i])));
    // The last frame is held for a second before the loop starts again.
    seconds.push_back(i + 1 < frames.size() ? (frames[i + 1] - frames[i]) / frames_per_second : 1);
  }
  write_gif(path_at(0), camera_.size(), palette_, encoded, seconds);
}

}  // namespace slipface
