#include "base/team.hpp"

#include <bit>
#include <utility>

namespace slipface {
namespace {

constexpr std::size_t streamed_piece_bytes = 4U << 20U;

/// Ranks form a binomial tree. This is the distance to a rank's parent; its children are at each smaller
/// power of two.
int branch_length(int rank, int ranks) {
  return rank > 0 ? rank & -rank : static_cast<int>(std::bit_ceil(static_cast<unsigned>(ranks)));
}

}  // namespace

Lane& Team::current_lane() {
  thread_local Lane lane = Lane::main;
  return lane;
}

std::vector<std::string> Team::exchange(std::vector<Letter> letters, std::vector<int> const& from) const {
  return alone() ? std::vector<std::string>() : post_->exchange(current_lane(), std::move(letters), from);
}

void Team::send(int to, std::string bytes) const {
  std::vector<Letter> letters;
  letters.push_back({to, std::move(bytes)});
  static_cast<void>(exchange(std::move(letters), {}));
}

std::string Team::receive(int from) const { return std::move(exchange({}, {from}).at(0)); }

std::string Team::from_leader(std::string bytes) const {
  int const length = branch_length(rank(), ranks());
  if (!leads()) bytes = receive(rank() - length);
  for (int step = length / 2; step > 0; step /= 2) {
    if (rank() + step < ranks()) send(rank() + step, bytes);
  }
  return bytes;
}

std::string Team::merged(std::string bytes,
                         std::function<void(std::string&, std::string const&)> const& merge) const {
  int const length = branch_length(rank(), ranks());
  for (int step = 1; step < length && rank() + step < ranks(); step *= 2)
    merge(bytes, receive(rank() + step));
  if (!leads()) send(rank() - length, std::exchange(bytes, {}));
  return from_leader(std::move(bytes));
}

std::vector<std::string> Team::texts(std::string const& own) const {
  std::vector<char> const all = joined(std::vector<char>(own.begin(), own.end()));
  std::vector<std::string> each;
  char const* next = all.data();
  for (std::size_t const length : joined(std::vector{own.size()})) {
    each.emplace_back(next, next + length);
    next += length;
  }
  return each;
}

void Team::stream(std::string_view own, std::function<void(std::string_view)> const& take) const {
  if (leads()) {
    take(own);
    for (int other = 1; other < ranks(); ++other) {
      for (std::string piece; !(piece = receive(other)).empty();) take(piece);
    }
    return;
  }
  for (std::size_t done = 0; done < own.size(); done += streamed_piece_bytes)
    send(0, std::string(own.substr(done, streamed_piece_bytes)));
  send(0, "");
}

}  // namespace slipface
