// What the rules need to know that is the same for every cell. The host compiles this file too.

#ifdef __cplusplus
#pragma once
#include "kernels/common/shared.h"
namespace slipface {
#endif

// The rim beyond an open edge is bare bedrock at the starting height, with a source of this strength, which
// takes all that lands on it.
SHARED_CONSTANT(drain_rate, -2 * height_limit);

// `avalanche` measures length in shorter sides of a cell, d, and speed in sqrt(g d). Whole numbers hold
// speeds in this many parts of that.
SHARED_CONSTANT(speed_parts, 1 << 10);
// No sand may be as fast. In those parts, it is also the `unrest` of a cell that has left its range.
SHARED_CONSTANT(speed_limit, 1 << 12);

// Rounding takes up to a quantum too many over each face, so this much more than the rock is left as bed.
SHARED_CONSTANT(rounding_room, 4);
// The tangent of 48 degrees. A bed of loose sand that is steeper is only the front of a collapse. Taken as a
// slope to slide on, it would dam the flow most where it is sharpest, which is along the grid.
SHARED_REAL(steepest_loose_bed, 1.1F);
// The tangent of 78 degrees, up to which cohesion holds. With no limit, uneven strength leaves spires one
// cell wide.
SHARED_REAL(sheer_slope, 4.7F);
// The lowest bits of a strength count this many levels, of the clods in which debris comes to lie there.
SHARED_CONSTANT(clod_levels, 256);

// The share of its cycle for which each of the two sets of rest coordinates has no weight.
SHARED_REAL(rest_pause, 0.2F);

// Where steps are in their frame, for a model with a clock; see Stride.
typedef struct {
  int first_tick, ticks, frame_ticks;
  float tick_share;  // 1 / frame_ticks
} Ticks;

// Heights and drops are in quanta, of which Q make d. A step lasts dt, in sqrt(d / g).
typedef struct {
  float stop;  // the drop at which sliding sand stops, where there is no repose plane
  // Where there is one, it is (T - stop_shift) / (1 + T * stop_bend), and at least T * least_stop.
  float stop_shift, stop_bend, least_stop;
  int film;              // a thinner layer does not roll
  int shallow;           // what is deeper than this has vertical inertia
  float thick;           // a thinner layer stirs the bed less
  float step;            // dt
  float cell, per_cell;  // Q, and 1 / Q
  float crossing[2];     // the share of a cell that a speed of 1 crosses in a step, across and down
  float to_drop;         // Q / dt: from a speed to the drop that would give it in one step
  float to_speed;        // and back
  float settling;        // times the root of the rolling depth, what settles in a step
  float climbing;        // times that root, the share of a cell that a step in the bed travels
  float drag;
  float steepest_felt;  // times the rolling depth, the steepest slope whose pull drag does not cancel
  float residual;       // times the strength over the rolling depth, the drop that the yield stress holds
  float emptying;       // a little under a cell a step
  int deepest;          // a wave in a deeper layer would outrun the step
} Rolling;

// `dunes` holds the wind's speed-up in this many parts of the capacity over flat ground.
SHARED_CONSTANT(speed_up_unit, 1 << 16);

// Heights and loads are in quanta. Shares are of a cell's load in a step, and are all 0 in a calm.
typedef struct {
  int forward[2];      // whether the wind blows to the right, and downward
  float downwardness;  // the weight of the upwind neighbour in the column, against that in the row
  int fall;            // of the envelope, from those
  float per_shade;     // 1 / the depth under the envelope at which shade is full
  float load_a_pace;   // the full load over flat ground / speed_up_unit
  float exchange;      // the share of the way to the wind's capacity that the load goes
  float creep;         // the share that lands even on a slope at repose
  float hop;           // the share that drifts over a cell's shorter side
  float spread[4];     // the share that goes to each neighbour on open, level ground
  float all_spread;    // their sum
  float drift[4];      // the part of that which does not come back
  float downhill;      // what a drop of one quantum adds to it
  int supply[4];       // what comes in over an open edge on each side
  int jam;             // the greatest load to which more is added where it cannot land
} Blowing;

// How the wind's speed-up follows the shape of one level of the pyramid; see kernels/wind/speed_up.cl.
typedef struct {
  float bend[2], twist, rise[2];  // along a row, and down a column
} Response;

typedef struct {
  float repose;            // the value of the repose plane where there is none
  int top_layer;           // the depth of sand at rest that shares a cell's colour
  float distance[3];       // to a neighbour across, down and on a diagonal, over the shorter cell side
  float closeness[2];      // 1 / distance, across and down
  float nearness[2];       // 1 / distance²
  float pressed_mobility;  // of a cell under a ball
  float rate;              // the share of a step, or of a drop, that moves at a time
  float rest_steepness;    // the square of the steepest slope that counts as rest, over that of repose
  float sedimentation;
  int tilt[2];    // what wind adds to a drop toward the right, and downward
  float lean[2];  // the same as a share of the cell's own step; see Sandbox::local_wind
  int wind_weights[8];
  Ticks clock;
  Rolling rolling;
  Blowing blowing;
} Constants;

#ifdef __cplusplus
}  // namespace slipface
#endif
