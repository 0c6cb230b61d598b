#pragma once

#include "job/outputs/scenery.hpp"
#include "job/parameters.hpp"

namespace slipface {

/// Writes a shot's preview: a PNG for each frame, or one GIF at the end.
class PreviewWriter {
 public:
  /// Refuses a path that is no .gif or .png, and a .png that cannot number `frames` frames.
  PreviewWriter(Settings const& settings, Scene const& scene, std::size_t frames);

  /// The file that holds that frame.
  [[nodiscard]] Path path_at(int frame) const { return pattern_.at(frame); }
  [[nodiscard]] bool is_gif() const { return is_gif_; }
  /// `changed` is where the snapshot may differ from the last one, or null for anywhere.
  void add(Snapshot const& snapshot, PatchSet const* changed = nullptr);
  void finish(std::vector<int> const& frames, double frames_per_second) const;

  /// Says which frame and which view it is.
  [[nodiscard]] std::string gif_frame_name(int frame) const;
  /// Adds the GIF's frames so far to a checkpoint's parts.
  void save(std::map<std::string, std::string>& parts) const;
  /// Takes those frames back. False, with nothing changed, if the parts lack one.
  [[nodiscard]] bool restore(std::map<std::string, std::string> const& parts, std::vector<int> const& frames);

 private:
  /// The frames of a GIF so far. Each holds what has changed since the one before it.
  struct Film {
    std::map<int, std::string> frames;
    Field<std::uint8_t> last_picture;

    void add(int frame, Field<std::uint8_t> picture);
  };

  bool is_gif_;
  FramePattern pattern_;
  View view_;
  int pixels_;
  Team team_;
  Camera camera_;
  std::vector<Rgb> swatches_;
  Palette palette_;
  SceneryKeeper scenery_;
  Renderer renderer_;
  Film film_;
};

}  // namespace slipface
