#include "shot/outputs.hpp"

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "shot/particles.hpp"
#include "shot/record.hpp"

namespace slipface {
namespace {

bool has_layer_token(Path const& path) { return path.native().find(layer_token) != std::string::npos; }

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

}  // namespace

Outputs::Outputs(Settings const& settings, Inputs const& inputs, Scene const& scene, std::vector<int> frames)
    : settings_(settings),
      first_(&inputs.first()),
      frames_(std::move(frames)),
      folder_(settings[param::output]),
      style_{settings.find(param::format).value_or(ImageFormat::exr),
             settings.find(param::compression),
             inputs.facts().cell,
             settings[param::fps],
             inputs.facts().header.placement,
             header_record(settings, inputs, "run")},
      floor_(floor_of(settings, inputs)),
      repeats_border_(inputs.facts().repeats_border) {
  if (names_files(settings[param::output])) {
    check_pattern(settings, frames_.size());
    style_.format = format_for(settings[param::output], settings.find(param::format));
    pattern_ = FramePattern(settings[param::output]);
    for (folder_ = folder_of(settings[param::output]); has_layer_token(folder_);)
      folder_ = folder_of(folder_);
    // By the name of one file, so that ####, %04d and $F4 are the same run.
    Path const sample = pattern_.at(1);
    suffix_ =
        "-" +
        to_hex(digest((sample.has_parent_path() ? sample.lexically_relative(folder_) : sample).native()))
            .substr(0, 8);
    if (sample == folder_ / fmt::format("{}.0001{}", layer_token, ending_for(style_.format))) suffix_.clear();
  } else {
    pattern_ = FramePattern(folder_ / fmt::format("{}.####{}", layer_token, ending_for(style_.format)));
  }
  check_compression(style_.format, style_.compression);
  check_placing(style_.format, settings, inputs);
  for (Layer const layer : settings[param::layers]) {
    if (style_.format == ImageFormat::r16 && has_three_channels(layer))
      throw InputError("the {} layer has three channels, and r16 holds one.\nUse another --format.",
                       name_of(layer));
  }
  if (is_16_bit(style_.format)) {
    ranges_ = layer_ranges(settings, inputs);
    std::erase_if(ranges_, [&](auto const& entry) { return !writes(settings, entry.first); });
  } else if (settings.find(param::range)) {
    throw InputError("--range is for 16-bit output, and {} holds floats.\nLeave it out.",
                     name_of(style_.format));
  }
  style_.settings["fps"] = fmt::format("{}", settings[param::fps]);
  if (settings.has(param::preview)) preview_.emplace(settings, scene, frames_.size());
}

Path Outputs::private_path(std::string_view name) const {
  Path const whole(name);
  return folder_ / (whole.stem().string() + suffix_ + whole.extension().string());
}

std::string Outputs::describe_style() const {
  Range const range = settings_.find(param::range).value_or(Range{});
  return fmt::format("{} {} {} {}", name_of(style_.format),
                     style_.compression ? name_of(*style_.compression) : "", range.low, range.high);
}

Path Outputs::particles_path(int frame) const {
  return pattern_.for_layer("particles").at(frame).replace_extension(".ply");
}

std::vector<Path> Outputs::files_of(int frame) const {
  std::vector<Path> files;
  for (Layer const layer : settings_[param::layers])
    files.push_back(pattern_.for_layer(name_of(layer)).at(frame));
  if (settings_[param::particles]) files.push_back(particles_path(frame));
  if (preview_ && !preview_->is_gif()) files.push_back(preview_->path_at(frame));
  return files;
}

ImageStyle Outputs::style_of(Layer layer) const {
  ImageStyle style = style_;
  if (layer == Layer::pressure) style.settings.merge(pressure_record(settings_));
  return style;
}

std::string Outputs::seal_of(int frame, std::size_t index) const {
  std::vector<Layer> const layers = settings_[param::layers];
  std::string shaping;
  if (index < layers.size()) {
    Layer const layer = layers[index];
    Range const range = ranges_.empty() ? Range{} : ranges_.at(layer);
    shaping =
        fmt::format("{} {} {} {} {} {}", name_of(layer), describe_style(), to_lines(style_of(layer).settings),
                    range.low, range.high, layer == Layer::sand ? floor_ : 0);
  } else if (index == layers.size() && settings_[param::particles]) {
    shaping = fmt::format("particles {}", settings_[param::max_particles]);
  } else if (preview_) {
    shaping = preview_->gif_frame_name(frame);
  }
  return to_hex(digest_file(files_of(frame).at(index), digest(fmt::format("{} {}", frame, shaping))));
}

std::string Outputs::reading_checksum() const {
  Georeference const place = style_.placement.georeference.value_or(Georeference{});
  std::uint64_t sum = digest(bytes_of(std::span<double const>(place.transform)),
                             digest(style_.format == ImageFormat::tiff ? place.crs : ""));
  sum = digest_of(*first_, sum);
  return to_hex(sum);
}

bool Outputs::headers_agree(int frame) const {
  return style_.format == ImageFormat::r16 || std::ranges::all_of(settings_[param::layers], [&](Layer layer) {
           SettingsRecord expected = style_of(layer).settings;
           if (!ranges_.empty())
             expected["range"] = fmt::format("{},{}", ranges_.at(layer).low, ranges_.at(layer).high);
           try {
             return std::ranges::includes(
                 read_header(pattern_.for_layer(name_of(layer)).at(frame), {}).settings, expected);
           } catch (InputError const&) {
             return false;
           }
         });
}

void Outputs::prepare(FileSet const& inputs) const {
  std::vector<Path> samples = files_of(frames_.front());
  if (preview_ && preview_->is_gif()) samples.push_back(preview_->path_at(0));
  std::set<Path> distinct;
  for (Path const& path : samples) {
    inputs.protect_from(path);
    if (!distinct.insert(absolute(path).lexically_normal()).second) {
      throw InputError("two outputs would both be written to {}.\nGive the preview another name.",
                       path.string());
    }
  }
  for (int const frame : frames_) {
    for (Path const& path : files_of(frame)) inputs.protect_from(path);
  }
  for (Path const& path : samples) {
    if (!folder_of(path).lexically_relative(folder_).native().starts_with(".."))
      make_folder_like(folder_, folder_of(path));
    check_writable(path);
    remove_abandoned_files(folder_of(path));
  }
}

void Outputs::write(Snapshot const& snapshot) {
  for (Layer const layer : settings_[param::layers]) {
    Image image = layer_image(snapshot, layer, floor_);
    if (repeats_border_) image = image.with_repeated_border();
    if (!ranges_.empty()) image.range = ranges_.at(layer);
    clipped_ += write_image(pattern_.for_layer(name_of(layer)).at(snapshot.frame), image, style_of(layer));
  }
  if (settings_[param::particles])
    write_ply(particles_path(snapshot.frame), sample_particles(snapshot, settings_[param::max_particles]));
  if (preview_) preview_->add(snapshot);
  unsynced_.push_back(snapshot.frame);
}

void Outputs::track(int frame, std::vector<Ball> const& balls) {
  int const frames = frame - settings_[param::start_frame];
  double const seconds = settings_.has(param::frame_time) ? frames * settings_[param::frame_time]
                                                          : frames / settings_[param::fps];
  for (std::size_t i = 0; i < balls.size(); ++i) {
    auto const& [at, radius, mass, velocity] = balls[i];
    ball_path_ += fmt::format("{},{:.9g},{},{:.9g},{:.9g},{:.9g},{:.9g},{:.9g},{:.9g}\n", frame, seconds, i,
                              at[0], at[1], at[2], velocity[0], velocity[1], velocity[2]);
  }
}

void Outputs::finish() {
  if (preview_) preview_->finish(frames_, settings_[param::fps]);
  if (ball_path_.empty()) return;
  Path const path = private_path("ball.csv");
  std::string const table = "frame,time,ball,x,y,z,vx,vy,vz\n" + ball_path_;
  // A job for later frames of the same shot may have finished first.
  std::error_code error;
  if (!is_regular_file(path, error) || read_file(path, table.size()) != table) write_file(path, table);
}

void Outputs::save(std::map<std::string, std::string>& parts) {
  std::set<Path> folders;
  for (int const frame : std::exchange(unsynced_, {})) {
    for (Path const& path : files_of(frame)) {
      sync_to_disk(path);
      folders.insert(folder_of(path));
    }
    for (std::size_t index = 0; index < files_of(frame).size(); ++index) seals_.insert(seal_of(frame, index));
  }
  for (Path const& folder : folders) sync_to_disk(folder);
  parts["reading"] = reading_checksum();
  parts["seals"] = joined({seals_.begin(), seals_.end()}, "\n");
  parts["ball path"] = ball_path_;
  if (preview_) parts.insert(preview_->gif_frames().begin(), preview_->gif_frames().end());
}

bool Outputs::restore(std::map<std::string, std::string> const& parts, int frame) {
  std::map<std::string, std::string> gif_frames;
  bool const has_seals = parts.contains("seals");
  if (parts.contains("reading") && parts.at("reading") != reading_checksum()) return false;
  std::vector<std::string> const listed = split(has_seals ? parts.at("seals") : "", '\n');
  std::set<std::string> seals(listed.begin(), listed.end());
  for (int const done : frames_) {
    if (done > frame) break;
    std::error_code error;
    std::vector<Path> const files = files_of(done);
    for (std::size_t index = 0; index < files.size(); ++index) {
      if (!is_regular_file(files[index], error)) return false;
      if (seals.insert(seal_of(done, index)).second && has_seals) return false;
    }
    if (!has_seals && !headers_agree(done)) return false;
    if (!preview_ || !preview_->is_gif()) continue;
    std::string found = preview_->find_gif_frame(parts, done);
    if (found.empty()) return false;
    gif_frames[preview_->gif_frame_name(done)] = std::move(found);
  }
  if (preview_) preview_->gif_frames() = std::move(gif_frames);
  seals_ = std::move(seals);
  ball_path_ = parts.contains("ball path") ? parts.at("ball path") : "";
  return true;
}

}  // namespace slipface
