#pragma once

#include <chrono>
#include <mutex>
#include <nlohmann/json_fwd.hpp>
#include <optional>

#include "base/names.hpp"
#include "base/reporter.hpp"

namespace slipface::cli {

using Json = nlohmann::ordered_json;

enum class ProgressStyle { automatic, bar, plain, alfred, openjd, none };

/// Everything that the program prints. Messages go to stderr, and results to stdout.
class Console {
 public:
  bool quiet = false;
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
  bool bar_shown_ = false;
  int percent_shown_ = -1;
  /// When progress was first reported, and how far it was; a resumed job does not start at 0.
  std::optional<std::pair<std::chrono::steady_clock::time_point, double>> first_progress_;
};

}  // namespace slipface::cli

template <>
inline constexpr auto slipface::names_of<slipface::cli::ProgressStyle> = name_list("auto", "bar", "plain",
                                                                                   "alfred", "openjd",
                                                                                   "none");
