#include "program.hpp"

#include "arguments.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "help.hpp"
#include "platform/machine.hpp"
#include "platform/restart.hpp"
#include "platform/signals.hpp"
#include "platform/terminal.hpp"
#include "scene_file.hpp"

namespace slipface::cli {
namespace {

bool assigns(std::vector<Assignment> const& assignments, std::string_view name) {
  return std::ranges::any_of(assignments, [&](auto const& each) { return each.parameter->name == name; });
}

/// Adds what the scene file says, but for the options that the flags have settled one way or another.
std::vector<std::string> add_scene_file(Command const& command, std::vector<Command> const& commands,
                                        std::vector<Assignment>& assignments) {
  std::vector<Assignment> const flags = assignments;
  std::vector<std::string> passed_over;
  for (Assignment const& flag : flags) {
    if (flag.parameter != &param::config) continue;
    for (Assignment const& key : read_scene_file(flag.text, command, commands, passed_over)) {
      auto const is_flag = [&](std::string_view name) { return assigns(flags, name); };
      if (!is_flag(key.parameter->name) && std::ranges::none_of(split(key.parameter->rival, ' '), is_flag))
        assignments.push_back(key);
    }
  }
  return passed_over;
}

/// The last word, if it follows `--help`.
std::string help_topic(std::vector<std::string> const& words) {
  std::string const before = words.size() > 2 ? words[words.size() - 2] : "";
  return before == "--help" || before == "-h" ? words.back() : "";
}

Settings apply_assignments(Command const& command, std::vector<Assignment> const& assignments) {
  Settings settings;
  for (auto const& [parameter, text, origin] : assignments) settings.set_text(*parameter, text, origin);
  for (AnyParameter const* parameter : command.parameters()) {
    if (!parameter->required || settings.has(*parameter)) continue;
    throw InputError("{} needs {}.\nFor example: {}", command.name,
                     parameter->is_operand() ? parameter->unit : "-o, to know where to write",
                     command.example);
  }
  return settings;
}

}  // namespace

int dispatch(std::vector<std::string> words, Console& console) {
  bool const is_root = console.team.is_root();
  auto const print = [is_root](std::string const& text) {
    if (is_root) platform::print(platform::Stream::output, text);
    return 0;
  };
  std::vector const commands{run_command(),     settle_command(), pressure_command(), crumble_command(),
                             compare_command(), info_command(),   devices_command(),  bench_command()};
  if (words.empty()) {
    if (is_root) platform::print(platform::Stream::errors, overview(commands));
    return static_cast<int>(Fault::input);
  }
  if (words.size() >= 2 && words[0] == "help") words[0] = std::exchange(words[1], "--help");
  std::string const name = words.front();
  if (name == "--help" || name == "-h" || name == "help") return print(overview(commands));
  if (name == "--version") return print("slipface " SLIPFACE_VERSION "\n");
  if (name == "--man-page") return print(man_page(commands));
  if (name == "--bash-completion") return print(bash_completion(commands));

  std::vector<std::string> names;
  for (Command const& command : commands) {
    names.emplace_back(command.name);
    if (command.name != name) continue;
    auto assignments = parse_arguments(command, {words.begin() + 1, words.end()});
    if (!assignments) return print(help_for(command, help_topic(words)));
    std::vector<std::string> const passed_over = add_scene_file(command, commands, *assignments);
    Settings const settings = apply_assignments(command, *assignments);
    console.quiet = settings[param::quiet];
    console.json = settings[param::json];
    console.progress_style = settings[param::progress];
    if (!passed_over.empty())
      console.note(fmt::format("{} has no use for the scene's {}.", name, joined(passed_over)));
    return is_root || command.takes_team ? command.run(settings, console) : 0;
  }
  throw InputError("{} is no command; the nearest is {}.\nThe command comes first, and is one of {}.", name,
                   nearest_name(name, names), joined(names));
}

void prepare_process(char** arguments) {
  // Each frame frees and allocates the same large fields.
  platform::keep_freed_memory();
  // Under such a limit, drivers abort or crash when they run out.
  if (platform::address_space_is_limited()) {
    platform::exit_on_crash(
        platform::Crashes::all,
        "slipface: error: the job failed under its limit on memory, most likely by running out.\n"
        "  Raise the limit; an OpenCL driver alone reserves about 1 GB.\n",
        static_cast<int>(Fault::device));
  } else {
    platform::exit_on_crash(platform::Crashes::aborts,
                            "slipface: error: the job was aborted, most likely by the OpenCL driver.\n"
                            "  Update it, or choose another --device or --schedule.\n",
                            static_cast<int>(Fault::device));
  }
  platform::guard_builds(
      platform::address_space_is_limited() ? nullptr : arguments,
      "slipface: error: the OpenCL driver takes too long to build a kernel.\n"
      "  Update it, choose another --device or --schedule, or raise SLIPFACE_BUILD_SECONDS.\n",
      static_cast<int>(Fault::device));
  platform::watch_signals();
}

Failure failure_of(std::exception_ptr const& thrown) {
  auto const failure = [](Fault fault, std::string message) {
    return Failure{static_cast<int>(fault), std::move(message)};
  };
  try {
    std::rethrow_exception(thrown);
  } catch (Error const& error) {
    return failure(error.fault(), error.what());
  } catch (std::bad_alloc const&) {
    return failure(Fault::device,
                   "the job does not fit in " + describe_bytes(platform::memory_limit_bytes()) +
                       " of memory.\nUse a smaller map or fewer layers" +
                       (platform::address_space_is_limited()
                            ? ", or raise the limit; an OpenCL driver alone reserves about 1 GB."
                            : "."));
  } catch (std::system_error const& error) {
    // As when there is no memory for a thread's stack.
    if (error.code() != std::errc::resource_unavailable_try_again &&
        error.code() != std::errc::not_enough_memory)
      return failure(Fault::input, error.what());
    return failure(Fault::device,
                   "the job ran out of memory or threads.\nRaise its limits, or lower --threads.");
  } catch (std::exception const& error) {
    return failure(Fault::input, error.what());
  }
}

}  // namespace slipface::cli
