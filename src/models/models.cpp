#include "models/models.hpp"

#include "contact/bodies/borne_balls.hpp"
#include "contact/contact.hpp"
#include "pressure/process.hpp"
#include "processes/processes.hpp"

namespace slipface {

std::span<Model const* const> all_models() {
  static std::array const models{&sand_model(),     &sandpile4_model(), &sandpile8_model(),
                                 &gradient_model(), &avalanche_model(), &dunes_model()};
  return models;
}

std::vector<ProcessKind const*> with_common_processes(std::vector<ProcessKind const*> const& own,
                                                      std::vector<ProcessKind const*> const& last) {
  std::vector all{&healing_process(), &controls_process(), &bedrock_process(), &weathering_process(),
                  &pressure_process()};
  all.insert(all.end(), own.begin(), own.end());
  all.insert(all.end(), {&borne_balls_process(), &contact_process()});
  all.insert(all.end(), last.begin(), last.end());
  return all;
}

}  // namespace slipface
