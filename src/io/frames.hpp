#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/files.hpp"

namespace slipface {

inline constexpr int most_frames = 1'000'000;
inline constexpr std::string_view layer_token = "{layer}";

/// A path that may hold a frame number in its file name: `####`, `%04d` or `$F4`.
class FramePattern {
 public:
  FramePattern() = default;
  explicit FramePattern(Path const& path);
  /// A path that is the same on every frame, whatever it looks like.
  [[nodiscard]] static FramePattern still(Path const& path);
  /// As the constructor, except that the name of an existing file is never a pattern.
  [[nodiscard]] static FramePattern of_input(Path const& path);

  [[nodiscard]] bool animated() const { return digits_ > 0; }
  [[nodiscard]] Path at(int frame) const;
  /// The same pattern with `{layer}` replaced.
  [[nodiscard]] FramePattern for_layer(std::string_view layer) const;

 private:
  std::string before_;
  std::string after_;
  int digits_ = 0;
};

/// The frames that `text` names, in order and once each: `N` for the N frames after `start`, or a list of
/// `A`, `A-B` and `A-BxK`.
[[nodiscard]] std::vector<int> parse_frames(std::string_view text, int start);

}  // namespace slipface
