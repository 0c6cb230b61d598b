// The rules of docs/architecture.md about which code may know what.

#include <doctest/doctest.h>
#include <regex>

#include "base/text.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// Calls `visit` with the path of each C++ file under a folder, from the project's top, and with its text.
void for_sources_in(Path const& folder, std::function<void(Path const&, std::string const&)> const& visit) {
  for (auto const& entry : std::filesystem::recursive_directory_iterator(project_path(folder))) {
    if (entry.path().string().ends_with("pp"))
      visit(Path(entry.path()).lexically_relative(project_path("")), read_file(entry.path()));
  }
}

std::vector<std::string> matches_in(std::string const& text, std::regex const& pattern) {
  return {std::sregex_token_iterator(text.begin(), text.end(), pattern, 1), {}};
}

TEST_CASE("includes point down the list of folders in the docs") {
  std::vector<std::string> folders;
  std::regex const named("`src/(\\w+)`");
  for (std::string const& line : split(read_file(project_path("docs/architecture.md")), '\n')) {
    if (line.starts_with("| `"))
      std::ranges::copy(matches_in(line.substr(0, line.find('|', 1)), named), std::back_inserter(folders));
  }
  std::regex const included("#include \"(\\w+)/");
  for_sources_in("src", [&](Path const& path, std::string const& text) {
    INFO(path.string());
    auto const own = std::ranges::find(folders, path.parts().at(1).string());
    REQUIRE(own != folders.end());
    for (std::string const& other : matches_in(text, included))
      CHECK_MESSAGE(
          (other == "kernels" || other == "include" || std::find(own, folders.end(), other) != folders.end()),
          other);
  });
}

TEST_CASE("system headers are in src/platform alone, and readers and previews know no ranks") {
  std::regex const system("#include <(unistd|fcntl|dlfcn|sched|malloc|pthread|windows|csignal|signal|sys/)");
  for (Path const folder : {"src", "cli"}) {
    for_sources_in(folder, [&](Path const& path, std::string const& text) {
      INFO(path.string());
      if (!path.string().starts_with("src/platform")) CHECK(matches_in(text, system).empty());
      if (path.string().starts_with("src/io") || path.string().starts_with("src/preview"))
        CHECK_FALSE((mentions(text, "Team") || mentions(text, "grid/band.hpp")));
    });
  }
}

TEST_CASE("names of files and of the environment reach the system only by ways that Windows has too") {
  std::regex const narrow(R"((directory_iterator|getenv|fopen|std::[io]?fstream \w+[({]|std::c(out|err)))");
  for (Path const folder : {"src", "cli"}) {
    for_sources_in(folder, [&](Path const& path, std::string const& text) {
      INFO(path.string());
      if (!path.string().starts_with("src/platform") && !path.string().starts_with("src/base/files."))
        CHECK(joined(matches_in(text, narrow)) == "");
    });
  }
}

}  // namespace
}  // namespace slipface::test
