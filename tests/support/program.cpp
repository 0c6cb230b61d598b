#include "support/program.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>

#include "base/hash.hpp"
#include "grid/statistics.hpp"
#include "io/picture/picture.hpp"

namespace slipface::test {

pid_t Workplace::start(std::string const& arguments, std::string const& prelude) const {
  std::array<std::string, 5> words{
      "sh", "-c", fmt::format(R"(cd "$1" && exec >.out.$$ 2>.err.$$; {} exec "$0" {})", prelude, arguments),
      platform::environment("SLIPFACE_TESTED_PROGRAM").value_or(SLIPFACE_PROGRAM), folder_.path().string()};
  std::array<char*, 6> list{words[0].data(), words[1].data(), words[2].data(),
                            words[3].data(), words[4].data(), nullptr};
  pid_t process = 0;
  REQUIRE(posix_spawnp(&process, "sh", nullptr, nullptr, list.data(), environ) == 0);
  return process;
}

Finished Workplace::wait(pid_t process) const {
  int status = 0;
  waitpid(process, &status, 0);
  auto const stream = [&](char const* name) {
    Path const path = folder_ / fmt::format(".{}.{}", name, process);
    return exists(path) ? read_file(path) : "";
  };
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), stream("out"), stream("err")};
}

Finished Workplace::run(std::string const& arguments) const {
  Finished finished = attempt(arguments);
  REQUIRE_MESSAGE(finished.code == 0, arguments, "\n", finished.err, finished.out);
  return finished;
}

void Workplace::refuses(std::string const& arguments, std::string const& words, int code) const {
  Finished const finished = attempt(arguments + " --quiet");
  INFO(arguments, "\n", finished.err);
  CHECK(finished.code == code);
  CHECK(finished.says("slipface: error: "));
  CHECK(finished.says(words));
  CHECK(finished.says("\n  "));
}

std::string Workplace::shell(std::string const& command) const {
  Finished const finished = attempt("--version >/dev/null", "set -e; " + command + ";");
  INFO(command, finished.err);
  REQUIRE(finished.code == 0);
  return finished.out;
}

Field<float> Workplace::field(Path const& name, int channel) const {
  return read_channels(folder_ / name).values.at(channel);
}

std::map<std::string, std::string> Workplace::files(Path const& folder) const {
  std::map<std::string, std::string> found;
  std::error_code error;
  for (auto const& entry : std::filesystem::directory_iterator(folder_ / folder, error)) {
    if (entry.is_regular_file()) found[entry.path().filename()] = read_file(entry.path());
  }
  return found;
}

Field<float> hill(Size size) {
  return generate(size, [size](int x, int y) {
    int const distance = std::abs(x - size.width / 3) + std::abs(y - size.height / 3);
    return static_cast<float>(distance < 14 ? 57 - 4 * distance + static_cast<int>(random_bits(x, y) % 4)
                                            : 0);
  });
}

Field<float> crags(Size size, int seed) {
  return generate(size, [seed](int x, int y) {
    return static_cast<float>(12 + 11 * std::sin(0.13 * x + seed) * std::cos(0.17 * y) +
                              2 * random_share(x, y, seed));
  });
}

double total(Field<float> const& field) { return statistics_of(field).sum; }

std::string refusal_of(std::function<void()> const& action) {
  try {
    action();
  } catch (InputError const& error) {
    return error.what();
  }
  return "";
}

}  // namespace slipface::test
