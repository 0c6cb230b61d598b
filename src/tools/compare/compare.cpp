#include "tools/compare/compare.hpp"

#include <cmath>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "io/picture/picture.hpp"
#include "io/raster/alignment.hpp"
#include "io/raster/image.hpp"

namespace slipface {
namespace {

/// The settings, looked up once.
struct CompareJob {
  Path a, b;
  double tolerance, fail_percent;
  Path diff_folder, junit;
  RawLayout raw;
};

constexpr std::string_view diff_ending = ".diff.png";

/// Particles and ball paths are compared as bytes.
bool is_data_file(Path const& path) { return ending_of(path) == ".ply" || ending_of(path) == ".csv"; }

/// Those in a folder `within` the top one, and below. Links to folders are not followed.
void add_frame_files(Path const& top, std::set<std::string>& names, Path const& within = {}) {
  std::error_code error;
  std::vector<Path> const paths = paths_in(top / within, error);
  if (error)
    throw InputError("cannot list {}: {}.\nCheck its permissions.", (top / within).string(), error.message());
  for (Path const& path : paths) {
    std::string const name = path.filename().string();
    if (is_directory(symlink_status(path, error))) add_frame_files(top, names, within / name);
    bool const is_frame = format_of_ending(name) || is_data_file(name);
    if (is_frame && is_regular_file(path, error) && !name.starts_with('.') && !name.ends_with(diff_ending))
      names.insert((within / name).string());
  }
}

std::optional<std::int64_t> frame_in(std::string const& name) {
  std::string const stem = Path(name).stem().string();
  auto const last = stem.find_last_of("0123456789");
  if (last == std::string::npos) return std::nullopt;
  auto first = stem.find_last_not_of("0123456789", last) + 1;
  if (stem.substr(0, first).ends_with(".-")) --first;
  return to_integer(stem.substr(first, last + 1 - first));
}

/// B minus A in the channel where that is largest; NaN where only one of them is a finite number.
Field<float> differences(Channels const& a, Channels const& b) {
  Field<float> worst(a.header.size, 0);
  for (std::size_t channel = 0; channel < a.values.size(); ++channel) {
    auto const& names = b.header.channels;
    Field<float> const& first = a.values[channel];
    Field<float> const& second =
        b.values[std::find(names.begin(), names.end(), a.header.channels[channel]) - names.begin()];
    for (std::size_t i = 0; i < worst.cells(); ++i) {
      if (first[i] == second[i] || (std::isnan(first[i]) && std::isnan(second[i]))) continue;
      float const gap = second[i] - first[i];
      if (!std::isfinite(gap)) worst[i] = NAN;
      if (std::isfinite(gap) && std::abs(gap) > std::abs(worst[i])) worst[i] = gap;
    }
  }
  return worst;
}

/// Red where B is higher, blue where it is lower, and yellow where one has no number.
Picture difference_picture(Field<float> const& gaps, double tolerance, double largest) {
  return mapped(gaps, [&](float gap) {
    if (std::isnan(gap)) return Colour{255, 230, 0, 255};
    if (std::abs(gap) <= tolerance) return Colour{16, 16, 16, 255};
    auto const level = static_cast<std::uint8_t>(110 + 145 * std::sqrt(std::abs(gap) / largest));
    auto const dim = static_cast<std::uint8_t>(level / 3);
    return gap > 0 ? Colour{level, dim, dim, 255} : Colour{dim, dim, level, 255};
  });
}

void measure(Field<float> const& gaps, CompareJob const& job, FileComparison& result) {
  std::size_t not_numbers = 0;
  std::size_t worst = 0;
  double squares = 0;
  for (std::size_t i = 0; i < gaps.cells(); ++i) {
    double const gap = std::abs(gaps[i]);
    not_numbers += std::isnan(gap) ? 1 : 0;
    result.differing += gap <= job.tolerance ? 0 : 1;
    squares += std::isnan(gap) ? 0 : gap * gap;
    worst = gap > result.largest ? i : worst;
    result.largest = std::fmax(result.largest, gap);
  }
  result.cells = gaps.cells();
  result.rms = std::sqrt(squares / static_cast<double>(gaps.cells()));
  if (not_numbers > 0) {
    result.failure =
        fmt::format("{} of {} cells are NaN or infinite in one file only", not_numbers, result.cells);
  } else if (100.0 * static_cast<double>(result.differing) >
             job.fail_percent * static_cast<double>(result.cells)) {
    result.failure =
        fmt::format("{} of {} cells differ, most at ({}, {}) by {:.6g}; RMS {:.6g}", result.differing,
                    result.cells, worst % gaps.width(), worst / gaps.width(), result.largest, result.rms);
  }
}

std::string describe_layout(RasterHeader header) {
  std::sort(header.channels.begin(), header.channels.end());
  return fmt::format("{}x{} with {}", header.size.width, header.size.height, joined(header.channels));
}

void compare_files(Path const& path_a, Path const& path_b, CompareJob const& job, FileComparison& result) {
  // A headerless file that is no square cannot be decoded without its size, but can still be the same.
  bool const headerless = format_of_ending(path_a) == ImageFormat::r16;
  if ((headerless || is_data_file(path_a)) && read_file(path_a) == read_file(path_b)) return;
  if (is_data_file(path_a)) {
    result.failure = "the bytes differ";
    return;
  }
  Channels const a = read_channels(path_a, job.raw);
  Channels const b = read_channels(path_b, job.raw);
  result.settings = record_differences(a.header.settings, b.header.settings);
  if (describe_layout(a.header) != describe_layout(b.header)) {
    result.failure =
        fmt::format("one is {} and the other {}", describe_layout(a.header), describe_layout(b.header));
    return;
  }
  if (std::string const fault = misalignment(a.header, b.header, path_b); !fault.empty()) {
    result.failure = "the second lies elsewhere: " + fault;
    return;
  }
  Field<float> const gaps = differences(a, b);
  measure(gaps, job, result);
  if (!job.diff_folder.empty() && result.differing > 0) {
    write_picture((job.diff_folder / result.name) += diff_ending,
                  difference_picture(gaps, job.tolerance, result.largest));
  }
}

}  // namespace

std::vector<FileComparison> run_compare(Settings const& settings) {
  settings.check_for("compare");
  CompareJob const job{settings[param::compared_a],   settings[param::compared_b], settings[param::tolerance],
                       settings[param::fail_percent], settings[param::diff],       settings[param::junit],
                       read_options_of(settings).raw};
  std::error_code error;
  bool const folders = is_directory(job.a, error) && is_directory(job.b, error);
  std::set<std::string> names;
  for (Path const& side : {job.a, job.b}) {
    if (folders) {
      add_frame_files(side, names);
    } else if (!is_directory(side, error)) {
      static_cast<void>(readable_size(side));
    }
  }
  if (!folders && (is_directory(job.a, error) || is_directory(job.b, error))) {
    throw InputError("{} and {} are a file and a folder.\nCompare two files or two folders.", job.a.string(),
                     job.b.string());
  }
  if (!folders) names.insert(job.b.filename().string());
  if (names.empty())
    throw InputError("there are no frames in {} or {}.\nCheck the paths.", job.a.string(), job.b.string());

  FileSet inputs;
  std::vector<FileComparison> files;
  for (auto const& name : names) {
    FileComparison& file = files.emplace_back(FileComparison{name, frame_in(name)});
    std::array const paths{folders ? job.a / name : job.a, folders ? job.b / name : job.b};
    for (Path const& path : paths) {
      inputs.add(path);
      if (exists(path, error)) continue;
      file.missing = true;
      file.failure = "missing from " + folder_of(path).string();
    }
    if (!file.missing) compare_files(paths[0], paths[1], job, file);
  }
  std::stable_sort(files.begin(), files.end(), [](auto const& x, auto const& y) {
    return x.frame.value_or(INT64_MAX) < y.frame.value_or(INT64_MAX);
  });
  if (!job.junit.empty()) {
    inputs.protect_from(job.junit);
    write_file(job.junit, junit_report(files));
  }
  return files;
}

}  // namespace slipface
