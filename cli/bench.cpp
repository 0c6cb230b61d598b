#include "tools/bench/bench.hpp"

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
  for (auto const& [name, what, measured, against, against_amount] : result.ratios) {
    Cost const* const cost = std::get_if<Cost>(&measured);
    double const amount = cost != nullptr ? cost->seconds : std::get<double>(measured);
    std::string const unit = cost != nullptr ? "seconds" : "bytes";
    Json entry{{"name", name},
               {"what", what},
               {unit, amount},
               {"against", against},
               {"against_" + unit, against_amount},
               {"ratio", amount / against_amount}};
    auto const in_words = [cost](double value) {
      return cost == nullptr ? fmt::format("{:.0f} MB", value / 1e6) : fmt::format("{:.3g} s", value);
    };
    text += fmt::format("\n{}: {}\n  {}: {}; ratio {:.3g}\n", what, in_words(amount), against,
                        in_words(against_amount), amount / against_amount);
    if (cost != nullptr) {
      entry.update(traffic_of(*cost));
      text += fmt::format("  {:.6g} launches, {:.6g} waits and {:.0f} bytes transferred\n", cost->launches,
                          cost->waits, cost->bytes);
    }
    object["cases"].push_back(std::move(entry));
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
