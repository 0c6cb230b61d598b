#include "models/models.hpp"

#include "contact/contact.hpp"
#include "contact/sprung_balls.hpp"
#include "pressure/process.hpp"
#include "processes/processes.hpp"

namespace slipface {

std::span<Model const* const> all_models() {
  static std::array const models{&sand_model(),     &sandpile4_model(), &sandpile8_model(),
                                 &gradient_model(), &avalanche_model(), &dunes_model()};
  return models;
}

std::vector<ProcessKind const*> with_common_processes(std::vector<ProcessKind const*> const& own) {
  std::vector all{&healing_process(), &controls_process(), &bedrock_process(), &weathering_process(),
                  &pressure_process()};
  all.insert(all.end(), own.begin(), own.end());
  return all;
}

std::vector<ProcessKind const*> processes_without_momentum(std::vector<ProcessKind const*> own) {
  own.insert(own.end(), {&contact_process(), &sprung_balls_process()});
  return with_common_processes(own);
}

}  // namespace slipface
