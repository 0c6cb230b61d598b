#include "job/outputs/preview_writer.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "preview/first_style.hpp"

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
                                  : preview_palette(static_cast<bool>(scene.first()[control::vegetation]))),
      scenery_(camera_.ground_size(), swatches_),
      renderer_(camera_) {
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

void PreviewWriter::Film::add(int frame, Field<std::uint8_t> picture) {
  frames[frame] = encode_gif_frame(picture, last_picture);
  last_picture = std::move(picture);
}

void PreviewWriter::save(std::map<std::string, std::string>& parts) const {
  for (auto const& [frame, bytes] : film_.frames) parts[gif_frame_name(frame)] = bytes;
}

bool PreviewWriter::restore(std::map<std::string, std::string> const& parts, std::vector<int> const& frames) {
  if (!is_gif_ || frames.empty()) return true;
  // The job that saved them may have had frames between these, so all are played and the wanted ones encoded
  // anew.
  std::map<int, std::string_view> saved;
  std::string const stem = Path(gif_frame_name(0)).parent_path().string() + "/";
  for (auto const& [name, bytes] : parts) {
    if (name.starts_with(stem))
      saved[static_cast<int>(to_integer(name.substr(stem.size())).value_or(0))] = bytes;
  }
  Film film;
  Field<std::uint8_t> picture;
  auto next = saved.begin();
  for (int const frame : frames) {
    for (; next != saved.end() && next->first <= frame; ++next) {
      picture = decode_gif_frame(next->second, std::move(picture));
      if (picture.size() != camera_.size()) return false;
    }
    if (!saved.contains(frame)) {
      // The first release framed its pictures otherwise.
      auto const old = parts.find(fmt::format("gif/{}/{}/{}", name_of(view_), pixels_, frame));
      picture = old != parts.end() ? decode_gif_frame(old->second) : Field<std::uint8_t>();
      if (picture.empty()) return false;
      picture = from_first_style(picture, camera_, view_, pixels_);
    }
    film.add(frame, picture);
  }
  film_ = std::move(film);
  return true;
}

void PreviewWriter::add(Snapshot const& snapshot, PatchSet const* changed) {
  Scenery const& scenery = scenery_.update(snapshot, changed);
  if (!team_.is_root()) return;
  Field<std::uint8_t> indices = renderer_.render(scenery);
  if (is_gif_) {
    film_.add(snapshot.frame, std::move(indices));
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
    encoded.push_back(film_.frames.at(frames[i]));
    // The last frame is held for a second before the loop starts again.
    seconds.push_back(i + 1 < frames.size() ? (frames[i + 1] - frames[i]) / frames_per_second : 1);
  }
  write_gif(path_at(0), camera_.size(), palette_, encoded, seconds);
}

}  // namespace slipface
