// Kinds of run that gave a wrong result with exit code 0, or the wrong code.

#include <sys/stat.h>

#include "grid/statistics.hpp"
#include "job/checkpoints/folder_lock.hpp"
#include "platform/machine.hpp"
#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

struct HillPlace : Workplace {
  HillPlace() { put("in.exr", hill()); }
};

TEST_CASE_FIXTURE(HillPlace, "a resumed shot has the files of a fresh one, whatever was in its folder") {
  struct History {
    std::string first, second, last;
  };
  std::string const saving = " --frames 2 --resume";
  int count = 0;
  for (auto const& [first, second, last] :
       std::vector<History>{{"--frames 3 --angle 20", "--frames 3-3 --checkpoint-every 1", ""},
                            {"--frames 3 --angle 20 --format r16",
                             "--frames 3-3 --checkpoint-every 1 --format r16", "--format r16"},
                            {"--format png16 --range 0,70" + saving, "", "--format png16 --range 0,140"},
                            {"--layers pressure" + saving, "", "--layers pressure --density 800"},
                            {"--layers pressure" + saving, "", "--layers pressure --spread 0.1"},
                            {"--layers sand" + saving, "", "--layers sand --floor 8"},
                            {"--particles" + saving, "", "--particles --max-particles 5"},
                            {saving, "", "--fps 30 --compression zip"}}) {
    std::string const job = fmt::format("run in.exr -o out{} ", ++count);
    run(job + first);
    if (!second.empty()) run(job + second);
    run(job + last + " --frames 4 --resume");
    run(fmt::format("run in.exr -o fresh{} --frames 4 {}", count, last));
    CAPTURE(count);
    CHECK((files(fmt::format("out{}", count)) == files(fmt::format("fresh{}", count))));
  }
}

TEST_CASE_FIXTURE(HillPlace, "a frame that was damaged since its checkpoint is written again") {
  run("run in.exr -o out --frames 2 --resume");
  std::string const sound = bytes("out/height.0001.exr");
  put("out/height.0001.exr", std::string_view(sound).substr(0, 500));
  run("run in.exr -o out --frames 3 --resume");
  CHECK(bytes("out/height.0001.exr") == sound);
}

TEST_CASE_FIXTURE(HillPlace, "shallow angles in one place do not still the wind elsewhere") {
  Size const size{60, 40};
  put("in.exr", disc(size, 30, 20, 6, 12.0F));
  auto const drift = [&](std::string const& options) {
    run("run in.exr -o out --frames 10-10 --wind 0 " + options);
    Field<float> const end = field("out/height.0010.exr");
    return total(generate(size, [&](int x, int y) { return end(x, y) * static_cast<float>(x - 30); })) /
           total(end);
  };
  double const usual = drift("");
  CHECK(usual > 0.3);
  for (auto const& [rows, angle] : {std::pair(1, 25.0F), {40, 2.0F}}) {
    put("angles.exr", generate(size, [rows = rows, angle = angle](int x, int y) {
          return x < 4 && y < rows ? angle : 34;
        }));
    CHECK(drift("--angle-map angles.exr") / usual == about(1, 0.005));
  }
}

TEST_CASE_FIXTURE(HillPlace, "the flow is on the cell that the sand left") {
  put("in.exr", disc({9, 9}, 4, 4, 0, 10.0F));
  run("run in.exr -o out --model gradient --frames 1 --substeps 1 --layers height,flow");
  Field<float> const flow = field("out/flow.0001.exr");
  CHECK(flow(4, 4) == doctest::Approx(10 - field("out/height.0001.exr")(4, 4)));
  CHECK(total(flow) == doctest::Approx(4));
}

TEST_CASE_FIXTURE(HillPlace, "a ball weighs on the floor however little the sand yields to it") {
  put("in.exr", Field<float>({32, 32}, 10));
  for (std::string const eta : {"0", "0.0001"}) {
    run("run in.exr -o out --ball 16,16,13,3,20000 --layers pressure --frames 48-48 --eta " + eta);
    CHECK(total(field("out/pressure.0048.exr")) / 9.81 - 32 * 32 * 10 * 1600 == about(20'000, 0.01));
  }
}

TEST_CASE_FIXTURE(HillPlace, "the sand layer counts from a floor that is above the lowest ground") {
  run("run in.exr -o out --frames 0-0 --layers sand --floor 8");
  CHECK(field("out/sand.0000.exr") ==
        mapped(hill(), [](float height) { return std::max(height - 8, 0.0F); }));
}

TEST_CASE_FIXTURE(HillPlace, "every kind of TOML string keeps its marks, and no key is too deep to refuse" *
                                 linux_only()) {
  put("a.toml",
      "input = \"in.exr\" # caf\xe9\noutput\xc2\xa0= '''it's#1'''\nframes = 1\npreview = "
      "\"\"\"\"#\xc2\xa0.gif\"\"\"\n");
  run("run --config a.toml");
  CHECK(exists(*this / "it's#1/height.0001.exr"));
  CHECK(exists(*this / "\"#\xc2\xa0.gif"));
  std::string deep = "a";
  while (deep.size() < 400'000) deep += ".a";
  for (std::string const& text :
       {deep + " = 1", "[" + deep + "]", "b = {" + deep + " = 1}", "b = " + std::string(400'000, '[')}) {
    put("deep.toml", text);
    refuses("run in.exr -o out --config deep.toml", "line 1");
  }
}

TEST_CASE_FIXTURE(HillPlace, "an option that would do nothing is refused") {
  for (std::string const option : {"--eta", "--spread-angle", "--density", "--floor", "--preview-size"})
    refuses("run in.exr -o out --frames 1 " + option + " 40", option + " would be ignored: it needs");
  CHECK(!run("run in.exr -o out --frames 1 --layers pressure --spread 0.3 --density 9 --floor 1")
             .says("ignored"));
  CHECK(run("settle in.exr -o out.exr --range 0,20").says("--range is ignored"));
}

TEST_CASE_FIXTURE(HillPlace, "settle shows its progress") {
  put("in.exr", hill({60, 60}));
  Finished const settled = run("settle in.exr -o out.exr --method steps --progress plain");
  CHECK(std::ranges::count(settled.err, '%') > 3);
  CHECK(settled.says("100%"));
}

TEST_CASE_FIXTURE(HillPlace, "whoever may write to the output folder may write to the folders made in it" *
                                 linux_only()) {
  create_directory(*this / "out");
  chmod((*this / "out").string().c_str(), 0775);
  CHECK(attempt("run in.exr -o 'out/{layer}/#.exr' --frames 1 --resume", "umask 022;").code == 0);
  int folders = 0;
  for (auto const& entry : std::filesystem::directory_iterator(*this / "out"))
    folders += entry.is_directory() && (entry.status().permissions() & std::filesystem::perms::group_write) !=
                                           std::filesystem::perms::none
                   ? 1
                   : 0;
  CHECK(folders == 3);

  mode_t const usual = umask(022);
  FolderLock const lock(*this / "out/lock", 1);
  umask(usual);
  CHECK((status(*this / "out/lock").permissions() & std::filesystem::perms::group_write) !=
        std::filesystem::perms::none);
}

#ifndef __SANITIZE_ADDRESS__
TEST_CASE_FIXTURE(HillPlace, "running out of memory is exit code 3, wherever it happens" * linux_only()) {
  for (int const kilobytes : {200'000, 280'000, 360'000, 440'000}) {
    Finished const starved = attempt("run in.exr -o out --frames 1", fmt::format("ulimit -v {};", kilobytes));
    CHECK((starved.code == 0 || (starved.code == 3 && starved.says("memory"))));
  }
}
#endif

TEST_CASE_FIXTURE(HillPlace, "a container's limit is the least of its groups', in either version") {
  CHECK(platform::container_limit_bytes(*this / "") == UINT64_MAX);
  put("proc/self/cgroup", "0::/farm/job:7\n");
  put("sys/fs/cgroup/farm/job:7/memory.max", "max\n");
  put("sys/fs/cgroup/farm/memory.max", "5000\n");
  CHECK(platform::container_limit_bytes(*this / "") == 5000);
  put("proc/self/cgroup", "3:cpu:/other\n4:blkio,memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000\n");
  put("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n");
  CHECK(platform::container_limit_bytes(*this / "") == 7000);
}

TEST_CASE("an output has the name that was typed, or is refused") {
  Workplace const place;
  place.put("in.exr", hill());
  place.refuses("run in.exr -o 'a/h.####.jpg' --frames 2", ".jpg is no format");
  place.run("run in.exr -o 'b/{layer}.####_take#2.exr' --frames 1");
  place.run("settle in.exr -o 'take#2.exr' --preview 'take#2.png'");
  for (char const* name : {"b/height.0001_take#2.exr", "take#2.exr", "take#2.png"})
    CHECK(exists(place / name));
}

}  // namespace
}  // namespace slipface::test
