#include "parallel/threads.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

#include "platform/machine.hpp"

namespace slipface {

void in_parallel(int count, int threads, std::function<void(int)> const& work) {
  std::atomic<int> next = 0;
  std::vector<std::exception_ptr> failures(count);
  auto const take_turns = [&] {
    for (int number = next++; number < count; number = next++) {
      try {
        work(number);
      } catch (...) {
        failures[number] = std::current_exception();
        next = count;
      }
    }
  };
  std::vector<std::future<void>> helpers;
  int const wanted = count > 1 ? std::min(count, threads > 0 ? threads : platform::allowed_cores()) : 1;
  // Where no more threads can be started, the default policy leaves the work to this one.
  for (int helper = 1; helper < wanted; ++helper) helpers.push_back(std::async(take_turns));
  take_turns();
  helpers.clear();
  for (std::exception_ptr const& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace slipface
