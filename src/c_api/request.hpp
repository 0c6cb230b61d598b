#pragma once

#include "job/inputs/inputs.hpp"

namespace slipface {

/// What a host program can ask for.
enum class Job { run, settle, read, write };
template <>
inline constexpr auto names_of<Job> = name_list("run", "settle", "read", "write");

/// Those of the job's command, without the ones that are about its files and its console.
[[nodiscard]] std::vector<AnyParameter const*> parameters_for(Job job);
/// The same as JSON, for a binding to make its keywords from; include/slipface.h lists the keys.
[[nodiscard]] std::string describe_parameters(Job job);
/// Refuses a name that is not that of a map which can be handed over.
void check_map_name(std::string_view option);

/// The options and maps that a host has given for a job.
class Request {
 public:
  explicit Request(Job job) : job_(job) {}

  void set(std::string_view option, std::string const& text);
  /// A collider is added to those before it, and any other map replaced.
  void hand(std::string_view option, Handed handed);
  /// See Inputs::expect_changes.
  void expect_changes(std::string_view option);

  [[nodiscard]] Job job() const { return job_; }
  [[nodiscard]] Settings const& settings() const { return settings_; }
  /// Checks the options together, and reads the first frame.
  [[nodiscard]] Inputs read_inputs(Reporter const& reporter) const;
  /// Frees the maps, once they are no longer needed.
  void forget_maps() { handed_.clear(); }

 private:
  Job job_;
  Settings settings_;
  HandedFiles handed_;
  std::vector<std::string> changing_;
};

/// Writes a file as the options of a `write` job say. `style` has what they leave open.
void write_as_asked(Path const& path, Image image, ImageStyle style, Settings const& settings,
                    Reporter const& reporter);

}  // namespace slipface
