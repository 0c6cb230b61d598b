#include "models/model.hpp"

#include <algorithm>
#include <array>

#include "models/planes.hpp"

namespace slipface {

bool Model::crosses_corners() const {
  return std::ranges::any_of(passes, [](Pass const& pass) { return pass.directions == 8; });
}

bool Model::has_momentum() const { return std::ranges::count(planes, &plane::speed_x) > 0; }

bool Model::is_blown() const { return std::ranges::count(planes, &plane::load) > 0; }

std::span<Model const* const> all_models() {
  static std::array const models{&sand_model(),     &sandpile4_model(), &sandpile8_model(),
                                 &gradient_model(), &avalanche_model(), &dunes_model()};
  return models;
}

}  // namespace slipface
