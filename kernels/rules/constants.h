// What the rules need to know that is the same for every cell. The host compiles this file too.

#ifdef __cplusplus
#pragma once
#include "kernels/common/shared.h"
namespace slipface {
#endif

typedef struct {
  float repose;            // the value of the repose plane where there is none
  float distance[3];       // to a neighbour across, down and on a diagonal, over the shorter cell side
  float nearness[2];       // 1 / distance², across and down
  float pressed_mobility;  // of a cell under a ball
  float rate;              // the share of a step, or of a drop, that moves at a time
  float rest_steepness;    // the square of the steepest slope that counts as rest, over that of repose
  float sedimentation;
  int tilt[2];  // what wind adds to a drop toward the right, and downward
  int wind_weights[8];
} Constants;

#ifdef __cplusplus
}  // namespace slipface
#endif
