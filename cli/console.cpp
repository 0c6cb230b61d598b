#include "console.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "platform/terminal.hpp"

namespace slipface::cli {
namespace {

using platform::print, platform::Stream;

constexpr int bar_width = 30;

std::string clock_time(double seconds) {
  auto const whole = static_cast<long>(std::min(seconds, 1e9));
  return whole >= 3600 ? fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
                       : fmt::format("{}:{:02}", whole / 60, whole % 60);
}

}  // namespace

void Console::message(std::string_view prefix, std::string const& text) {
  if (!team.is_root()) return;
  std::string line(prefix);
  for (char const letter : text) {
    // A file's name or contents must not steer the terminal.
    line += letter == '\n' ? "\n  " : std::string(1, static_cast<unsigned char>(letter) < ' ' ? '?' : letter);
  }
  std::scoped_lock const lock(mutex_);
  clear_bar();
  print(Stream::errors, line + "\n");
}

void Console::note(std::string const& text) {
  if (!quiet) message("", text);
}

void Console::warn(std::string const& text) { message("slipface: warning: ", text); }

void Console::error(std::string const& text) { message("slipface: error: ", text); }

void Console::result(Json const& object, std::string const& text) {
  if (!team.is_root()) return;
  std::scoped_lock const lock(mutex_);
  clear_bar();
  if (!print(Stream::output,
             json ? object.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n" : text))
    throw OutputError("cannot write to standard output.\nCheck where it leads.");
}

void Console::clear_bar() {
  // With spaces, since not every Windows console knows the escape codes.
  if (bar_length_ > 0) print(Stream::errors, "\r" + std::string(std::exchange(bar_length_, 0), ' ') + "\r");
}

void Console::progress(double share) {
  if (!team.is_root()) return;
  std::scoped_lock const lock(mutex_);
  ProgressStyle style = progress_style;
  if (style == ProgressStyle::automatic) style = quiet ? ProgressStyle::none : ProgressStyle::bar;
  if (style == ProgressStyle::bar && !platform::errors_go_to_terminal()) style = ProgressStyle::plain;
  auto const now = std::chrono::steady_clock::now();
  if (!first_progress_) first_progress_ = {now, share};
  auto const [since, share_then] = *first_progress_;

  int const coarseness = style == ProgressStyle::plain ? 10 : 1;
  int const percent = static_cast<int>(100 * share) / coarseness * coarseness;
  if (percent == std::exchange(percent_shown_, percent) && style != ProgressStyle::bar) return;
  double const spent = std::chrono::duration<double>(now - since).count();
  std::string const left = shows_time_left && share > share_then && share < 1
                               ? ", " + clock_time(spent * (1 - share) / (share - share_then)) + " left"
                               : "";
  if (style == ProgressStyle::alfred) print(Stream::output, fmt::format("ALF_PROGRESS {}%\n", percent));
  if (style == ProgressStyle::openjd) print(Stream::output, fmt::format("openjd_progress: {}\n", percent));
  if (style == ProgressStyle::plain) print(Stream::errors, fmt::format("{}% done{}\n", percent, left));
  if (style != ProgressStyle::bar) return;
  std::string const bar =
      fmt::format("[{:<{}}] {}%{}", std::string(percent * bar_width / 100, '#'), bar_width, percent, left);
  bar_length_ = std::max(bar_length_, bar.size());
  print(Stream::errors, fmt::format("\r{:<{}}", bar, bar_length_));
  if (percent == 100) clear_bar();
}

Reporter Console::reporter() {
  return {.note = [this](std::string const& text) { note(text); },
          .warn = [this](std::string const& text) { warn(text); },
          .progress = [this](double share) { progress(share); }};
}

}  // namespace slipface::cli
