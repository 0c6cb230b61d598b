// What the host and the contact kernels hand to each other. Both compile this file.

#ifdef __cplusplus
#pragma once
#include "kernels/rules/constants.h"
namespace slipface {
using Double = double;
#else
// The bits of one; see doubles.cl.
typedef ulong Double;
#endif

// A rectangle of the map. It may lie over the seams of one that wraps, by less than the map's size.
typedef struct {
  int left, top, width, height;
  int rim, stride;  // the cells of the grid before the map's first, each way, and a plane's row length
  int map_width, map_height;
} Window;

// What pressing has left undone. Each is 0 or 1.
typedef struct {
  unsigned still_above, no_room;
} PressStatus;

// A ball on springs, as the cells see it in one step. Horizontal lengths are in 2^-31 of the radius.
typedef struct {
  Long start[2];  // from the centre to the middle of the map's first cell
  Long step[2];   // from one cell to the next
  Long centre;    // its height, in quanta
  Long radius;    // in quanta
  Long lead;      // the overlap at which the spring pushes as hard as the damper does now
  Long weight;    // the height of sand that weighs as much as the push of one quantum of overlap, times 256
  int area[4];    // left, top, right and bottom of the cells under it
} SprungBall;

// The same ball as it moves, in world units and in the layout of BallState.
typedef struct {
  Double position[3], radius, mass, velocity[3];
  int pressed[4];
} FlyingBall;

#ifndef __cplusplus
typedef global FlyingBall MovingBall;
#endif

// What stays the same about it.
typedef struct {
  Double per_cell;      // the acceleration from one cell's overlap of 1
  Double lead_seconds;  // see Spring
  Long weight;
} BallSpring;

// What is the same for all balls.
typedef struct {
  Double seconds, gravity, friction, easing;
  Double quantum, datum;
  Double cell[2];
  Double low[3], high[3];  // of a centre
  int cells[2];
} BallWorld;

// The push on a ball, in quanta summed over the cells that it touches, and the count of those.
typedef struct {
  Long up, right, down, contacts;
} BallPush;

#ifdef __cplusplus
}  // namespace slipface
#endif
