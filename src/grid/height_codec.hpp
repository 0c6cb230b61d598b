#pragma once

#include <cstdint>
#include <optional>

#include "kernels/common/shared.h"

namespace slipface {

/// A height, or a difference of heights, in fixed point.
using Quanta = std::int32_t;

/// With a coarser repose step than this, `sand` would round to a halt while still over 1% too steep.
inline constexpr Quanta least_repose_step = 2048;

/// Converts between world heights and quanta. The quantum is a power of two and the datum a multiple of
/// it, so the conversions round once and the same way everywhere.
class HeightCodec {
 public:
  HeightCodec() = default;
  HeightCodec(double quantum, double datum) : quantum_(quantum), per_unit_(1 / quantum), datum_(datum) {}

  /// The finest codec that leaves the sand room to pile up, or none if the relief spans too many repose
  /// steps. The steps are the least and the greatest step of repose, in world units.
  [[nodiscard]] static std::optional<HeightCodec> fit(double lowest, double highest, double least_step,
                                                      double greatest_step, int side);

  [[nodiscard]] double quantum() const { return quantum_; }
  [[nodiscard]] double lowest() const { return to_height(-height_limit); }
  [[nodiscard]] double highest() const { return to_height(height_limit); }
  [[nodiscard]] double to_height(Quanta quanta) const { return datum_ + quanta * quantum_; }

  /// Rounds up. A surface encoded so, and kept under a ceiling that is rounded down, is under it in world
  /// units too. The height must be within range; NaN gives `no_ground`.
  [[nodiscard]] Quanta encode(float height) const {
    double const exact = height == height ? (height - datum_) * per_unit_ : no_ground;
    auto const whole = static_cast<Quanta>(exact);
    return whole + (whole < exact ? 1 : 0);
  }
  /// Rounds down, and clamps to the range.
  [[nodiscard]] Quanta encode_ceiling(double height) const;
  /// A difference of heights, to the nearest quantum and clamped to twice the range.
  [[nodiscard]] Quanta encode_length(double length) const;

  /// The height of a cell that held `input` and now holds `quanta`. Exactly `input` if nothing has moved.
  [[nodiscard]] float decode(Quanta quanta, float input) const {
    // As `encode`, but all in doubles, so that a loop of this is vectorised. Adding `whole` rounds.
    constexpr double whole = 0x1.8p52;
    double const exact = (input - datum_) * per_unit_;
    double const nearest = (exact + whole) - whole;
    double const loss = nearest + (nearest < exact ? 1.0 : 0.0) - quanta;
    return static_cast<float>(input - loss * quantum_);
  }

 private:
  double quantum_ = 1;
  double per_unit_ = 1;
  double datum_ = 0;
};

}  // namespace slipface
