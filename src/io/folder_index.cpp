#include "io/folder_index.hpp"

#include <algorithm>
#include <chrono>
#include <map>
#include <mutex>

namespace slipface {
namespace {

using FileTime = std::filesystem::file_time_type;

constexpr std::size_t most_folders_kept = 1024;

struct Listing {
  FileTime changed;
  /// It was made so long after the folder's last change that another must show in the folder's time.
  bool is_lasting = false;
  std::vector<std::string> names;
  std::map<std::string, std::vector<std::size_t>, std::less<>> with_number;
};

Listing list_folder(Path const& folder, FileTime changed) {
  using namespace std::chrono_literals;
  // Some file systems keep times to two seconds, and the rest to a tick of the clock.
  auto const tick = changed.time_since_epoch() % 1s == 0s ? 2000ms : 20ms;
  Listing listing{changed, FileTime::clock::now() - changed > tick};
  std::error_code error;
  for (Path const& path : paths_in(folder, error)) {
    std::size_t const index = listing.names.size();
    for (std::string_view const run : digit_runs(listing.names.emplace_back(path.filename().string()))) {
      std::vector<std::size_t>& holders = listing.with_number[std::string(run)];
      if (holders.empty() || holders.back() != index) holders.push_back(index);
    }
  }
  listing.is_lasting &= !error;
  return listing;
}

}  // namespace

std::vector<std::string_view> digit_runs(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  std::vector<std::string_view> runs;
  for (std::size_t start = 0; (start = text.find_first_of(digits, start)) != std::string_view::npos;) {
    runs.push_back(text.substr(start, text.find_first_not_of(digits, start) - start));
    start += runs.back().size();
  }
  return runs;
}

std::vector<std::string> names_like(Path const& folder, std::vector<std::string> const& numbers) {
  static std::mutex mutex;
  static std::map<Path, Listing> listings;
  std::error_code error;
  FileTime const changed = last_write_time(folder, error);
  if (error) return {};
  std::scoped_lock const lock(mutex);
  if (listings.size() > most_folders_kept) listings.clear();
  Listing& listing = listings[canonical(folder, error)];
  if (!listing.is_lasting || listing.changed != changed || error) listing = list_folder(folder, changed);
  if (numbers.empty()) return listing.names;

  auto const holders = [&](std::string const& number) -> auto& { return listing.with_number[number]; };
  auto const rarest = std::ranges::min_element(
      numbers, {}, [&](std::string const& number) { return holders(number).size(); });
  std::vector<std::string> names;
  for (std::size_t const index : holders(*rarest)) names.push_back(listing.names[index]);
  return names;
}

}  // namespace slipface
