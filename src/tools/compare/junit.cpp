#include <pugixml.hpp>
#include <sstream>

#include "base/text.hpp"
#include "tools/compare/compare.hpp"

namespace slipface {
namespace {

/// XML cannot hold control characters or broken UTF-8 even as references, and pugixml lets both through.
std::string legal_text(std::string const& text) {
  std::string legal = with_valid_utf8(text);
  std::ranges::replace_if(
      legal,
      [](unsigned char letter) { return letter < ' ' && letter != '\n' && letter != '\t' && letter != '\r'; },
      '?');
  return legal;
}

}  // namespace

std::string junit_report(std::vector<FileComparison> const& files) {
  pugi::xml_document document;
  pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  declaration.append_attribute("version") = "1.0";
  declaration.append_attribute("encoding") = "UTF-8";
  pugi::xml_node suites = document.append_child("testsuites");
  pugi::xml_node suite = suites.append_child("testsuite");
  suite.append_attribute("name") = "slipface compare";
  for (pugi::xml_node node : {suites, suite}) {
    node.append_attribute("tests") = files.size();
    node.append_attribute("failures") =
        std::ranges::count_if(files, [](auto const& file) { return !file.failure.empty(); });
  }
  suite.append_attribute("errors") = 0;
  for (FileComparison const& file : files) {
    pugi::xml_node test = suite.append_child("testcase");
    test.append_attribute("classname") = "slipface.compare";
    test.append_attribute("name") = legal_text(file.name).c_str();
    if (file.failure.empty()) continue;
    pugi::xml_node failure = test.append_child("failure");
    failure.append_attribute("message") = legal_text(file.failure).c_str();
    failure.text() = legal_text(joined(file.settings)).c_str();
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace slipface
