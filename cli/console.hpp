#pragma once

#include <chrono>
#include <mutex>
#include <nlohmann/json_fwd.hpp>
#include <optional>

#include "base/reporter.hpp"
#include "job/parameters.hpp"

namespace slipface {

enum class ProgressStyle { automatic, bar, plain, alfred, openjd, none };
template <>
inline constexpr auto names_of<ProgressStyle> = name_list("auto", "bar", "plain", "alfred", "openjd", "none");

namespace param {

inline constexpr Group general_group{"General", 100,
                                     "run settle pressure crumble compare info devices bench"};

inline Parameter<bool> const json{
    {.name = "json", .group = &general_group, .help = "print the result as one JSON object"}, takes::flag()};

inline Parameter<bool> const quiet{
    {.name = "quiet", .group = &general_group, .help = "print only warnings and errors"}, takes::flag()};

inline Parameter<ProgressStyle> const progress{{.name = "progress",
                                                .group = &farm_group,
                                                .help = "how to report it; alfred and openjd go to stdout",
                                                .usual = "auto",
                                                .commands = "run settle"},
                                               takes::choice<ProgressStyle>()};

}  // namespace param
}  // namespace slipface

namespace slipface::cli {

using Json = nlohmann::ordered_json;

/// Everything that the program prints. Messages go to stderr, and results to stdout.
class Console {
 public:
  /// Only its leader prints.
  Team team;
  bool quiet = false;
  bool shows_time_left = true;
  bool json = false;
  ProgressStyle progress_style = ProgressStyle::automatic;

  void note(std::string const& text);
  void warn(std::string const& text);
  void error(std::string const& text);
  /// Prints `object` under --json, and otherwise `text`.
  void result(Json const& object, std::string const& text);
  [[nodiscard]] Reporter reporter();

 private:
  void message(std::string_view prefix, std::string const& text);
  void progress(double share);
  void clear_bar();

  std::mutex mutex_;
  /// 0 while none is shown.
  std::size_t bar_length_ = 0;
  int percent_shown_ = -1;
  /// When progress was first reported, and how far it was; a resumed job does not start at 0.
  std::optional<std::pair<std::chrono::steady_clock::time_point, double>> first_progress_;
};

}  // namespace slipface::cli
