#include "scene/volume.hpp"

#include "base/error.hpp"

namespace slipface {

Volume Volume::of(Scene const& scene, Ledger const& ledger, std::int64_t on_ground, HeldSand held,
                  std::int64_t absent) {
  check_overflow(ledger, scene.codec());
  Team const team = scene.team();
  Volume volume{
      team.sum(scene.first_quanta()) - absent,
      team.sum(ledger.added),
      team.sum(ledger.removed),
      team.sum(on_ground),
      std::move(held),
      scene.quantum_volume(),
      scene.range().sum * scene.cell().area() - static_cast<double>(absent) * scene.quantum_volume()};
  for (auto& [name, quanta] : volume.held) {
    quanta = team.sum(quanta);
    volume.end += quanta;
  }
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
