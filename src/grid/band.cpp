#include "grid/band.hpp"

#include <fmt/core.h>

namespace slipface {
namespace {

/// Calls `visit(row among the held, row among the wanted, count)` for each run of rows that is in both.
template <typename Visit>
void for_shared_runs(Rows held, Rows wanted, int height, Visit visit) {
  for (int shift = wanted.top - wrapped(wanted.top, height); shift < wanted.bottom; shift += height) {
    Rows const run = Rows{held.top + shift, held.bottom + shift}.clipped(wanted);
    if (run.count() > 0) visit(run.top - shift - held.top, run.top - wanted.top, run.count());
  }
}

}  // namespace

std::string Band::place_of(std::size_t index) const {
  return fmt::format("({}, {})", index % whole.width, top() + index / whole.width);
}

void trade_rows(Team const& team, int height, std::size_t row_bytes, RowsByRank const& held, void const* from,
                RowsByRank const& wanted, void* to) {
  auto const* const source = static_cast<char const*>(from);
  auto* const target = static_cast<char*>(to);
  Rows const own = held(team.rank());
  Rows const needed = wanted(team.rank());
  for_shared_runs(own, needed, height, [&](int row, int place, int count) {
    std::copy_n(source + row * row_bytes, count * row_bytes, target + place * row_bytes);
  });
  // Round the ring, so that only one message each way is held at a time.
  for (int distance = 1; distance < team.ranks(); ++distance) {
    int const taker = (team.rank() + distance) % team.ranks();
    int const giver = wrapped(team.rank() - distance, team.ranks());
    std::vector<Message> messages{{taker}};
    for_shared_runs(own, wanted(taker), height, [&](int row, int /*place*/, int count) {
      messages[0].bytes.append(source + row * row_bytes, count * row_bytes);
    });
    if (messages[0].bytes.empty()) messages.clear();
    std::vector<int> givers;
    for_shared_runs(held(giver), needed, height, [&](int, int, int) { givers = {giver}; });
    std::vector<std::string> const received = team.exchange(std::move(messages), givers);
    std::size_t done = 0;
    for_shared_runs(held(giver), needed, height, [&](int /*row*/, int place, int count) {
      done += received.at(0).copy(target + place * row_bytes, count * row_bytes, done);
    });
  }
}

}  // namespace slipface
