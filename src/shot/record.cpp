#include "shot/record.hpp"

#include <fmt/core.h>

#include "base/hash.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

/// Released checkpoints hold these names and values, so a new setting is recorded only when it is not at its
/// default.
class Recorder {
 public:
  explicit Recorder(SettingsRecord& record) : record_(&record) {}

  template <typename T>
  void operator()(std::string const& name, T const& value, bool applies = true) const {
    if (!applies) return;
    if constexpr (std::is_enum_v<T>) {
      (*record_)[name] = name_of(value);
    } else {
      (*record_)[name] = fmt::format("{}", value);
    }
  }
  template <typename T>
  void operator()(std::string const& name, std::optional<T> const& value) const {
    if (value) (*this)(name, *value);
  }

 private:
  SettingsRecord* record_;
};

void record_timed(Job const& job, Recorder const& set) {
  Settings const& settings = job.settings;
  bool const has_colliders = !job.files.colliders.empty();
  bool const has_forces = !job.files.force.empty() || !settings.balls.empty();
  set("substeps", settings.substeps);
  set("start-frame", job.start_frame);
  set("emit-rate", settings.emit_rate, !job.files.emit.empty());
  set("compress", settings.compress, has_colliders && job.files.compress.empty());
  set("collider-reach", settings.collider_reach);
  set("eta", settings.eta, has_forces);
  set("density", settings.density, has_forces);
  set("fps", settings.frames_per_second, !settings.balls.empty());
  std::vector<std::string> balls;
  for (auto const& [at, radius, mass, velocity] : settings.balls) {
    balls.push_back(fmt::format("{},{},{},{},{}", at[0], at[1], at[2], radius, mass));
  }
  set("ball", joined(balls, " "), !balls.empty());
}

}  // namespace

SettingsRecord header_record(Job const& job, Inputs const& inputs, bool timed) {
  Settings const& settings = job.settings;
  Physics const& physics = settings.physics;
  SettingsRecord record;
  Recorder const set(record);
  set("model", physics.model);
  set("angle", fmt::format("{:.5g}", degrees(std::atan(settings.slope))));
  set("slope", settings.slope);
  set("edges", physics.edges);
  set("seed", physics.seed);
  set("transfer", physics.transfer, physics.model == Model::sandpile4 || physics.model == Model::sandpile8);
  set("sedimentation", physics.sedimentation, physics.model == Model::sandpile8);
  set("flow", physics.flow, physics.model == Model::gradient);
  set("wind", physics.wind_degrees);
  set("wind-strength", physics.wind_strength, physics.wind_degrees.has_value());
  set("angle-noise", settings.angle_noise, settings.angle_noise > 0);
  set("noise-size", settings.noise_size);
  set("sand-depth", settings.sand_depth);
  set("maps", joined(inputs.options_in_use(), ","), !inputs.options_in_use().empty());
  if (timed) record_timed(job, set);
  return record;
}

SettingsRecord pressure_record(Job const& job) {
  SettingsRecord record;
  Recorder const set(record);
  set("density", job.settings.density);
  set("spread", job.pressure.spread);
  set("spread-angle", job.pressure.spread_degrees);
  set("floor", job.pressure.floor);
  return record;
}

SettingsRecord scene_record(Job const& job, Inputs const& inputs) {
  InputFiles const& files = job.files;
  ReadOptions const& read = files.read;
  SettingsRecord record = header_record(job, inputs, true);
  record.merge(inputs.first_checksums());
  Recorder const set(record);
  set("cell-size", fmt::format("{},{}", inputs.facts().cell.x, inputs.facts().cell.y));
  set("height-scale", read.height_scale);
  set("height-offset", read.height_offset, read.height_offset != 0);
  // These are the user's text, which may hold anything.
  set("channel", to_hex(digest(read.channel)), !read.channel.empty());
  set("map-channel", to_hex(digest(files.map_channel)), !files.map_channel.empty());
  set("encoding", read.encoding);
  set("nodata", read.nodata);
  set("flip-y", true, read.flip_y);
  set("smooth", true, read.smooth);
  set("raw-type", read.raw.type);
  set("size", fmt::format("{}x{}", inputs.facts().header.size.width, inputs.facts().header.size.height));
  set("force-scale", files.force_scale, files.force_scale != 1);
  set("collider-scale", files.mesh_scale, files.mesh_scale != 1);
  set("collider-origin", files.mesh_origin, files.mesh_origin != MeshOrigin::corner);
  auto const [x, y, z] = files.mesh_offset;
  set("collider-offset", fmt::format("{},{},{}", x, y, z), files.mesh_offset != Point{});
  return record;
}

}  // namespace slipface
