#include "device/build_ahead.hpp"

#include <atomic>
#include <future>
#include <iostream>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/trace.hpp"
#include "device/opencl.hpp"
#include "parallel/threads.hpp"
#include "platform/child.hpp"
#include "platform/machine.hpp"
#include "platform/restart.hpp"
#include "platform/signals.hpp"
#include "platform/terminal.hpp"

namespace slipface {
namespace {

/// The longest program and the longest kernel of it take about an eighth of a job's whole build, so more
/// builders would only wait.
constexpr int most_builders = 8;
/// About twice what a compiler takes.
constexpr std::uint64_t bytes_a_builder = std::uint64_t{600} << 20U;

/// A program, or one kernel of a program that has been built.
struct BuildTask {
  std::size_t program = 0;
  Program::Use const* use = nullptr;
};

/// Has PoCL compile a kernel, by a launch that returns at once; see `with_idle_launches`.
void launch_idly(cl::CommandQueue const& queue, cl::Program const& program, Program::Use const& use) {
  cl::Kernel kernel(program, use.kernel.c_str());
  // OpenCL does not tell the size of an argument, and only refuses a wrong one.
  std::array<char, 4096> const zeros{};
  for (cl_uint index = 0; index < kernel.getInfo<CL_KERNEL_NUM_ARGS>(); ++index) {
    for (std::size_t size = 4; size <= zeros.size(); size += 4) {
      if (kernel.setArg(index, size, zeros.data()) == CL_SUCCESS) break;
    }
  }
  cl::NDRange const group(use.group_width, 1, 1);
  check_status(queue.enqueueNDRangeKernel(kernel, cl::NullRange, group, group), "start a kernel");
  check_status(queue.finish(), "run a kernel");
}

/// The library finds the program beside itself, in the folder for programs, or where its host says.
std::optional<platform::Child> start_helper() {
  Path const home = platform::module_folder();
  std::vector<Path> places{home / "slipface", home.parent_path() / "bin/slipface"};
  if (auto const named = platform::environment("SLIPFACE_PROGRAM")) places = {*named};
  for (Path const& program : places) {
    if (auto child = platform::Child::start(program, {std::string(build_helper_argument)})) return child;
  }
  return std::nullopt;
}

/// One thread's way to build. Under PoCL it owns a helper process.
class Builder {
 public:
  explicit Builder(DeviceInfo const& device)
      : device_(device), helper_(device.is_pocl() ? start_helper() : std::nullopt) {}

  /// Returns whether it has succeeded.
  bool build(std::string const& source, Program::Use const* use) {
    if (!device_.is_pocl()) return build_here(source);
    if (!helper_) return false;
    nlohmann::json request{{"device", device_.index}, {"source", source}};
    if (use != nullptr) request.update({{"kernel", use->kernel}, {"width", use->group_width}});
    platform::BuildGuard const guard(platform::BuildGuard::Limit::timed);
    helper_->write(request.dump() + "\n");
    return helper_->read_line() == "built";
  }

 private:
  [[nodiscard]] bool build_here(std::string const& source) const {
    try {
      static_cast<void>(build_program(device_, source));
      return true;
    } catch (DeviceError const&) {
      return false;
    }
  }

  DeviceInfo const& device_;
  std::optional<platform::Child> helper_;
};

/// All programs, the longest first, and then their kernels.
std::vector<BuildTask> tasks_for(DeviceInfo const& device, Programs const& programs) {
  std::vector<BuildTask> tasks;
  for (std::size_t i = 0; i < programs.size(); ++i) tasks.push_back({i});
  std::ranges::sort(tasks, std::greater(),
                    [&](BuildTask const& task) { return programs[task.program].source.size(); });
  // Taking a kernel of each program in turn leaves the short ones to the end, where they even out the load.
  for (std::size_t turn = 0, before = 0; device.is_pocl() && before < tasks.size(); ++turn) {
    before = tasks.size();
    for (std::size_t i = 0; i < programs.size(); ++i) {
      if (turn < programs[i].uses.size()) tasks.push_back({i, &programs[i].uses[turn]});
    }
  }
  return tasks;
}

/// The file whose presence says that a kernel is in the caches.
Path built_mark(DeviceInfo const& device, std::string const& source, Program::Use const& use) {
  return cached_file(device,
                     fmt::format("{} {} {}\n{}", platform::environment("POCL_CACHE_DIR").value_or(""),
                                 use.kernel, use.group_width, source),
                     ".built");
}

/// Each source once, with only the kernels that have not been built.
Programs still_to_build(DeviceInfo const& device, Programs const& programs) {
  Programs left;
  for (Program const& program : programs) {
    for (Program::Use const& use : program.uses) {
      Path const mark = built_mark(device, program.source, use);
      if (mark.empty() || platform::may_read(mark)) continue;
      auto same = std::ranges::find(left, program.source, &Program::source);
      if (same == left.end()) same = left.insert(same, {program.source});
      if (std::ranges::count(same->uses, use) == 0) same->uses.push_back(use);
    }
  }
  return left;
}

}  // namespace

void serve_as_build_helper() {
  platform::keep_freed_memory();
  // The job meets the same crash when it builds the program itself, and reports it then.
  platform::exit_on_crash(platform::Crashes::all, "", static_cast<int>(Fault::device));
  std::map<std::string, cl::Program> programs;
  auto const serve = [&](std::string const& line) {
    try {
      nlohmann::json const request = nlohmann::json::parse(line);
      DeviceInfo const device = list_devices(1).at(request.at("device"));
      std::string const source = request.at("source");
      if (!programs.contains(source)) programs[source] = build_program(device, source);
      if (request.contains("kernel")) {
        launch_idly(cl::CommandQueue(context_of(device), native_device(device)), programs[source],
                    {request.at("kernel"), request.at("width")});
      }
      platform::print(platform::Stream::output, "built\n");
    } catch (std::exception const&) {
      platform::print(platform::Stream::output, "failed\n");
    }
  };
  // This thread only listens, so that a compiler that hangs does not outlive the job.
  std::future<void> serving;
  for (std::string line; std::getline(std::cin, line);) serving = std::async(std::launch::async, serve, line);
  std::_Exit(0);
}

void build_ahead(DeviceInfo const& device, Programs const& programs, int threads, Trace* trace) {
  // Each helper would have the whole limit to itself, which is not what was meant by it.
  if (threads < 2 || platform::address_space_is_limited()) return;
  Programs const left = still_to_build(device, programs);
  std::vector<BuildTask> const tasks = tasks_for(device, left);
  if (tasks.empty()) return;
  auto const builders = static_cast<int>(
      std::min<std::uint64_t>(std::min({threads, most_builders, static_cast<int>(tasks.size())}),
                              platform::memory_left_bytes() / bytes_a_builder));
  if (builders < 2) return;

  TraceSpan const whole(trace, {"host", "build", "build ahead"});
  std::vector<std::promise<bool>> promises(left.size());
  std::vector<std::shared_future<bool>> is_built;
  is_built.reserve(promises.size());
  for (auto& promise : promises) is_built.push_back(promise.get_future().share());
  std::atomic<std::size_t> next = 0;
  auto const take_turns = [&](int number) {
    Builder builder(device);
    for (std::size_t turn = next++; turn < tasks.size(); turn = next++) {
      auto const [index, use] = tasks[turn];
      Program const& program = left[index];
      // The promise is broken if this thread throws, so that no other waits for ever.
      std::promise<bool> promise = use == nullptr ? std::move(promises[index]) : std::promise<bool>();
      if (use != nullptr && !is_built[index].get()) continue;
      TraceSpan const span(trace, {fmt::format("builder {}", number + 1), "build",
                                   use != nullptr ? use->kernel : "program of " + program.uses[0].kernel});
      bool const has_succeeded = builder.build(program.source, use);
      promise.set_value(has_succeeded);
      for (Program::Use const& each : program.uses) {
        if (has_succeeded && (&each == use || !device.is_pocl()))
          try_to_store(built_mark(device, program.source, each), "");
      }
    }
  };
  in_parallel(builders, builders, take_turns);
}

}  // namespace slipface
