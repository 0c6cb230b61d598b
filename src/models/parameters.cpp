#include "models/parameters.hpp"

namespace slipface {

double repose_slope(Settings const& settings) {
  return settings.find(param::slope).value_or(slope_of(settings[param::angle]));
}

KindOf<Model const*> takes::model() {
  std::vector<std::string> names;
  for (Model const* each : all_models()) names.emplace_back(each->name);
  return {{"NAME", [names](std::string const& text) { return all_models()[index_in(text, names)]; },
           [](std::any const& value) { return std::string(std::any_cast<Model const*>(value)->name); },
           names}};
}

}  // namespace slipface
