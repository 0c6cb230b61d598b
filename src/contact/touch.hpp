// What contact is under every model.
#pragma once

#include "sim/layer.hpp"
#include "sim/process.hpp"

namespace slipface {

/// A process that presses bodies into the sand. It remembers which cells anything has touched.
class TouchingProcess : public Process {
 public:
  explicit TouchingProcess(Simulation& simulation);

  void save(StateParts& state) override;
  void load(StateParts const& state) override;

  /// A byte for each cell of the map, which is 1 where a collider or a ball has been.
  [[nodiscard]] Buffer const& touched() const { return touched_; }
  [[nodiscard]] Field<std::uint8_t> read_touched() const;

 private:
  Device& device_;
  Size size_;
  Buffer touched_;
};

/// 1 where a collider or a ball has been.
[[nodiscard]] Field<std::uint8_t> touched_cells(Simulation& simulation);
[[nodiscard]] Layer const& contact_layer();

[[nodiscard]] inline bool has_bodies(Settings const& settings) {
  return settings.has(param::collider) || settings.has(param::ball);
}
[[noreturn]] void refuse_full_cover();

}  // namespace slipface
