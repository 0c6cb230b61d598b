// The exchange between the rolling layer and the bed.
//
// Rolling sand settles; where nothing moves, all of it does. Then a bed that is too steep comes loose. It
// holds up to the start angle when still, and up to the stop angle under moving sand. A step in the bed
// travels at a speed that goes as the root of the rolling depth and of its own height, so a slide climbs at
// its own pace, however long the steps are.

// The greatest share of a bed's excess drop that comes loose in a step. Above 1 / sqrt(2) a dent would grow
// as it spread, over a slope that holds.
#define LOOSENING 0.65f
// The bed holds only to the stop angle once the squares of the cell's four speeds sum to this. Calibrated so
// that a slide widens slowly, and the creep at its end dies out.
#define WAKING 0.045f
// A step in the bed that is a cell high, or higher, climbs this much faster.
#define CLIFF_HASTE 2.0f
// A falling layer that has all but stopped settles this much faster. That fades as its agitation, over its
// depth in cells, nears the second.
#define JAMMING 5.6f
#define JAMMING_AGITATION 0.04f
// The spring of inertia.cl is stable if a falling layer's pace is this times the root of its deep part, plus
// this times its speed.
#define DEEP_PACE 2.8f
#define DEEP_RUSH 1.1f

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

// The drop up to which the bed holds while nothing moves.
INLINE Reals start_here(Site const* site) {
  Reals const start = repose_here(site);
  return HAS_STRENGTH
             ? pick(is_bonded(site), most_real(start, (Reals)(sheer_slope * ROLLING(site, cell))), start)
             : start;
}

// From 0 for a bed that holds to the start angle, to 1 for one that holds only to the stop angle.
INLINE Reals waking_here(Site const* site) {
  return least_real(agitation_here(site) * (1.0f / WAKING), (Reals)(1.0f));
}

// How much steeper a bed could be, as a drop. It is negative where the bed comes loose.
INLINE Reals room_of(Site const* site, Reals steepness, Reals waking) {
  Reals const start = start_here(site);
  Reals const stop = HAS_STRENGTH ? pick(is_bonded(site), start, stop_of(site, HERE)) : stop_of(site, HERE);
  Reals const holds = start * start + (stop * stop - start * start) * waking;
  return difference_of_drops(holds, pick(is_wall(site, HERE), ZERO, steepness), steepness, start);
}

// The middle of a falling layer may have no speed yet, and must not freeze while it waits.
INLINE Cells is_still(Site const* site) { return agitation_here(site) == 0.0f && !is_falling(site, HERE); }

// The top of a bed with that room, after it has risen by `change`.
INLINE Cells changed_bed(Site const* site, Reals room, Cells change) {
  Cells const height = heights_at(site, HERE);
  Cells const under_film = height - ROLLING(site, film);
  Cells const still = is_still(site);
  Cells const bed = least((still ? height : bed_at(site, HERE)) + change, room < 0.0f ? under_film : height);
  if (!HAS_BEDROCK) return bed;
  Cells const over_rock = most(bed, least(bedrock_at(site, HERE) + rounding_room, height));
  return still && over_rock > under_film ? height : over_rock;
}

// The top of a bed with that room after a step, under a layer of that depth.
INLINE Cells exchanged_bed(Site const* site, Reals room, Reals depth) {
  Reals const excess = most_real(-room, ZERO);
  Reals const haste =
      1.0f + least_real(excess * (CLIFF_HASTE * ROLLING(site, per_cell)), (Reals)(CLIFF_HASTE));
  Reals const share =
      least_real(ROLLING(site, climbing) * rough_root(depth + excess) * haste, (Reals)(LOOSENING));
  Reals settling = ROLLING(site, settling) * rough_root(depth);
  if (any_set(is_falling(site, HERE))) {
    Reals const pace =
        agitation_here(site) * rough_reciprocal(depth * (JAMMING_AGITATION * ROLLING(site, per_cell)));
    settling *= 1.0f + pick(is_falling(site, HERE), JAMMING * most_real(1.0f - pace, ZERO), ZERO);
  }
  return changed_bed(site, room, rounded_outward(least_real(room * share, settling), dither(site)));
}

// Among the beds as the last step left them, so that a source that lifts or lowers them all does not tilt it.
INLINE Reals bed_steepness(Site const* site) {
  Cells around[4];
  FOR_EACH(d, 4) around[d] = bed_at(site, d);
  return steepness_of(site, bed_at(site, HERE), around);
}

INLINE Reals surface_steepness(Site const* site) {
  Cells around[4];
  FOR_EACH(d, 4) around[d] = heights_at(site, d);
  return steepness_of(site, heights_at(site, HERE), around);
}

// An unrest of 1 keeps the sand from counting as at rest, but does not show in the mask.
#define LEAST_UNSTABLE 2

// Where sand moves or is about to, the cell's pace in `speed_parts`: how many steps it needs in a unit of
// time. That does not depend on the length of the last step.
INLINE Cells unrest(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Reals const steepness = surface_steepness(site);
  // The surface counts too, since beds take a step to follow what sources and colliders have done to it.
  Reals const room = room_of(site, most_real(steepness, bed_steepness(site)), waking_here(site));
  Cells const rolling = height - changed_bed(site, room, TO_CELLS(least_real(room, ZERO)));
  Reals speed = ZERO;
  FOR_EACH(axis, 2)
  speed += most_real(magnitude(speed_on_face(site, 2 * axis)), magnitude(speed_on_face(site, 2 * axis + 1)));
  Reals const depth = TO_REALS(rolling) * ROLLING(site, per_cell);
  // What the sand will soon gain from the drop beside it, unless drag holds so thin a layer back.
  Reals const fall =
      least_real(rough_root(steepness) * ROLLING(site, per_cell), ROLLING(site, steepest_felt) * depth);
  Reals const deep =
      pick(is_falling(site, HERE) || sets_off(site, rolling, steepness), deep_part(site, rolling), ZERO);
  // Waves ride on the flow.
  Reals const pace =
      most_real(most_real(1.15f * speed + 1.5f * rough_root(depth), 3.0f * rough_root(fall)),
                DEEP_PACE * rough_root(deep) + DEEP_RUSH * speed * least_real(deep, (Reals)(1.0f)));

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
