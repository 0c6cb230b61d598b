#pragma once

#include "base/atomic_file.hpp"
#include "contact/forces/collider_force.hpp"

namespace slipface {

/// The CSV files that have rows for every frame of a shot, written or not.
class Tables {
 public:
  void add(int frame, Settings const& settings, std::vector<Ball> const& balls,
           std::vector<ColliderForce> const& forces);
  /// `path_of` gives the place of a file with that name.
  void write(std::function<Path(std::string_view)> const& path_of) const;

  void save(StateParts& parts) const;
  void load(StateParts const& parts);

 private:
  std::string balls_, forces_;
};

}  // namespace slipface
