#include "job/inputs/band_reading.hpp"

#include "grid/resample.hpp"

namespace slipface {

ReadOptions for_band(ReadOptions options, Team const& team) {
  if (team.alone()) return options;
  options.part = team.rank();
  options.parts = team.ranks();
  options.run_jobs = [team](int count, std::function<std::string(int)> const& job) {
    Rows const own = Rows::part_of(count, team.rank(), team.ranks());
    std::vector<std::string> results;
    for (int number = own.top; number < own.bottom; ++number) results.push_back(job(number));
    return team.texts(results);
  };
  return options;
}

Heightmap interpret_band(MapRows rows, Path const& path, ReadOptions const& options, Team const& team) {
  for (Findings const& other : team.joined(std::vector{rows.findings})) rows.findings.merge(other);
  if (rows.terrace_step > 0)
    smooth_terraces(rows.map.heights, {rows.map.header.size, team}, rows.terrace_step);
  return interpret(std::move(rows), path, options);
}

}  // namespace slipface
