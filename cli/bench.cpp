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
  for (auto const& [name, what, amount, against, against_amount, in_bytes] : result.ratios) {
    std::string const unit = in_bytes ? "bytes" : "seconds";
    object["cases"].push_back({{"name", name},
                               {"what", what},
                               {unit, amount},
                               {"against", against},
                               {"against_" + unit, against_amount},
                               {"ratio", amount / against_amount}});
    auto const in_words = [is_size = in_bytes](double value) {
      return is_size ? fmt::format("{:.0f} MB", value / 1e6) : fmt::format("{:.3g} s", value);
    };
    text += fmt::format("\n{}: {}\n  {}: {}; ratio {:.3g}\n", what, in_words(amount), against,
                        in_words(against_amount), amount / against_amount);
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
