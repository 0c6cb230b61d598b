#pragma once

#include <algorithm>
#include <cstring>
#include <exception>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "base/hash.hpp"

namespace slipface {

/// Each thread of a rank talks to its like on the others.
enum class Lane { main, reader, writer };

struct Letter {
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
class Post {
 public:
  Post() = default;
  Post(Post const&) = delete;
  Post& operator=(Post const&) = delete;
  virtual ~Post() = default;

  /// In the job, and among the ranks on this machine.
  Seat seat, local_seat;

  /// Sends the letters, and returns one from each rank in `from`, which names none twice. It may wait until
  /// those that it sends are taken.
  virtual std::vector<std::string> exchange(Lane lane, std::vector<Letter> letters,
                                            std::vector<int> const& from) = 0;
  /// Ends every rank's waiting. The first `cause` is kept.
  virtual void abandon(std::exception_ptr cause) = 0;
};

template <typename T>
[[nodiscard]] std::string packed(T const& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  return std::string(bytes_of(std::span(&value, 1)));
}
template <typename T>
[[nodiscard]] std::vector<T> unpacked(std::string_view bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
  return values;
}

/// The processes that share a job. By default there is only this one, and nothing here costs anything.
///
/// Every rank must make the same calls in the same order, and so must call whatever takes a Team or a Band.
class Team {
 public:
  Team() = default;
  explicit Team(Post& post) : post_(post.seat.ranks > 1 ? &post : nullptr) {}

  [[nodiscard]] bool alone() const { return post_ == nullptr; }
  [[nodiscard]] int rank() const { return alone() ? 0 : post_->seat.rank; }
  [[nodiscard]] int ranks() const { return alone() ? 1 : post_->seat.ranks; }
  [[nodiscard]] Seat local_seat() const { return alone() ? Seat{} : post_->local_seat; }
  /// The leader prints, and writes the files.
  [[nodiscard]] bool leads() const { return rank() == 0; }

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
      if (!alone()) post_->abandon(std::current_exception());
      throw;
    }
  }

  // These three concern only the ranks that they name.
  [[nodiscard]] std::vector<std::string> exchange(std::vector<Letter> letters,
                                                  std::vector<int> const& from) const;
  void send(int to, std::string bytes) const;
  [[nodiscard]] std::string receive(int from) const;

  /// The leader's bytes.
  [[nodiscard]] std::string from_leader(std::string bytes) const;
  /// The bytes of all ranks, after `merge` has put those of later ranks into those of earlier ones.
  [[nodiscard]] std::string merged(std::string bytes,
                                   std::function<void(std::string&, std::string const&)> const& merge) const;
  /// Each rank's text.
  [[nodiscard]] std::vector<std::string> texts(std::string const& own) const;
  /// Hands the bytes of each rank in turn to the leader's `take`, a piece at a time.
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
    if (!leads()) value = unpacked<T>(receive(rank() - 1)).at(0);
    add(value);
    if (alone()) return value;
    send((rank() + 1) % ranks(), packed(value));
    return unpacked<T>(from_leader(leads() ? receive(ranks() - 1) : "")).at(0);
  }

 private:
  [[nodiscard]] static Lane& current_lane();

  Post* post_ = nullptr;
};

}  // namespace slipface
