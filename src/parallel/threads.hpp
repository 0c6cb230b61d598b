#pragma once

#include <functional>

namespace slipface {

/// Calls `work` once with each number under `count`, on at most so many threads, of which the caller's is
/// one. 0 threads stands for the cores that the process may use. After a failure no further call is begun,
/// and the failure with the lowest number is thrown.
void in_parallel(int count, int threads, std::function<void(int number)> const& work);

}  // namespace slipface
