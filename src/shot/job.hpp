#pragma once

#include "io/raster/image.hpp"
#include "pressure/pressure.hpp"
#include "preview/camera.hpp"
#include "scene/volume.hpp"
#include "settle/settle.hpp"
#include "shot/inputs.hpp"

namespace slipface {

enum class Layer { height, mask, sand, delta, flow, normal, pressure, contact };
template <>
inline constexpr auto names_of<Layer> = name_list("height", "mask", "sand", "delta", "flow", "normal",
                                                  "pressure", "contact");

struct DeviceChoice {
  std::string name = "auto";
  Tuning tuning;

  [[nodiscard]] DeviceInfo find() const { return choose_device(list_devices(tuning.threads), name); }
};

struct PreviewSettings {
  /// Empty for no preview.
  Path path;
  View view = View::oblique;
  int pixels = 640;
};

/// What `run`, `settle` or `pressure` is asked to do. Each takes the parts that concern it.
struct Job {
  InputFiles files;
  Settings settings;
  PressureSettings pressure;
  SettleSettings settle;
  DeviceChoice device;

  Path output;
  std::optional<ImageFormat> format;
  std::optional<Compression> compression;
  /// Of heights in a 16-bit file.
  std::optional<Range> range;
  PreviewSettings preview;

  int start_frame = 0;
  std::string frames = "48";
  std::vector<Layer> layers{Layer::height, Layer::mask};
  bool particles = false;
  int max_particles = 100'000;
  /// In frames; 0 for none.
  int checkpoint_every = 0;
  bool resume = false;

  [[nodiscard]] bool writes(Layer layer) const {
    return std::count(layers.begin(), layers.end(), layer) != 0;
  }
  /// The settings, with the input's cell size.
  [[nodiscard]] Settings settings_for(InputFacts const& facts) const {
    Settings complete = settings;
    complete.physics.cell = facts.cell;
    return complete;
  }
};

struct JobResult {
  Size size;
  std::string device;
  ScheduleKind schedule = ScheduleKind::automatic;
  std::uint32_t steps = 0;
  bool at_rest = false;
  Volume volume;
  /// What 0 and 65535 stand for in each layer of a 16-bit output.
  std::map<Layer, Range> ranges;
  std::size_t clipped = 0;
  int frames_written = 0;
  /// The step of the checkpoint that it went on from, or 0.
  std::uint32_t resumed_at = 0;
  /// It saved a checkpoint and returned early, as asked.
  bool stopped = false;
};

}  // namespace slipface
