// The exchange between the rolling layer and the bed.
//
// Rolling sand settles; where nothing moves, all of it does. Then a bed that is too steep comes loose. It
// holds up to the start angle when still, and up to the stop angle under moving sand. A step in the bed
// travels at a speed that goes as the root of the rolling depth, so a slide climbs at its own pace, however
// long the steps are.

// The greatest share of a bed's excess drop that comes loose in a step. Above 1 / sqrt(2) a dent would grow
// as it spread, over a slope that holds.
#define LOOSENING 0.65f
// The bed holds only to the stop angle once the squares of the cell's four speeds sum to this. Calibrated so
// that a slide widens slowly, and the creep at its end dies out.
#define WAKING 0.045f

// From 0 to 1. Added before rounding down, it makes amounts right on average however short the step is.
INLINE float dither(Site const* site) { return (float)(int)(site->row.key >> 8) * 0x1p-24f; }

// The stop step that goes with a cell's start step: the tangent of a difference of angles.
INLINE Reals stop_of(Site const* site, int direction) {
  if (!HAS_REPOSE) return (Reals)(ROLLING(site, stop));
  Reals const start = repose_of(site, direction);
  Reals const divisor = 1.0f + start * ROLLING(site, stop_bend);
  return most_real((start - ROLLING(site, stop_shift)) * better_reciprocal(divisor, reciprocal(divisor)),
                   start * ROLLING(site, least_stop));
}

// A height as the sand feels it: under the force there, and tilted by the wind.
INLINE Cells felt(Site const* site, int direction, Cells height) {
  if (HAS_FORCE) height += force_at(site, direction);
  if (direction == HERE) return height;
  // The cells on both sides of a face feel the same tilt, which is that of the cell that looks after it.
  if (direction % 2 == 0) return height + tilt_along(site, direction / 2, stop_of(site, direction));
  return height - tilt_along(site, direction / 2, stop_of(site, HERE));
}

// The difference of two drops, from their squares. One is a limit, and `drop_squared` is the other. It is
// close both near the limit and on a cliff, and needs no exact root. `about` is the limit or a little more,
// which may be known sooner.
INLINE Reals difference_of_drops(Reals first, Reals second, Reals drop_squared, Reals about) {
  return (first - second) * rough_inverse_root(drop_squared + 3.0f * (about * about));
}

// Toward zero, after `rounding` has been added to its size.
INLINE Cells rounded_outward(Reals value, float rounding) {
  return TO_CELLS(value + REINTERPRET(float, (REINTERPRET(int, value) & INT_MIN) | as_int(rounding)));
}

// The square of the steepest drop from `here` to the heights `around` it.
INLINE Reals steepness_of(Site const* site, Cells here, Cells const* around) {
  here = felt(site, HERE, here);
  Reals drops[2];
  FOR_EACH(axis, 2) {
    Cells const lower =
        least(felt(site, 2 * axis, around[2 * axis]), felt(site, 2 * axis + 1, around[2 * axis + 1]));
    drops[axis] = per_distance(site, axis, TO_REALS(here - least(lower, here)));
  }
  return drops[0] * drops[0] + drops[1] * drops[1];
}

// The speed on one of the cell's faces, toward the right or downward.
INLINE Reals speed_on_face(Site const* site, int face) {
  return face <= RIGHT ? speed_x_at(site, face == LEFT ? LEFT : HERE)
                       : speed_y_at(site, face == UP ? UP : HERE);
}

INLINE Reals agitation_here(Site const* site) {
  Reals squares[4];
  FOR_EACH(face, 4) squares[face] = speed_on_face(site, face) * speed_on_face(site, face);
  return (squares[LEFT] + squares[RIGHT]) + (squares[UP] + squares[DOWN]);
}

// The drop up to which the bed holds while nothing moves.
INLINE Reals start_here(Site const* site) {
  Reals const start = repose_here(site);
  return HAS_STRENGTH
             ? pick(is_bonded(site), most_real(start, (Reals)(sheer_slope * ROLLING(site, cell))), start)
             : start;
}

// The new top of a bed of that steepness. It goes `share` of the way to the slope that it holds: down by
// coming loose, or up by at most `settling`. `rounding` is added to the size of that change.
INLINE Cells exchanged_bed(Site const* site, Reals steepness, Reals settling, Reals share, float rounding) {
  Reals const agitation = agitation_here(site);
  Reals const start = start_here(site);
  Reals const stop = HAS_STRENGTH ? pick(is_bonded(site), start, stop_of(site, HERE)) : stop_of(site, HERE);
  Reals const holds = start * start + (stop * stop - start * start) * (1.0f / WAKING) *
                                          least_real(agitation, (Reals)(WAKING));
  steepness = is_wall(site, HERE) ? ZERO : steepness;
  Cells const change = rounded_outward(
      least_real(difference_of_drops(holds, steepness, steepness, start) * share, settling), rounding);

  Cells const height = heights_at(site, HERE);
  Cells const under_film = height - ROLLING(site, film);
  Cells const still = agitation == 0.0f;
  Cells const bed =
      least((still ? height : bed_at(site, HERE)) + change, steepness > holds ? under_film : height);
  if (!HAS_BEDROCK) return bed;
  Cells const over_rock = most(bed, least(bedrock_at(site, HERE) + rounding_room, height));
  return still && over_rock > under_film ? height : over_rock;
}

// Among the beds as the last step left them, so that a source that lifts or lowers them all does not tilt it.
INLINE Reals bed_steepness(Site const* site) {
  Cells around[4];
  FOR_EACH(d, 4) around[d] = bed_at(site, d);
  return steepness_of(site, bed_at(site, HERE), around);
}

// An unrest of 1 keeps the sand from counting as at rest, but does not show in the mask.
#define LEAST_UNSTABLE 2

// Where sand moves or is about to, the cell's pace in `speed_parts`: how many steps it needs in a unit of
// time. That does not depend on the length of the last step.
INLINE Cells unrest(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Cells around[4];
  FOR_EACH(d, 4) around[d] = heights_at(site, d);
  Reals const steepness = steepness_of(site, height, around);
  // The surface counts too, since beds take a step to follow what sources and colliders have done to it.
  Cells const rolling =
      height - exchanged_bed(site, most_real(steepness, bed_steepness(site)), ZERO, (Reals)(1.0f), 0.0f);
  Reals speed = ZERO;
  FOR_EACH(axis, 2)
  speed += most_real(magnitude(speed_on_face(site, 2 * axis)), magnitude(speed_on_face(site, 2 * axis + 1)));
  Reals const depth = TO_REALS(rolling) * ROLLING(site, per_cell);
  // What the sand will soon gain from the drop beside it, unless drag holds so thin a layer back.
  Reals const fall =
      least_real(rough_root(steepness) * ROLLING(site, per_cell), ROLLING(site, steepest_felt) * depth);
  // Waves ride on the flow.
  Reals const pace = most_real(1.15f * speed + 1.5f * rough_root(depth), 3.0f * rough_root(fall));

  Cells const parts = TO_CELLS(least_real(pace, (Reals)((float)speed_limit)) * (float)speed_parts) + 2;
  Cells found = rolling > 0 || speed > 0.0f ? parts : NOTHING;
#if HAS_STRENGTH
  // Nothing moves here yet, but a bank may be about to prove too tall.
  found = most(found, new_talus(site) != talus_at(site, HERE) ? (Cells)(1) : NOTHING);
#endif
  Cells const in_range = height >= -height_limit && height <= height_limit;
  // A checkpoint does not hold the speeds along the rim, and they move nothing.
  Cells const on_rim = HAS_SOURCE ? source_at(site, HERE) == drain_rate : NOTHING;
  return is_wall(site, HERE) || on_rim ? NOTHING : in_range ? found : (Cells)(speed_limit * speed_parts);
}
