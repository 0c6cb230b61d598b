#include "c_api/request.hpp"

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"
#include "job/outputs/ranges.hpp"

namespace slipface {
namespace {

std::string_view command_of(Job job) {
  return job == Job::read ? "info" : job == Job::write ? "run" : name_of(job);
}

bool takes_map(AnyParameter const* parameter) {
  return parameter == &param::input || parameter == &param::collider ||
         std::ranges::count(all_controls(), parameter) > 0;
}

/// The least and the greatest value, over all channels.
Range range_of(Image const& image) {
  Range range{HUGE_VAL, -HUGE_VAL};
  std::vector<float> row(static_cast<std::size_t>(image.size.width) * image.channels);
  for (int y = 0; y < image.size.height; ++y) {
    image.fill_row(y, row.data());
    for (double const value : row) {
      if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
    }
  }
  return range.low > range.high ? Range{}
                                : Range{range.low, range.high > range.low ? range.high : range.low + 1};
}

bool has_nodata(Image const& image) {
  std::vector<float> row(static_cast<std::size_t>(image.size.width) * image.channels);
  for (int y = 0; y < image.size.height; ++y) {
    image.fill_row(y, row.data());
    if (std::ranges::any_of(row, [](float value) { return std::isnan(value); })) return true;
  }
  return false;
}

}  // namespace

std::vector<AnyParameter const*> parameters_for(Job job) {
  if (job == Job::write) return {&param::format, &param::compression, &param::range, &param::cell_size};
  std::vector<AnyParameter const*> found = parameters_of(command_of(job));
  std::erase_if(found, [job](AnyParameter const* parameter) {
    Group const* group = parameter->group;
    if (job == Job::read) return group != &param::input_group && group != &param::reading_group;
    return (group == &param::output_group && parameter != &param::layers) || group == &param::farm_group ||
           group->title == param::scene_file_group.title || parameter == &param::frames;
  });
  return found;
}

std::string describe_parameters(Job job) {
  nlohmann::json list = nlohmann::json::array();
  for (AnyParameter const* parameter : parameters_for(job)) {
    list.push_back({{"name", parameter->name},
                    {"unit", parameter->unit},
                    {"help", description_of(*parameter)},
                    {"choices", parameter->choices},
                    {"repeats", parameter->repeats()},
                    {"map", takes_map(parameter)}});
  }
  return list.dump();
}

void check_map_name(std::string_view option) {
  if (!takes_map(find_parameter("run", option)))
    throw InputError("--{} takes no map.\nGive it a plain value.", option);
}

void Request::set(std::string_view option, std::string const& text) {
  std::vector<std::string> names;
  for (AnyParameter const* parameter : parameters_for(job_)) {
    names.emplace_back(parameter->name);
    if (parameter->name != option) continue;
    // On a copy, so that a refusal changes nothing.
    settings_ = Settings(settings_).set_text(*parameter, text);
    return;
  }
  throw InputError("{} has no option --{}.\nThe nearest is --{}.", name_of(job_), option,
                   nearest_name(option, names));
}

void Request::hand(std::string_view option, Handed handed) {
  check_map_name(option);
  std::string name = fmt::format("<{}>", option);
  // By its ending, a mesh allows the options that place one.
  if (option == param::collider.name)
    name = fmt::format("<collider {}>{}", settings_.all(param::collider).size(),
                       std::holds_alternative<Mesh>(handed) ? ".obj" : "");
  set(option, name);
  handed_.insert_or_assign(name, std::move(handed));
}

void Request::expect_changes(std::string_view option) {
  check_map_name(option);
  changing_.emplace_back(option);
}

Inputs Request::read_inputs(Reporter const& reporter) const {
  if (!settings_.has(param::input)) throw InputError("there is no --input.\nGive it a map or a file.");
  settings_.check_all_apply(command_of(job_));
  Inputs inputs(settings_, job_ == Job::run ? std::optional(settings_[param::start_frame]) : std::nullopt,
                reporter, handed_);
  for (std::string const& option : changing_) inputs.expect_changes(option);
  inputs.keep_forces();
  return inputs;
}

void write_as_asked(Path const& path, Image image, ImageStyle style, Settings const& settings,
                    Reporter const& reporter) {
  style.format = format_for(path, settings.find(param::format));
  style.compression = settings.find(param::compression);
  style.cell = settings.find(param::cell_size).value_or(style.cell);
  check_compression(style.format, style.compression);
  if (style.format == ImageFormat::r16 && (image.channels > 1 || !settings.has(param::range)))
    throw InputError(
        "r16 holds one channel, and does not say its range.\nGive --range, or use another --format.");
  if (is_16_bit(style.format)) {
    image.range = settings.has(param::range) ? settings[param::range] : range_of(image);
    if (has_nodata(image)) warn_of_unmarked_cells(reporter);
  } else if (settings.has(param::range)) {
    throw InputError("--range is for 16-bit output, and {} holds floats.\nLeave it out.",
                     name_of(style.format));
  }
  report_clipping(write_image(path, image, style), reporter);
}

}  // namespace slipface
