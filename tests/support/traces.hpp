#pragma once

#include <set>

#include "support/program.hpp"

namespace slipface::test {

/// An event of a trace that --profile has written. Times are in microseconds.
struct Slice {
  std::string track, category, name;
  double start = 0, end = 0;
  Json amounts;
};

inline std::vector<Slice> slices_in(std::string const& trace) {
  std::map<int, std::string> tracks;
  std::vector<Slice> slices;
  Json const events = Json::parse(trace).at("traceEvents");
  for (Json const& event : events) {
    if (event.at("name") == "thread_name") tracks[event.at("tid")] = event.at("args").at("name");
    if (event.at("ph") != "X") continue;
    double const start = event.at("ts");
    slices.push_back({tracks.at(event.at("tid")), event.at("cat"), event.at("name"), start,
                      start + event.at("dur").get<double>(), event.at("args")});
  }
  return slices;
}

/// Of the slices of a category, on the tracks whose names start so.
inline std::multiset<std::string> names_in(std::vector<Slice> const& slices, std::string_view track,
                                           std::string_view category) {
  std::multiset<std::string> names;
  for (Slice const& slice : slices) {
    if (slice.track.starts_with(track) && slice.category == category) names.insert(slice.name);
  }
  return names;
}

}  // namespace slipface::test
