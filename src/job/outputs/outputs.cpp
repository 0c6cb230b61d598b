#include "job/outputs/outputs.hpp"

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "job/checkpoints/record.hpp"
#include "job/outputs/particles.hpp"
#include "job/outputs/scenery.hpp"
#include "pressure/process.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

bool has_layer_token(Path const& path) { return path.string().find(layer_token) != std::string::npos; }

/// A folder's name may hold "#" or "%d" too, but it has no image's ending.
bool names_files(Path const& output) {
  std::error_code error;
  return has_layer_token(output) || (!is_directory(output, error) && format_of_ending(output));
}

void check_pattern(Settings const& settings, std::size_t frames) {
  if (frames > 1 && !FramePattern(settings[param::output]).animated()) {
    throw InputError(
        "-o {} has no frame number in its file name.\nName a folder, or a pattern such as out/{}.####.exr.",
        settings[param::output].string(), layer_token);
  }
  if (settings[param::layers].size() > 1 && !has_layer_token(settings[param::output])) {
    throw InputError(
        "-o {} has no {}, and each layer needs a file of its own.\nAdd it, or give --layers height.",
        settings[param::output].string(), layer_token);
  }
}

FramePattern usual_pattern(Path const& folder, bool is_tiled, ImageFormat format) {
  return FramePattern(
      folder / fmt::format("{}{}.####{}", layer_token, is_tiled ? "_x{x}_y{y}" : "", ending_for(format)));
}

std::string reading_checksum(Maps const& first, ImageStyle const& style) {
  Georeference const place = style.placement.georeference.value_or(Georeference{});
  return to_hex(digest_of(first, digest(bytes_of(std::span<double const>(place.transform)),
                                        digest(style.format == ImageFormat::tiff ? place.crs : ""))));
}

}  // namespace

Outputs::Outputs(Settings const& settings, Inputs const& inputs, Scene const& scene, std::vector<int> frames,
                 Reporter const& reporter)
    : settings_(settings),
      team_(scene.team()),
      frames_(std::move(frames)),
      folder_(settings[param::output]),
      style_{settings.find(param::format).value_or(ImageFormat::exr),
             settings.find(param::compression),
             inputs.facts().cell,
             settings[param::fps],
             inputs.facts().header.placement,
             header_record(settings, inputs, "run")},
      floor_(inputs.floor()) {
  bool const is_tiled = MapWriter::wants_tiles(settings, inputs);
  if (names_files(settings[param::output])) {
    check_pattern(settings, frames_.size());
    style_.format = format_for(settings[param::output], settings.find(param::format));
    pattern_ = FramePattern(settings[param::output]);
    for (folder_ = folder_of(settings[param::output]);
         has_layer_token(folder_) || (is_tiled && has_tile_tokens(folder_));)
      folder_ = folder_of(folder_);
    // By the name of one file, so that ####, %04d and $F4 are the same run.
    Path const sample = pattern_.at(1);
    suffix_ =
        "-" +
        to_hex(digest((sample.has_parent_path() ? sample.lexically_relative(folder_) : sample).string()))
            .substr(0, 8);
    if (sample == usual_pattern(folder_, is_tiled, style_.format).at(1)) suffix_.clear();
  } else if (is_tiled && has_tile_tokens(folder_)) {
    throw InputError(
        "-o {} names no file.\nName a folder without {} and {}, or a whole pattern such as "
        "out/{{layer}}_x{{x}}_y{{y}}.####.exr.",
        folder_.string(), column_token, row_token);
  } else if (std::error_code error; FramePattern(folder_.stem()).animated() && folder_.has_extension() &&
                                    !is_directory(folder_, error)) {
    throw InputError(
        "-o {} looks like a sequence of files, but {} is no format that can be written.\nEnd it in .exr, "
        ".png, .tif or .r16, or in / if it is a folder.",
        folder_.string(), folder_.extension().string());
  } else {
    pattern_ = usual_pattern(folder_, is_tiled, style_.format);
  }
  writer_ = MapWriter(settings, inputs, pattern_.at(frames_.front()), reporter);
  if (has_layer_token(pattern_.at(0)) && !settings[param::layers].empty())
    writer_.warn_of_strays(pattern_.for_layer(settings[param::layers].front()->name).at(frames_.front()),
                           reporter);
  reading_ = reading_checksum(inputs.first(), style_);
  check_compression(style_.format, style_.compression);
  check_placing(style_.format, settings, inputs);
  for (Layer const* layer : settings[param::layers]) {
    if (style_.format == ImageFormat::r16 && layer->channels > 1)
      throw InputError("the {} layer has three channels, and r16 holds one.\nUse another --format.",
                       layer->name);
  }
  if (is_16_bit(style_.format)) {
    for (Layer const* layer : settings[param::layers])
      ranges_[std::string(layer->name)] = range_of(*layer, settings, inputs);
  } else if (settings.find(param::range)) {
    throw InputError("--range is for 16-bit output, and {} holds floats.\nLeave it out.",
                     name_of(style_.format));
  }
  style_.settings["fps"] = fmt::format("{}", settings[param::fps]);
  needed_layers_ = settings[param::layers];
  if (settings[param::particles])
    std::ranges::copy(layers_for_particles(scene.model()), std::back_inserter(needed_layers_));
  if (!settings.has(param::preview)) return;
  preview_.emplace(settings, scene, frames_.size());
  std::ranges::copy(layers_for_preview(scene), std::back_inserter(needed_layers_));
}

Path Outputs::private_path(std::string_view name) const {
  Path const whole(name);
  return folder_ / (whole.stem().string() + suffix_ + whole.extension().string());
}

std::string Outputs::describe_style() const {
  Range const range = settings_.find(param::range).value_or(Range{});
  return fmt::format("{} {} {} {}{}", name_of(style_.format),
                     style_.compression ? name_of(*style_.compression) : "", range.low, range.high,
                     writer_.describe_cut());
}

Path Outputs::cloud_path(std::string_view kind, int frame) const {
  std::string name = pattern_.for_layer(kind).at(frame).replace_extension(".ply").string();
  if (writer_.describe_cut().empty()) return name;
  // One cloud serves all the tiles.
  name = replaced(name, "_x{x}_y{y}", "");
  for (auto const token : {column_token, row_token, udim_token}) name = replaced(name, token, "all");
  return name;
}

std::vector<FrameFile> Outputs::files_of(int frame) const {
  std::vector<FrameFile> files;
  for (Layer const* layer : settings_[param::layers]) {
    Range const range = ranges_.empty() ? Range{} : ranges_.at(std::string(layer->name));
    std::string const shaping =
        fmt::format("{} {} {} {} {} {}", layer->name, describe_style(), to_lines(style_of(*layer).settings),
                    range.low, range.high, layer == &sand_layer() ? floor_ : 0);
    std::vector<Path> const paths = writer_.files(pattern_.for_layer(layer->name).at(frame));
    for (std::size_t tile = 0; tile < paths.size(); ++tile)
      files.push_back({paths[tile], tile == 0 ? shaping : fmt::format("{} {}", shaping, tile)});
  }
  if (settings_[param::particles])
    files.push_back(
        {cloud_path("particles", frame), fmt::format("particles {}", settings_[param::max_particles])});
  if (settings_[param::grains]) files.push_back({cloud_path("grains", frame), "grains"});
  if (preview_ && !preview_->is_gif())
    files.push_back({preview_->path_at(frame), preview_->gif_frame_name(frame)});
  return files;
}

ImageStyle Outputs::style_of(Layer const& layer) const {
  ImageStyle style = style_;
  if (&layer == &pressure_layer()) style.settings.merge(pressure_record(settings_));
  return style;
}

bool Outputs::headers_agree(int frame) const {
  return style_.format == ImageFormat::r16 ||
         std::ranges::all_of(settings_[param::layers], [&](Layer const* layer) {
           SettingsRecord expected = style_of(*layer).settings;
           if (!ranges_.empty())
             expected["range"] = fmt::format("{},{}", ranges_.at(std::string(layer->name)).low,
                                             ranges_.at(std::string(layer->name)).high);
           try {
             return std::ranges::includes(read_header(pattern_.for_layer(layer->name).at(frame), {}).settings,
                                          expected);
           } catch (InputError const&) {
             return false;
           }
         });
}

void Outputs::prepare(FileSet const& inputs, std::vector<Path> others) const {
  if (!team_.is_root()) return;
  if (preview_ && preview_->is_gif()) others.push_back(preview_->path_at(0));
  auto const with_files_of = [&](int frame) {
    std::vector<Path> paths;
    for (FrameFile const& file : files_of(frame)) paths.push_back(file.path);
    paths.insert(paths.end(), others.begin(), others.end());
    return paths;
  };
  for (int const frame : frames_) inputs.protect_from(with_files_of(frame));
  std::vector<Path> const samples = with_files_of(frames_.front());
  std::set<Path> folders;
  for (Path const& path : samples) {
    if (!folder_of(path).lexically_relative(folder_).string().starts_with(".."))
      make_folder_like(folder_, folder_of(path));
    check_writable(path);
    if (folders.insert(folder_of(path)).second) remove_abandoned_files(folder_of(path));
  }
}

void Outputs::write(Snapshot const& snapshot) {
  bool const links = settings_[param::link_unchanged];
  // What moved for the last frame may leave no trace on this one, as with the flow.
  PatchSet changed = std::exchange(last_changes_, snapshot.changed);
  Maps const last = std::exchange(last_maps_, links || preview_ ? snapshot.maps : Maps());
  bool const keeps_inputs = last.surface == snapshot.maps.surface && last.controls == snapshot.maps.controls;
  if (keeps_inputs) changed.add(snapshot.changed);
  for (Layer const* layer : settings_[param::layers]) {
    clipped_ += writer_.write(
        {pattern_.for_layer(layer->name).at(snapshot.frame), snapshot.filler(*layer), style_of(*layer),
         layer->channels, layer->is_flags, ranges_.empty() ? Range{} : ranges_.at(std::string(layer->name)),
         links ? &links_[layer] : nullptr, keeps_inputs && layer->is_local ? &changed : nullptr});
  }
  if (settings_[param::particles]) {
    std::vector<Particle> const particles = sample_particles(snapshot, settings_[param::max_particles]);
    if (team_.is_root()) write_ply(cloud_path("particles", snapshot.frame), particles);
  }
  if (settings_[param::grains])
    write_ply(cloud_path("grains", snapshot.frame), snapshot.grains,
              settings_.has(control::color) ? &snapshot.grain_colors : nullptr);
  if (preview_) preview_->add(snapshot, keeps_inputs ? &changed : nullptr);
  if (team_.is_root()) unsealed_.push_back(snapshot.frame);
}

void Outputs::finish() {
  if (preview_) preview_->finish(frames_, settings_[param::fps]);
  tables_.write([&](std::string_view name) { return private_path(name); });
}

void Outputs::save(std::map<std::string, std::string>& parts) {
  std::vector<std::pair<int, FrameFile>> files;
  for (int const frame : std::exchange(unsealed_, {})) {
    for (FrameFile& file : files_of(frame)) files.emplace_back(frame, std::move(file));
  }
  seals_.seal(files);
  seals_.save(parts);
  parts["reading"] = reading_;
  tables_.save(parts);
  if (preview_) preview_->save(parts);
}

bool Outputs::restore(std::map<std::string, std::string> const& parts, int frame) {
  if (parts.contains("reading") && parts.at("reading") != reading_) return false;
  Seals seals(parts);
  std::vector<int> const written(frames_.begin(), std::ranges::upper_bound(frames_, frame));
  for (int const done : written) {
    for (FrameFile const& file : files_of(done)) {
      if (!seals.vouch_for(done, file)) return false;
    }
    if (!seals.were_saved() && !headers_agree(done)) return false;
  }
  if (preview_ && !preview_->restore(parts, written)) return false;
  seals_ = std::move(seals);
  tables_.load(parts);
  return true;
}

}  // namespace slipface
