#include "scene/volume.hpp"

#include "base/error.hpp"

namespace slipface {

Volume Volume::of(Scene const& scene, Ledger const& ledger, Field<Quanta> const& heights,
                  Field<Quanta> const& load) {
  check_overflow(ledger, scene.codec());
  Team const team = scene.team();
  Volume volume = team.in_turn(Volume{.unit = scene.quantum_volume()}, [&](Volume& so_far) {
    Volume sum = so_far;
    sum.added += ledger.added;
    sum.removed += ledger.removed;
    sum.end += total_quanta(heights);
    for (float const height : *scene.first().surface) {
      if (std::isnan(height)) continue;
      sum.start += scene.codec().encode(height);
      sum.start_volume += height;
    }
    so_far = sum;
  });
  if (!load.empty()) volume.end += volume.airborne.emplace(team.sum(total_quanta(load)));
  volume.start_volume *= scene.cell().area();
  if (std::int64_t const gap = volume.start + volume.added - volume.removed - volume.end; gap != 0) {
    throw DeviceError(
        "the ledger is out by {} quanta, so the device has miscalculated.\n"
        "Test it with: slipface devices --check",
        gap);
  }
  return volume;
}

void check_overflow(Ledger const& ledger, HeightCodec const& codec) {
  if (ledger.overflowed == 0) return;
  if ((ledger.overflowed & speed_overflow) != 0) {
    throw InputError(
        "a collider or a ball has thrown sand at a speed that is out of range for cells of this size.\n"
        "Slow it down, or raise --frame-time or --cell-size.");
  }
  throw InputError(
      "a height has left the range of {:.6g} to {:.6g} that fixed point holds for this scene.\n"
      "Lower --emit-rate, put bedrock under a sink, or press colliders less deep.",
      codec.lowest(), codec.highest());
}

}  // namespace slipface
