#pragma once

#include "shot/parameters.hpp"
#include "sim/snapshot.hpp"

namespace slipface {

/// Writes a shot's preview: a PNG for each frame, or one GIF at the end.
class PreviewWriter {
 public:
  /// Refuses a path that is no .gif or .png, and a .png that cannot number `frames` frames.
  PreviewWriter(Settings const& settings, Scene const& scene, std::size_t frames);

  /// The file that holds that frame.
  [[nodiscard]] Path path_at(int frame) const { return pattern_.at(frame); }
  [[nodiscard]] bool is_gif() const { return is_gif_; }
  void add(Snapshot const& snapshot);
  void finish(std::vector<int> const& frames, double frames_per_second) const;

  /// The GIF's frames so far, under names that say which frame and which view each is.
  [[nodiscard]] std::map<std::string, std::string>& gif_frames() { return gif_frames_; }
  [[nodiscard]] std::string gif_frame_name(int frame) const;
  /// That frame from among a checkpoint's parts; empty if they do not have it.
  [[nodiscard]] std::string find_gif_frame(std::map<std::string, std::string> const& parts, int frame) const;

 private:
  bool is_gif_;
  FramePattern pattern_;
  View view_;
  int pixels_;
  Team team_;
  Camera camera_;
  std::vector<Rgb> swatches_;
  Palette palette_;
  std::map<std::string, std::string> gif_frames_;
};

}  // namespace slipface
