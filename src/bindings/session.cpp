#include "bindings/session.hpp"

#include <future>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "bindings/stored_maps.hpp"
#include "shot/jobs.hpp"
#include "shot/map_writer.hpp"
#include "shot/record.hpp"
#include "sim/surface_layers.hpp"
#include "solids/solids.hpp"

namespace slipface {
namespace {

/// The driver's own count of threads is fixed by its first user, so it is left at all of them.
Workbench open_for_host(Settings const& settings, Reporter const& reporter) {
  static_cast<void>(list_devices());
  return open_workbench(settings, settings[param::model], reporter);
}

Image as_written(Image const& image, InputFacts const& facts) {
  return facts.repeats_border ? image.with_repeated_border() : image;
}

}  // namespace

Session::Session(Request const& request, Reporter const& reporter)
    : reporter_(&reporter),
      inputs_(request.read_inputs(reporter)),
      scene_(inputs_.scene()),
      files_(inputs_.check_frames(settings()[param::start_frame])),
      bench_(open_for_host(settings(), reporter)),
      simulation_(start_afresh()),
      next_(inputs_.first()) {
  bench_.device->finish();
}

std::unique_ptr<Simulation> Session::start_afresh() const {
  return std::make_unique<Simulation>(*bench_.device, scene_, bench_.tuning,
                                      planes_for(settings()[param::layers]));
}

void Session::replace(std::string_view option, std::size_t index, Handed const& handed) {
  check_map_name(option);
  Maps changed = next_;
  inputs_.replace(changed, option, index, handed, *reporter_);
  if ((option == param::input.name && !next_.surface_is_animated) ||
      (option == control::angles.name && !next_.angles_are_animated))
    throw InputError(
        "--{} cannot change, since fixed point was chosen without room for that.\nSay at the start that it "
        "is animated.",
        option);
  check_next_maps(changed, next_);
  next_ = std::move(changed);
}

void Session::undo_changes() {
  if (!marked_) throw InputError("there is no mark to go back to.\nCall slipface_mark_changes first.");
  next_ = *marked_;
}

int Session::frame() const {
  return settings()[param::start_frame] + simulation_->now().frames_begun -
         (simulation_->within_frame() ? 1 : 0);
}

void Session::advance(int frames) {
  if (frames < 0 || frames > most_frames)
    throw InputError("--frames {} is out of range.\nGive 0 to {}.", frames, most_frames);
  marked_.reset();
  for (int const last = frame() + frames; frame() < last;) {
    if (reporter_->stop_requested()) throw Stopped();
    if (!simulation_->within_frame()) {
      inputs_.update(next_, frame() + 1);
      simulation_->begin_frame(next_);
    }
    simulation_->advance_briefly();
  }
}

void Session::use_layer(Layer const& layer, std::function<void(Image const&)> const& use) {
  require_layer(scene_.model(), layer);
  if (!layer.planes.empty() && !writes(settings(), layer))
    throw InputError("the {} layer has not been kept.\nName it in --layers at the start.", layer.name);
  Snapshot snapshot = take_snapshot(*simulation_, {&layer});
  snapshot.floor = inputs_.floor();
  use(as_written(snapshot.image(layer), facts()));
}

void Session::read_layer(Layer const& layer, std::span<float> values) {
  Size const size = facts().header.size;
  std::size_t const row_length = static_cast<std::size_t>(size.width) * layer.channels;
  if (values.size() != row_length * size.height) {
    throw InputError("the {} layer has {} values, and there is room for {}.\nMake them match.", layer.name,
                     row_length * size.height, values.size());
  }
  // The heights over a buried object are not those of the board.
  bool const has_solids = std::ranges::count(processes_for(settings()), &solids_process()) > 0;
  if (&layer == &height_layer() && !facts().repeats_border && !has_solids) return read_heights(values);
  use_layer(layer, [&](Image const& image) {
    for (int y = 0; y < size.height; ++y) image.fill_row(y, &values[y * row_length]);
  });
}

/// Straight from the device's memory, and on several cores, since hosts ask for it on every frame.
void Session::read_heights(std::span<float> values) {
  Board const& board = simulation_->solver().board();
  Size const size = scene_.size();
  int const bands =
      std::clamp<int>(static_cast<int>(size.cells() >> 18U), 1,
                      std::clamp<int>(static_cast<int>(std::thread::hardware_concurrency()), 1, 8));
  bench_.device->inspect(board[plane::heights], [&](void const* plane) {
    auto const decode = [&](int band) {
      std::vector<Quanta> row(size.width);
      for (std::ptrdiff_t y = size.height * band / bands; y < size.height * (band + 1) / bands; ++y) {
        Quanta const* stored =
            static_cast<Quanta const*>(plane) + board.map_origin() + y * board.layout().stride;
        std::transform(stored, stored + size.width, row.begin(),
                       [](Quanta height) { return without_wall(height); });
        scene_.decode_row(row.data(), simulation_->maps(), static_cast<int>(y), &values[y * size.width]);
      }
    };
    std::vector<std::future<void>> others;
    for (int band = 1; band < bands; ++band) others.push_back(std::async(std::launch::async, decode, band));
    decode(0);
    for (auto& other : others) other.get();
  });
}

void Session::write_layer(Layer const& layer, Path const& path, Settings const& asked,
                          std::optional<MapPlace> const& place) {
  files_.protect_from(path);
  check_placing(format_for(path, asked.find(param::format)), settings(), inputs_);
  ImageStyle style{.cell = scene_.cell(),
                   .placement = facts().header.placement,
                   .settings = header_record(settings(), inputs_, "run")};
  if (place) place->give_to(style.placement, facts().header.size, *reporter_);
  use_layer(layer, [&](Image const& image) { write_as_asked(path, image, style, asked, *reporter_); });
}

SettingsRecord Session::identity() const {
  SettingsRecord record = header_record(settings(), inputs_, "run");
  record["cell-size"] = fmt::format("{},{}", scene_.cell().x, scene_.cell().y);
  record["size"] = fmt::format("{}x{}", scene_.size().width, scene_.size().height);
  record["quantum"] = fmt::format("{}", scene_.codec().quantum());
  std::vector<std::string> kept;
  for (Layer const* layer : all_layers()) {
    if (!layer->planes.empty() && writes(settings(), *layer)) kept.emplace_back(layer->name);
  }
  // Released states have a space after "flow" even if nothing follows.
  record["kept layers"] = joined(kept, " ") == "flow" ? "flow " : joined(kept, " ");
  std::uint64_t sum = settings().has(param::wind_record) ? digest_file(settings()[param::wind_record]) : 0;
  for (auto const& [name, bytes] : store_maps(inputs_.first(), {})) sum = digest(bytes, digest(name, sum));
  record["first maps"] = to_hex(sum);
  record["animated"] = fmt::format("{},{}", next_.surface_is_animated, next_.angles_are_animated);
  return from_lines(to_lines(record));
}

void Session::save(Path const& path) {
  if (simulation_->within_frame())
    throw InputError("a frame was stopped part way.\nAdvance to its end, and then save.");
  files_.protect_from(path);
  CheckpointParts parts = simulation_->save();
  parts.merge(store_maps(simulation_->maps(), inputs_.first()));
  parts["steps"] = std::to_string(simulation_->steps());
  parts["session"] = to_lines(identity());
  write_checkpoint(path, parts);
}

void Session::load(Path const& path) {
  std::optional<CheckpointParts> parts = read_checkpoint(path);
  auto const steps = parts ? to_integer((*parts)["steps"]).value_or(-1) : -1;
  if (!parts || !parts->contains("session") || steps < 0 || steps > INT32_MAX)
    throw InputError("{} is damaged, or is no saved state.\nGive a file that `save` wrote.", path.string());
  if (SettingsRecord const saved = from_lines((*parts)["session"]); saved != identity()) {
    throw InputError("{} is of another scene, which differs in {}.\nStart with the same maps and options.",
                     path.string(), joined(record_differences(saved, identity())));
  }
  Maps maps = restore_maps(*parts, inputs_.first());
  std::unique_ptr<Simulation> loaded = start_afresh();
  // At a frame's end, nothing is left of the maps before it.
  loaded->restore(*parts, static_cast<std::uint32_t>(steps), maps, maps);
  simulation_ = std::move(loaded);
  next_ = std::move(maps);
  marked_.reset();
  note_change_of_rule(*parts, scene_.model(), *reporter_);
}

Field<float> settled_heights(Inputs const& inputs, Reporter const& reporter) {
  Scene const scene = inputs.scene();
  check_settles(scene.settings());
  Workbench const bench = open_for_host(scene.settings(), reporter);
  Settled const settled = settle(*bench.device, scene.sandbox(), bench.tuning, reporter);
  require_rest(settled, scene);
  if (settled.steps == 0) warn_of_stillness(inputs, scene, reporter);
  static_cast<void>(Volume::of(scene, settled.ledger, total_quanta(settled.heights)));
  Field<float> const heights = scene.decode(settled.heights, inputs.first());
  return as_written(Image::of(heights), inputs.facts()).to_field();
}

}  // namespace slipface
