#include "engine/rule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <span>

#include "base/text.hpp"
#include "engine/kernel_files.hpp"
#include "kernels/common/shared.h"

namespace slipface {
namespace {

using Planes = std::vector<Plane const*>;

template <typename Function>
int greatest_of(std::vector<Pass> const& passes, Function measure) {
  int greatest = 0;
  for (Pass const& pass : passes) greatest = std::max(greatest, static_cast<int>(measure(pass)));
  return greatest;
}

/// A bit for each of `stepped` that is among `some`.
std::uint64_t set_of(Planes const& some, Planes const& stepped) {
  std::uint64_t set = 0;
  for (std::size_t i = 0; i < stepped.size(); ++i)
    set |= std::ranges::count(some, stepped[i]) > 0 ? std::uint64_t{1} << i : 0;
  return set;
}

std::string_view type_of(Plane const& plane) { return plane.holds_floats ? "float" : "int"; }

std::string declare_planes(Rule const& rule) {
  std::string flags;
  std::string used = "#define FOR_USED_CONTROLS(X)";
  std::string controls = "#define FOR_CONTROLS(X)";
  for (Planes const* planes : {&rule.planes, &rule.unused_planes}) {
    for (Plane const* plane : *planes) {
      if (plane->role == Role::aside) continue;
      flags += define("HAS_" + upper_case(plane->name), planes == &rule.planes ? 1 : 0);
      if (plane->role == Role::control && planes == &rule.planes)
        used += fmt::format(" X({}, {})", type_of(*plane), plane->name);
      if (plane->role == Role::control || plane->role == Role::record)
        controls += fmt::format(" X({}, {})", type_of(*plane), plane->name);
    }
  }
  std::string stepped = "#define FOR_STEPPED(X)";
  std::string riders = "#define FOR_RIDERS(X)";
  std::string evolving = "#define FOR_EVOLVING(X)";
  std::string passing = "#define FOR_PASSING(X)";
  int count = 0;
  for (Plane const* plane : rule.stepped()) {
    (plane->role == Role::evolving ? evolving : passing) += fmt::format(" X({})", plane->name);
    stepped += fmt::format(" X({}, {}, {})", count++, type_of(*plane), plane->name);
    if (auto const& rides = plane->rides)
      riders += fmt::format(" X({}, {}, {})", plane->name, rides->rightward, rides->downward);
  }
  return flags + used + "\n" + controls + "\n" + stepped + "\n" + evolving + "\n" + passing + "\n" + riders +
         "\n" + define("STEPPED", count) +
         define("EVOLVING", static_cast<int>(rule.with_role(Role::evolving).size()));
}

std::string declare_passes(Rule const& rule) {
  Planes const stepped = rule.stepped();
  std::string all = "#define FOR_PASSES(X)";
  std::string moving = "#define FOR_MOVING_PASSES(X)";
  std::string table =
      "constant struct { int reach, margin; ulong sees, around, writes; int moves, directions, alternates; } "
      "passes[] = {";
  int feeding = 0;
  for (std::size_t i = 0; i < rule.passes.size(); ++i) {
    Pass const& pass = rule.passes[i];
    all += fmt::format(" X({}, {})", i, pass.function);
    if (pass.moves != nullptr) moving += fmt::format(" X({}, {})", i, pass.function);
    std::uint64_t const written = set_of(pass.writes, stepped);
    table += fmt::format("{{{}, {}, {}UL, {}UL, {}UL, {}, {}, {:d}}},", pass.reach, rule.margin_of(i),
                         set_of(rule.seen_by(i), stepped), set_of(rule.read_around(i), stepped), written,
                         pass.moves != nullptr ? std::ranges::find(stepped, pass.moves) - stepped.begin() : 0,
                         pass.directions, pass.alternates);
    if ((written & 1U) != 0 || pass.moves == stepped.front()) feeding = static_cast<int>(i);
  }
  return all + "\n" + moving + "\n" + table + "};\n" +
         define("PASSES", static_cast<int>(rule.passes.size())) + define("FEEDING_PASS", feeding) +
         define("STEP_REACH", rule.step_reach()) + define("MOST_REACH", rule.most_reach()) +
         define("TAG_WORDS", std::max(1, rule.tag_words()));
}

}  // namespace

std::string define(std::string_view name, int value) { return fmt::format("#define {} {}\n", name, value); }

Planes Rule::with_role(Role role) const {
  Planes found = planes;
  std::erase_if(found, [role](Plane const* plane) { return plane->role != role; });
  return found;
}

Planes Rule::stepped() const {
  Planes found = with_role(Role::evolving);
  std::ranges::copy(with_role(Role::passing), std::back_inserter(found));
  return found;
}

bool Rule::uses(Plane const& plane) const { return std::ranges::count(planes, &plane) > 0; }

int Rule::step_reach() const { return passes.front().reach + margin_of(0); }

int Rule::margin_of(std::size_t pass) const {
  int margin = -passes.at(pass).reach;
  for (std::size_t i = pass; i < passes.size(); ++i) margin += passes[i].full_reach();
  return margin;
}

int Rule::most_steps() const { return widest_halo / std::max(1, step_reach()); }

int Rule::tag_words() const {
  return greatest_of(passes, [](Pass const& pass) { return pass.tag_words; });
}

int Rule::most_reach() const {
  return greatest_of(passes, [](Pass const& pass) { return pass.reach; });
}

Planes Rule::seen_by(std::size_t pass) const {
  Planes seen = stepped();
  std::erase_if(seen, [&](Plane const* plane) {
    return plane->role == Role::passing &&
           std::ranges::none_of(std::span(passes).first(pass), [&](Pass const& earlier) {
             return std::ranges::count(earlier.writes, plane) > 0;
           });
  });
  return seen;
}

Planes Rule::read_around(std::size_t pass) const {
  Planes const& listed = passes.at(pass).around;
  Planes found = seen_by(pass);
  std::erase_if(
      found, [&](Plane const* plane) { return !listed.empty() && std::ranges::count(listed, plane) == 0; });
  return found;
}

int Rule::changes_a_step() const {
  int count = 0;
  for (Pass const& pass : passes)
    count += std::popcount(set_of(pass.writes, stepped())) + (pass.moves != nullptr ? 1 : 0);
  return count;
}

std::string Rule::program(int lanes, std::string const& defines,
                          std::initializer_list<std::string_view> schedule_files) const {
  return define("LANES", lanes) + define("IN_PATCHES", in_patches ? 1 : 0) + defines + declare_planes(*this) +
         declare_passes(*this) + kernel_files({"common/shared.h", "common/cells.cl", "common/inverses.cl"}) +
         preamble + kernel_files({"common/site.cl"}) + source +
         kernel_files({"schedules/passes.cl", "schedules/survey.cl"}) + kernel_files(schedule_files);
}

}  // namespace slipface
