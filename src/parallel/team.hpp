#pragma once

#include <algorithm>
#include <cstring>
#include <exception>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "base/bytes.hpp"

namespace slipface {

/// Each thread of a rank talks to its like on the others.
enum class Lane { main, reader, writer };

struct Message {
  int to = 0;
  std::string bytes;
};

/// Thrown in place of waiting, once the job has failed on any rank.
struct Abandoned : std::exception {};

/// The place of a rank among several.
struct Seat {
  int rank = 0;
  int ranks = 1;
};

/// Carries bytes between the ranks of a job.
class Transport {
 public:
  Transport() = default;
  Transport(Transport const&) = delete;
  Transport& operator=(Transport const&) = delete;
  virtual ~Transport() = default;

  /// In the job, and among the ranks on this machine.
  Seat seat, local_seat;

  /// Sends the messages, and returns one from each rank in `from`, which names none twice. It may wait until
  /// those that it sends are taken.
  virtual std::vector<std::string> exchange(Lane lane, std::vector<Message> messages,
                                            std::vector<int> const& from) = 0;
  /// Ends every rank's waiting. The first `cause` is kept.
  virtual void abandon(std::exception_ptr cause) = 0;
};

/// The processes that share a job. By default there is only this one, and nothing here costs anything.
///
/// Every rank must make the same calls in the same order, and so must call whatever takes a Team or a Band.
class Team {
 public:
  Team() = default;
  explicit Team(Transport& transport) : transport_(transport.seat.ranks > 1 ? &transport : nullptr) {}

  [[nodiscard]] bool alone() const { return transport_ == nullptr; }
  [[nodiscard]] int rank() const { return alone() ? 0 : transport_->seat.rank; }
  [[nodiscard]] int ranks() const { return alone() ? 1 : transport_->seat.ranks; }
  [[nodiscard]] Seat local_seat() const { return alone() ? Seat{} : transport_->local_seat; }
  /// Rank 0 prints, and writes the files.
  [[nodiscard]] bool is_root() const { return rank() == 0; }

  /// Runs `work` in a lane. If it throws, the others hear of it before this rank waits for its own threads.
  template <typename Work>
  auto in_lane(Lane lane, Work work) const {
    struct Restore {
      Lane before;
      ~Restore() { current_lane() = before; }
    } const restore{std::exchange(current_lane(), lane)};
    try {
      return work();
    } catch (...) {
      if (!alone()) transport_->abandon(std::current_exception());
      throw;
    }
  }

  // These three concern only the ranks that they name.
  [[nodiscard]] std::vector<std::string> exchange(std::vector<Message> messages,
                                                  std::vector<int> const& from) const;
  void send(int to, std::string bytes) const;
  [[nodiscard]] std::string receive(int from) const;

  /// Rank 0's bytes.
  [[nodiscard]] std::string broadcast(std::string bytes) const;
  /// The bytes of all ranks, after `merge` has put those of later ranks into those of earlier ones.
  [[nodiscard]] std::string merged(std::string bytes,
                                   std::function<void(std::string&, std::string const&)> const& merge) const;
  /// The texts of all ranks, in their order.
  [[nodiscard]] std::vector<std::string> texts(std::vector<std::string> const& own) const;
  /// Hands the bytes of each rank in turn to rank 0's `take`, a piece at a time.
  void stream(std::string_view own, std::function<void(std::string_view)> const& take) const;
  void wait_for_all() const { static_cast<void>(any(false)); }

  /// The values of all ranks, in their order.
  template <typename T>
  [[nodiscard]] std::vector<T> joined(std::vector<T> own) const {
    if (alone()) return own;
    return unpacked<T>(merged(std::string(bytes_of(std::span(own))),
                              [](std::string& into, std::string const& more) { into += more; }));
  }
  /// Each value, combined with those at its place on the other ranks.
  template <typename T, typename Combine>
  [[nodiscard]] std::vector<T> combined(std::vector<T> own, Combine combine) const {
    if (alone()) return own;
    return unpacked<T>(
        merged(std::string(bytes_of(std::span(own))), [&](std::string& into, std::string const& more) {
          std::vector<T> values = unpacked<T>(into);
          std::ranges::transform(values, unpacked<T>(more), values.begin(), combine);
          into = bytes_of(std::span(values));
        }));
  }
  template <typename T>
  [[nodiscard]] T sum(T own) const {
    static_assert(std::is_integral_v<T>, "a sum of floats depends on their order; see in_turn");
    return combined(std::vector{own}, std::plus()).front();
  }
  template <typename T>
  [[nodiscard]] T max(T own) const {
    return combined(std::vector{own}, std::ranges::max).front();
  }
  template <typename T>
  [[nodiscard]] T min(T own) const {
    return combined(std::vector{own}, std::ranges::min).front();
  }
  [[nodiscard]] bool any(bool own) const { return max(own ? 1 : 0) != 0; }

  /// Passes a value through each rank's `add` in turn, so that it is rounded as one process would round it.
  template <typename T, typename Add>
  [[nodiscard]] T in_turn(T value, Add add) const {
    if (!is_root()) value = unpacked<T>(receive(rank() - 1)).at(0);
    add(value);
    if (alone()) return value;
    send((rank() + 1) % ranks(), packed(value));
    return unpacked<T>(broadcast(is_root() ? receive(ranks() - 1) : "")).at(0);
  }

 private:
  [[nodiscard]] static Lane& current_lane();

  Transport* transport_ = nullptr;
};

}  // namespace slipface
