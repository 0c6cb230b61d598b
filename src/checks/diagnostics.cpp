#include "checks/diagnostics.hpp"

namespace slipface {

Diagnostics::Diagnostics(Settings const& settings, Team const& team)
    : profile_(team.is_root() ? settings[param::profile] : Path()),
      kernel_log_(team.is_root() ? settings[param::kernel_log] : Path()),
      trace_(profile_.empty() ? nullptr : std::make_shared<Trace>()) {}

std::vector<Path> Diagnostics::files() const {
  std::vector<Path> paths{profile_, kernel_log_};
  std::erase(paths, Path());
  return paths;
}

void Diagnostics::open(Device& device) const {
  if (trace_) trace_->open(profile_);
  if (!kernel_log_.empty()) device.log().open(kernel_log_);
}

void Diagnostics::finish(Device& device) const {
  device.log().finish();
  if (!trace_) return;
  device.finish();
  trace_->finish();
}

}  // namespace slipface
