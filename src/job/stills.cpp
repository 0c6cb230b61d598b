// The jobs that write one file: settle and pressure.

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "checks/diagnostics.hpp"
#include "checks/workbench.hpp"
#include "grid/statistics.hpp"
#include "job/checkpoints/record.hpp"
#include "job/jobs.hpp"
#include "job/outputs/map_writer.hpp"
#include "job/outputs/preview_writer.hpp"
#include "pressure/process.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

/// One layer in one file, checked before any work is done.
class Still {
 public:
  /// `others` are the further files that the job writes.
  Still(Settings const& settings, Inputs const& inputs, Layer const& layer, SettingsRecord record,
        std::vector<Path> const& others, Reporter const& reporter)
      : path_(settings[param::output_file]),
        style_{format_for(settings[param::output_file], settings.find(param::format)),
               settings.find(param::compression),
               inputs.facts().cell,
               std::nullopt,
               inputs.facts().header.placement,
               std::move(record)},
        writer_(settings, inputs, path_, reporter) {
    check_compression(style_.format, style_.compression);
    check_placing(style_.format, settings, inputs);
    FileSet const files = inputs.check_frames(0);
    if (inputs.first().band().team.is_root()) prepare(files, others);
    if (is_16_bit(style_.format)) ranges_[std::string(layer.name)] = range_of(layer, settings, inputs);
    if (ranges_.empty() && settings.has(param::range))
      reporter.warn(fmt::format("--range is ignored: it is for 16-bit output, and {} holds floats.",
                                name_of(style_.format)));
    report_ranges(ranges_, inputs, reporter);
  }

  [[nodiscard]] LayerRanges const& ranges() const { return ranges_; }

  /// Returns the count of clipped values.
  std::size_t write(AreaFiller fill, Reporter const& reporter) const {
    std::size_t const clipped = writer_.write({.pattern = path_,
                                               .fill = std::move(fill),
                                               .style = style_,
                                               .range = ranges_.empty() ? Range{} : ranges_.begin()->second});
    report_clipping(clipped, reporter);
    return clipped;
  }

 private:
  void prepare(FileSet const& inputs, std::vector<Path> const& others) const {
    std::vector<Path> paths = writer_.files(path_);
    paths.insert(paths.end(), others.begin(), others.end());
    inputs.protect_from(paths);
    std::set<Path> folders;
    for (Path const& path : paths) {
      check_writable(path);
      if (folders.insert(folder_of(path)).second) remove_abandoned_files(folder_of(path));
    }
  }

  Path path_;
  ImageStyle style_;
  MapWriter writer_;
  LayerRanges ranges_;
};

}  // namespace

void warn_of_stillness(Inputs const& inputs, Scene const& scene, Reporter const& reporter) {
  double const repose = repose_slope(scene.settings());
  SlopeSpread const slopes = slope_spread(*inputs.first().surface, inputs.facts().cell, scene.band());
  if (slopes.steepest == 0 || slopes.steepest > rest_slope_ratio * repose) {
    reporter.warn(slopes.steepest == 0
                      ? "nothing will move: the map is level."
                      : "nothing will move: no free sand lies on a slope that is too steep for it.");
    return;
  }
  double const typical =
      slopes.percentile_90 > 0 ? std::min(slopes.percentile_90, slopes.steepest / 2) : slopes.steepest / 2;
  reporter.warn(
      fmt::format("nothing will move: the steepest slope is {:.3g} degrees, and sand rests at {:.3g}.\n"
                  "It would slide with --height-scale {:.0f}, or with a smaller --cell-size or --angle.",
                  degrees(std::atan(slopes.steepest)), degrees(std::atan(repose)),
                  std::ceil(std::abs(inputs.facts().height_scale) * repose / typical)));
}

void require_one_rank(Team const& team, std::string_view what) {
  if (team.alone()) return;
  throw InputError(
      "{} needs the whole map in one process, and this job has {} ranks.\nUse one rank, or the plain "
      "slipface.",
      what, team.ranks());
}

void require_rest(Settled const& settled, Scene const& scene) {
  if (settled.at_rest) return;
  Settings const& settings = scene.settings();
  throw UnsettledError("{} is still moving after {} steps, so nothing was written.\nRaise --max-steps{}.",
                       settings[param::input].string(), settled.steps,
                       settings[param::method] == SettleMethod::steps && !keeps_time(settings)
                           ? ", or use --method multigrid"
                           : "");
}

JobResult run_settle(Settings const& settings, Reporter const& reporter, Team const& team) {
  settings.check_for("settle");
  check_settles(settings);
  Diagnostics const diagnostics(settings, team);
  Inputs const inputs = diagnostics.timed("read", "read the inputs",
                                          [&] { return Inputs(settings, std::nullopt, reporter, {}, team); });
  Scene const scene = inputs.scene();
  SettleMethod const method = settle_method(settings);
  if (settings[param::sedimentation] > 0 && method != settings[param::method])
    reporter.note("Sedimentation adds sand on every step, so this settles by steps.");
  if (keeps_time(settings) && settings.has(param::method) && method != settings[param::method])
    reporter.note("Where sand comes to rest depends on its speed, so this settles by steps.");
  std::optional<PreviewWriter> preview;
  if (settings.has(param::preview)) preview.emplace(settings, scene, 1);
  SettingsRecord record = header_record(settings, inputs, "settle");
  record["method"] = name_of(method);
  std::vector<Path> others = diagnostics.files();
  if (preview) others.push_back(preview->path_at(0));
  Still const still(settings, inputs, height_layer(), record, others, reporter);

  auto const [device, tuning] = open_workbench(
      settings, {.model = settings[param::model], .trace = diagnostics.trace()}, reporter, team);
  diagnostics.open(*device);
  Settled settled = settle(*device, scene.sandbox(), tuning, reporter);
  require_rest(settled, scene);
  if (settled.steps == 0) warn_of_stillness(inputs, scene, reporter);
  Volume const volume = Volume::of(scene, settled.ledger, total_quanta(settled.heights));
  Snapshot const snapshot = Snapshot::of_still(scene, std::move(settled.heights));
  std::size_t const clipped = diagnostics.timed(
      "write", "write the heights", [&] { return still.write(snapshot.filler(height_layer()), reporter); });
  if (preview) {
    preview->add(snapshot);
    preview->finish({0}, 1);
  }
  diagnostics.finish(*device);
  return {inputs.facts().header.size,
          device_names(*device, team),
          tuning.schedule,
          settled.steps,
          true,
          volume,
          still.ranges(),
          clipped,
          1};
}

PressureResult run_pressure(Settings const& settings, Reporter const& reporter, Team const& team) {
  require_one_rank(team, "pressure");
  settings.check_for("pressure");
  Diagnostics const diagnostics(settings);
  Inputs const inputs =
      diagnostics.timed("read", "read the inputs", [&] { return Inputs(settings, std::nullopt, reporter); });
  InputFacts const& facts = inputs.facts();
  if (facts.lowest < settings[param::floor]) {
    reporter.warn(
        fmt::format("the surface goes down to {:.6g}, under the floor at {:.6g}; those cells weigh nothing. "
                    "--floor moves it.",
                    facts.lowest, settings[param::floor]));
  }
  Still const still(settings, inputs, pressure_layer(), pressure_record(settings), diagnostics.files(),
                    reporter);
  auto const device = open_workbench(settings, {.trace = diagnostics.trace()}, reporter).device;
  diagnostics.open(*device);
  Pressure pressure(*device, facts.header.size, facts.cell, settings);
  Maps const& maps = inputs.first();
  check_first_maps(maps);
  Field<float> const& pascals =
      pressure.update(*maps.surface, maps[control::force] ? *maps[control::force] : Field<float>());
  diagnostics.timed("write", "write the pressure", [&] { still.write(filler_of(pascals), reporter); });
  diagnostics.finish(*device);
  Statistics const spread = statistics_of(pascals);
  return {facts.header.size, device->info().name, spread.max, spread.sum * facts.cell.area()};
}

}  // namespace slipface
