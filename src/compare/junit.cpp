#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "compare/compare.hpp"

namespace slipface {
namespace {

/// XML cannot hold control characters or broken UTF-8 even as references, so those are replaced.
std::string xml_text(std::string const& text) {
  using Json = nlohmann::json;
  std::string escaped;
  for (char const letter :
       Json::parse(Json(text).dump(-1, ' ', false, Json::error_handler_t::replace)).get<std::string>()) {
    if (std::string_view("<>&\"'\n\t\r").find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' ? '?' : letter;
    }
  }
  return escaped;
}

}  // namespace

std::string junit_report(std::vector<FileComparison> const& files) {
  std::string cases;
  std::size_t failures = 0;
  for (FileComparison const& file : files) {
    cases += fmt::format(R"(    <testcase classname="slipface.compare" name="{}">)", xml_text(file.name));
    if (!file.failure.empty()) {
      ++failures;
      cases += fmt::format(R"(<failure message="{}">{}</failure>)", xml_text(file.failure),
                           xml_text(joined(file.settings)));
    }
    cases += "</testcase>\n";
  }
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="{0}" failures="{1}">
  <testsuite name="slipface compare" tests="{0}" failures="{1}" errors="0">
{2}  </testsuite>
</testsuites>
)",
                     files.size(), failures, cases);
}

}  // namespace slipface
