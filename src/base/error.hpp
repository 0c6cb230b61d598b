#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace slipface {

/// What went wrong, numbered as the exit code that reports it.
enum class Fault { input = 2, device = 3, output = 4, unsettled = 5 };

/// A failure that the user can act on. The first line of the message names the file or option and the
/// cause; the lines after it give the fix.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, std::string const& message) : std::runtime_error(message), fault_(fault) {}
  [[nodiscard]] Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

template <Fault Kind>
class ErrorOf : public Error {
 public:
  template <typename... Args>
  explicit ErrorOf(fmt::format_string<Args...> text, Args&&... args)
      : Error(Kind, fmt::format(text, std::forward<Args>(args)...)) {}
};

using InputError = ErrorOf<Fault::input>;
using DeviceError = ErrorOf<Fault::device>;
using OutputError = ErrorOf<Fault::output>;
using UnsettledError = ErrorOf<Fault::unsettled>;

/// More memory is needed than there is. None has been taken, and what asked for it is as it was.
class OutOfRoom : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

}  // namespace slipface
