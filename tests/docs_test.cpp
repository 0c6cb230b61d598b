#include "base/text.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// The arguments of each command in a page's sh blocks that starts with "slipface".
std::vector<std::string> commands_in(Path const& page) {
  std::vector<std::string> commands;
  bool in_block = false;
  for (auto const& line : split(read_file(page), '\n')) {
    if (line.starts_with("```")) in_block = line == "```sh";
    for (std::string_view const program : {"slipface ", "scripts/run "}) {
      if (in_block && line.starts_with(program))
        commands.emplace_back(trimmed(line.substr(program.size(), line.find(" # ") - program.size())));
    }
  }
  return commands;
}

TEST_CASE("the commands that the docs show run") {
  std::set<Path> pages{project_path("README.md")};
  for (auto const& entry : std::filesystem::directory_iterator(project_path("docs"))) {
    if (entry.path().extension() == ".md") pages.insert(entry.path());
  }
  int count = 0;
  for (Path const& page : pages) {
    Workplace const place;
    std::filesystem::create_directory_symlink(project_path("samples"), place / "samples");
    for (std::string command : commands_in(page)) {
      if (command.empty()) continue;
      // The last of a repeated option wins, and these make the slow commands quick.
      if (command.starts_with("run ") && !mentions(command, "--frames")) command += " --frames 3";
      if (command.starts_with("bench")) command += " --size 64 --seconds 0 --model sand";
      place.run(command);
      ++count;
    }
  }
  CHECK(count > 20);
}

}  // namespace
}  // namespace slipface::test
