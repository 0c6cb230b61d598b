// Rows of the table in docs/validation.md. scripts/validate runs the tests that are marked `validates`, and
// collects what these print.
#pragma once

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>

namespace slipface::test {

inline doctest::test_suite validates() { return {"validation"}; }

/// The range of one measure over a test's cases.
class Finding {
 public:
  struct Row {
    std::string what;
    std::string known;
    /// What was calibrated on these cases.
    std::string fitted = "nothing";
    int decimals = 2;
  };

  explicit Finding(Row row) : row_(std::move(row)) {}
  Finding(Finding const&) = delete;
  Finding(Finding&&) = delete;
  Finding& operator=(Finding const&) = delete;
  Finding& operator=(Finding&&) = delete;
  ~Finding() {
    if (least_ > most_) return;
    std::string const least = fmt::format("{:.{}f}", least_, row_.decimals);
    std::string const most = fmt::format("{:.{}f}", most_, row_.decimals);
    fmt::print("| {} | {} | {} | {} |\n", row_.what, row_.known, least == most ? most : least + " to " + most,
               row_.fitted);
  }

  /// Notes a value, and hands it on to be checked.
  double operator()(double value) {
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
    return value;
  }

 private:
  Row row_;
  double least_ = HUGE_VAL;
  double most_ = -HUGE_VAL;
};

}  // namespace slipface::test
