#pragma once

namespace slipface {

/// OpenCL drivers, and the LLVM within them, install signal handlers as they load and compile. One of these
/// around a call puts the host's own back afterwards. A handler that the host sets meanwhile is left.
class HostSignals {
 public:
  HostSignals() { reclaim(); }
  ~HostSignals() { reclaim(); }
  HostSignals(HostSignals const&) = delete;
  HostSignals& operator=(HostSignals const&) = delete;

 private:
  static void reclaim();
};

}  // namespace slipface
