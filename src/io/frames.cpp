#include "io/frames.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

struct FrameToken {
  std::size_t length = 0;
  int digits = 0;
};

/// The frame token that `text` starts with; of length 0 if there is none.
FrameToken frame_token(std::string_view text) {
  if (text.starts_with('#')) {
    std::size_t const run = std::min(text.find_first_not_of('#'), text.size());
    // In "take#2" it is the sign for a number, and no token.
    if (run == 1 && text.size() > 1 && text[1] >= '0' && text[1] <= '9') return {};
    return {run, static_cast<int>(run)};
  }
  auto const is_digit = [&](std::size_t i) { return i < text.size() && text[i] >= '1' && text[i] <= '9'; };
  if (text.starts_with("$F")) return is_digit(2) ? FrameToken{3, text[2] - '0'} : FrameToken{2, 1};
  if (text.starts_with("%d")) return {2, 1};
  if (text.starts_with("%0") && is_digit(2) && text.substr(3).starts_with('d')) return {4, text[2] - '0'};
  return {};
}

struct FrameRange {
  std::int64_t first = 0;
  std::int64_t last = 0;
  std::int64_t step = 1;
};

std::optional<FrameRange> parse_range(std::string_view text) {
  auto const by = text.find_first_of("xX:");
  auto const step = by == std::string_view::npos ? 1 : to_integer(text.substr(by + 1));
  text = text.substr(0, by);
  auto const dash = text.find('-', 1);
  auto const first = to_integer(trimmed(text.substr(0, dash)));
  auto const last = dash == std::string_view::npos ? first : to_integer(trimmed(text.substr(dash + 1)));
  if (!first || !last || !step || *step < 1 || *last < *first) return std::nullopt;
  return FrameRange{*first, *last, std::min<std::int64_t>(*step, most_frames + 1)};
}

}  // namespace

FramePattern::FramePattern(Path const& path) : before_(path.string()) {
  std::string const text = before_;
  // The last token is the frame, unless it is a lone # after a longer one, as in "h.####_take#b.exr".
  for (std::size_t i = text.size() - path.filename().string().size(); i < text.size();) {
    FrameToken const token = frame_token(std::string_view(text).substr(i));
    if (token.length > 1 || (token.length == 1 && digits_ <= 1)) {
      before_ = text.substr(0, i);
      after_ = text.substr(i + token.length);
      digits_ = token.digits;
    }
    i += std::max<std::size_t>(token.length, 1);
  }
}

FramePattern FramePattern::still(Path const& path) {
  FramePattern pattern;
  pattern.before_ = path.string();
  return pattern;
}

FramePattern FramePattern::of_input(Path const& path) {
  std::error_code error;
  return exists(path, error) ? still(path) : FramePattern(path);
}

Path FramePattern::at(int frame) const {
  return animated() ? fmt::format("{}{:0{}}{}", before_, frame, digits_, after_) : before_;
}

FramePattern FramePattern::for_layer(std::string_view layer) const {
  FramePattern pattern = *this;
  for (std::string* text : {&pattern.before_, &pattern.after_}) *text = replaced(*text, layer_token, layer);
  return pattern;
}

std::vector<int> parse_frames(std::string_view text, int start) {
  auto const refuse = [&](std::string_view cause) {
    return InputError(
        "--frames {}: {}.\nGive a count such as 48, or frames such as 1-48, 1-48x4 or 1,10,20-30.", text,
        cause);
  };
  std::vector<FrameRange> ranges;
  if (auto const count = to_integer(trimmed(text))) {
    if (*count < 1) throw refuse("that is no frames at all");
    ranges.push_back({start + 1, start + std::min<std::int64_t>(*count, most_frames + 1)});
  } else {
    for (auto const& piece : split_list(text)) {
      auto const range = parse_range(piece);
      if (!range) throw refuse(fmt::format("\"{}\" is no frame or rising range", piece));
      ranges.push_back(*range);
    }
  }
  std::vector<int> frames;
  for (auto const [first, last, step] : ranges) {
    if (first < start) throw refuse(fmt::format("frame {} is before --start-frame {}", first, start));
    if (last > start + most_frames || frames.size() > most_frames) {
      throw refuse(fmt::format("the limit is {} frames after the start frame", most_frames));
    }
    for (std::int64_t frame = first; frame <= last; frame += step) frames.push_back(static_cast<int>(frame));
  }
  std::sort(frames.begin(), frames.end());
  frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
  return frames;
}

}  // namespace slipface
