#include "c_api/place_text.hpp"

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface {

std::string MapPlace::text_of(RasterHeader const& header) {
  auto const& place = header.placement.georeference;
  if (!place || !place->is_placed(header.size)) return "";
  return nlohmann::json{{"width", header.size.width},
                        {"height", header.size.height},
                        {"transform", place->transform},
                        {"crs", with_valid_utf8(place->crs)},
                        {"local", place->is_local}}
      .dump();
}

MapPlace MapPlace::from_text(std::string_view text) {
  try {
    auto const json = nlohmann::json::parse(text);
    return {{json.at("width").get<int>(), json.at("height").get<int>()},
            {.transform = json.at("transform").get<std::array<double, 6>>(),
             .crs = json.at("crs").get<std::string>(),
             .is_local = json.at("local").get<bool>()}};
  } catch (nlohmann::json::exception const&) {
    throw InputError("the place of a map is damaged.\nPass it on as it was given.");
  }
}

void MapPlace::give_to(Placement& placement, Size map, Reporter const& reporter) const {
  if (map == size) {
    placement.georeference = georeference;
    return;
  }
  reporter.warn(fmt::format("the map was {}x{} when it was read, so the file is not given its place.",
                            size.width, size.height));
}

}  // namespace slipface
