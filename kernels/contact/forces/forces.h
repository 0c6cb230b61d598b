// What the host and resist.cl hand to each other. Both compile this file.
//
// Lengths are in d, the shorter side of a cell, and forces in hardness times d³. Torques are plain cross
// products in the axes of the map.
#ifdef __cplusplus
#pragma once
#include "kernels/contact/contact.h"
namespace slipface::contact {
#endif

// Sums are whole numbers of these parts of a unit.
SHARED_CONSTANT(force_parts, 1 << 20);
// At how many other upward speeds the support of a body with a mass is worked out.
SHARED_CONSTANT(trial_speeds, 8);

// The same for all bodies.
typedef struct {
  float heaviness;   // the sand's weight for each volume, over its hardness
  float cohesion;    // the depth that bears as much as the cohesion does, for each d of the `strength` plane
  float stop_slope;  // on which sliding sand comes to rest
  int colliders;     // the bodies after these are balls
} Resistance;

// One collider in one step.
typedef struct {
  int origin[3];    // as in a Placement
  float centre[3];  // from there, in cells and quanta: the point that torques are about
  // The motion that the sand resists at a place r is shift + twist × r + lag * its velocity.
  float shift[3], twist[3], lag;
  float yield;    // the length of that motion from which the sand has its whole strength
  float flowing;  // the share of the force that is that of sand which flows; the rest is a spring's
  float grazing;  // a facet whose motion grazes it feels half, and all from this sine of the angle on
  float gap;      // at which an underside has wholly lost touch
  int has_mass;
  float trials[trial_speeds];  // added to its upward speed
} ForceQuery;

// What it feels.
typedef struct {
  Long contact[6];       // force and torque
  Long weight[6];        // the same of the sand that it carries
  Long bearing, motion;  // the sum of depth times area, and of that times the length of the motion
  Long footprint;        // how much more it would bear a d deeper
  Long support[trial_speeds];
} Wrench;

#ifdef __cplusplus
}  // namespace slipface::contact
#endif
