#include "models/dunes/wind.hpp"

#include "models/dunes/speed_up.hpp"
#include "models/dunes/wind_steps.hpp"
#include "sim/layer.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// The levels from which the speed-up is worked out, at the smallest dune size.
constexpr int pyramid_bytes_per_cell = 5;

class Wind final : public Process {
 public:
  explicit Wind(Simulation& simulation)
      : solver_(simulation.solver()), steps_(simulation.scene()), speed_up_(solver_) {}

  void begin_stride(Moment const& now) override {
    Breeze const breeze = follow(now);
    if (steps_.updates_speed_up(now)) speed_up_.update(breeze.heading);
  }

  bool at_rest() override {
    return steps_.in_frame(frame_) == 0 || !solver_.board().team().any(solver_.total_of(plane::load) != 0);
  }

  void add_held_sand(HeldSand& held) override { held["airborne"] += solver_.total_of(plane::load); }

  void resume(Maps const& /*before*/, Maps const& /*maps*/, Moment const& now) override { follow(now); }

 private:
  Breeze follow(Moment const& now) {
    frame_ = now.frames_begun;
    Breeze const breeze = steps_.breeze(now);
    solver_.set_breeze(breeze);
    return breeze;
  }

  Solver& solver_;
  WindSteps steps_;
  SpeedUp speed_up_;
  /// The present frame, or the first if none has begun.
  int frame_ = 1;
};

/// A wind that blows holds this share of --dune-size in the air.
constexpr double airborne_share = 1.0 / 60;

/// Unset where there is no rock, and so no end to the sand.
std::optional<double> mean_sand_depth(Scene const& scene) {
  if (!scene.has_bedrock()) return std::nullopt;
  std::int64_t total = 0;
  for (Rect const strip : strips_of(scene.cells())) {
    Field<Quanta> const heights = scene.heights(strip);
    Field<Quanta> const rock = scene.bedrock(scene.first(), strip);
    for (std::size_t cell = 0; cell < rock.cells(); ++cell) {
      if (heights[cell] != no_ground) total += std::max(0, heights[cell] - rock[cell]);
    }
  }
  return static_cast<double>(scene.team().sum(total)) * scene.codec().quantum() /
         static_cast<double>(scene.band().whole.cells());
}

void report_airborne(Scene const& scene, Reporter const& reporter) {
  double const held = airborne_share * scene.settings()[param::dune_size];
  reporter.note(fmt::format(
      "At that --dune-size the air holds up to {:.2g} m of sand, by which the ground sinks.", held));
  auto const depth = scene.settings()[param::edges] != Edges::open ? mean_sand_depth(scene) : std::nullopt;
  if (!depth || *depth == 0 || *depth > held) return;
  reporter.warn(
      fmt::format("the air can hold {:.2g} m of sand, and the map has {:.2g} m on average, so all of it may "
                  "stay in the air. Lower --dune-size, or add sand.",
                  held, *depth));
}

/// Says the scales that the defaults have chosen, and warns of those that will give no dunes.
void report_wind(Scene const& scene, Reporter const& reporter) {
  Settings const& settings = scene.settings();
  WindSummary const wind =
      summary_of(*wind_of(settings, scene.first()), settings[param::gravity], settings[param::density]);
  double const amount = wind.flux * frame_seconds(settings);
  reporter.note(fmt::format(
      "--dune-size is {:.6g} and --frame-time is {}, in which the wind moves {:.3g} m2 in {:.0f} steps.",
      settings[param::dune_size], time_in_words(frame_seconds(settings)), amount,
      amount / wind_scales(settings, scene.cell()).step_amount));
  if (wind.flux == 0)
    reporter.warn(fmt::format("the wind will move nothing: it reaches {:.3g} m/s, and sand lifts at 5.1.",
                              wind.top_speed));
  if (wind.flux > 0) report_airborne(scene, reporter);
  if (wind.gaps > 0) {
    reporter.warn(fmt::format("the wind record has {} gap{}, {} in all, in which nothing moves.", wind.gaps,
                              wind.gaps == 1 ? "" : "s", time_in_words(wind.gap_seconds)));
  }
  if (2 * settings[param::dune_size] > longer_side(scene.band().whole, scene.cell()))
    reporter.warn(
        "the map is under two dunes wide, so none will grow. Check --cell-size, or lower --dune-size.");
}

}  // namespace

ProcessKind const& wind_process() {
  static Layer const airborne{.name = "airborne",
                              .range =
                                  [](Settings const& settings, Range) {
                                    return Range{0, settings[param::dune_size] / 10};
                                  },
                              .capture =
                                  [](Simulation& simulation, Rect window) {
                                    return scaled_layer(simulation.board().copy(plane::load, window),
                                                        simulation.scene().codec().quantum());
                                  }};
  static ProcessKind const kind{
      .make = make_process<Wind>,
      .bytes_per_cell = pyramid_bytes_per_cell,
      .layers = {&airborne},
      .drives_sand = true,
      .needs_whole_map = "--model dunes",
      .vet = report_wind,
      .programs = [](Scene const& /*scene*/, Rule const& /*rule*/, DeviceInfo const& /*device*/) {
        return Programs{{SpeedUp::program(), {{"filter"}, {"respond"}}}};
      }};
  return kind;
}

}  // namespace slipface
