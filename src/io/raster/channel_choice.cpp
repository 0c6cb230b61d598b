#include "io/raster/channel_choice.hpp"

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

/// A channel's name in lower case, without its layer, and with colours cut to a letter.
std::string short_name(std::string const& channel) {
  std::string const name = lower_case(channel.substr(channel.rfind('.') + 1));
  return name == "red" || name == "green" || name == "blue" || name == "alpha" ? name.substr(0, 1) : name;
}

std::string layer_of(std::string const& channel) {
  auto const dot = channel.rfind('.');
  return dot == std::string::npos ? "" : channel.substr(0, dot);
}

std::optional<int> find_channel(std::vector<std::string> const& channels, std::string const& layer,
                                std::string const& name) {
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (layer_of(channels[i]) == layer && short_name(channels[i]) == name) return static_cast<int>(i);
  }
  return std::nullopt;
}

/// The plain choice within one layer; empty if there is none.
std::vector<int> plain_choice(std::vector<std::string> const& channels, std::string const& layer) {
  if (auto const grey = find_channel(channels, layer, "y")) return {*grey};
  std::vector<int> found;
  if (find_channel(channels, layer, "r")) {
    for (char const* colour : {"r", "g", "b"}) {
      if (auto const index = find_channel(channels, layer, colour)) found.push_back(*index);
    }
    return found;
  }
  for (std::size_t i = 0; i < channels.size(); ++i) {
    bool const opacity = channels.size() > 1 && short_name(channels[i]) == "a";
    if (layer_of(channels[i]) == layer && !opacity) found.push_back(static_cast<int>(i));
  }
  return found.size() == 1 ? found : std::vector<int>();
}

std::vector<int> named_choice(std::vector<std::string> const& channels, std::string const& wanted) {
  if (auto const exact = std::find(channels.begin(), channels.end(), wanted); exact != channels.end()) {
    return {static_cast<int>(exact - channels.begin())};
  }
  std::string const name = short_name(wanted);
  if (auto const index = find_channel(channels, layer_of(wanted), name)) return {*index};
  if (auto const grey = find_channel(channels, "", "y");
      grey && (name == "r" || name == "g" || name == "b")) {
    return {*grey};
  }
  return plain_choice(channels, wanted);
}

}  // namespace

ChannelChoice choose_channels(Path const& path, RasterHeader const& header, ReadOptions const& options) {
  auto const& channels = header.channels;
  if (channels.empty())
    throw InputError("{} has no channel at full resolution.\nExport it again.", path.string());
  std::string const first_layer = layer_of(channels.front());
  bool const one_layer = std::all_of(channels.begin(), channels.end(),
                                     [&](auto const& channel) { return layer_of(channel) == first_layer; });
  ChannelChoice choice{.values = plain_choice(channels, one_layer ? first_layer : "")};

  if (options.encoding && choice.values.size() == 3 && header.white == 255) {
    choice.encoding = options.encoding;
  } else if (options.encoding && !options.borrowed) {
    throw InputError(
        "--encoding needs an 8-bit RGB picture, and {} is {} with channels {}.\nLeave --encoding out.",
        path.string(), header.format, joined(channels));
  } else if (!options.channel.empty()) {
    auto const named = named_choice(channels, options.channel);
    if (named.empty() && !options.borrowed && options.channel != header.image_name) {
      throw InputError("{} has no channel {}.\nGive --channel one of: {}.", path.string(), options.channel,
                       joined(channels));
    }
    if (!named.empty()) choice.values = named;
  }
  if (choice.values.empty()) {
    throw InputError("{} has several channels, and none is plainly the one to read.\nGive {} one of: {}.",
                     path.string(), channel_option(options), joined(channels));
  }
  choice.alpha = find_channel(channels, layer_of(channels[choice.values[0]]), "a");
  if (choice.alpha == choice.values[0]) choice.alpha.reset();
  return choice;
}

}  // namespace slipface
