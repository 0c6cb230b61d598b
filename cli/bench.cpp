#include "bench/bench.hpp"

#include <nlohmann/json.hpp>

#include "command.hpp"
#include "rates.hpp"

namespace slipface::cli {
namespace {

int run_bench_job(Settings const& settings, Console& console) {
  BenchResult const result = run_bench(settings, console.reporter(), console.team);
  Json object{{"device", result.device},
              {"size", settings[param::bench::size]},
              {"rates", Json::array()},
              {"cases", Json::array()}};
  std::string text = result.device + "\n";
  if (!console.team.alone()) {
    object["ranks"] = console.team.ranks();
    text += fmt::format("Rates are of {} ranks together, and yardsticks of one.\n", console.team.ranks());
  }
  add_rates(result, settings, object, text);
  for (auto const& [name, what, seconds, against, against_seconds] : result.ratios) {
    object["cases"].push_back({{"name", name},
                               {"what", what},
                               {"seconds", seconds},
                               {"against", against},
                               {"against_seconds", against_seconds},
                               {"ratio", seconds / against_seconds}});
    text += fmt::format("\n{}: {:.3g} s\n  {}: {:.3g} s; ratio {:.3g}\n", what, seconds, against,
                        against_seconds, seconds / against_seconds);
  }
  console.result(object, text);
  return 0;
}

}  // namespace

Command bench_command() {
  return {"bench", "Measure this machine", "slipface bench --cases rates --model sand --size 1024",
          run_bench_job, true};
}

}  // namespace slipface::cli
