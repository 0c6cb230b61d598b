#include "parallel/team.hpp"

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

std::vector<std::string> Team::exchange(std::vector<Message> messages, std::vector<int> const& from) const {
  return alone() ? std::vector<std::string>()
                 : transport_->exchange(current_lane(), std::move(messages), from);
}

void Team::send(int to, std::string bytes) const {
  std::vector<Message> messages;
  messages.push_back({to, std::move(bytes)});
  static_cast<void>(exchange(std::move(messages), {}));
}

std::string Team::receive(int from) const { return std::move(exchange({}, {from}).at(0)); }

std::string Team::broadcast(std::string bytes) const {
  int const length = branch_length(rank(), ranks());
  if (!is_root()) bytes = receive(rank() - length);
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
  if (!is_root()) send(rank() - length, std::exchange(bytes, {}));
  return broadcast(std::move(bytes));
}

std::vector<std::string> Team::texts(std::vector<std::string> const& own) const {
  std::vector<char> letters;
  std::vector<std::size_t> lengths;
  for (std::string const& text : own) {
    letters.insert(letters.end(), text.begin(), text.end());
    lengths.push_back(text.size());
  }
  std::vector<char> const all = joined(std::move(letters));
  std::vector<std::string> each;
  char const* next = all.data();
  for (std::size_t const length : joined(std::move(lengths))) {
    each.emplace_back(next, next + length);
    next += length;
  }
  return each;
}

void Team::stream(std::string_view own, std::function<void(std::string_view)> const& take) const {
  if (is_root()) {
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
