// avalanche: a layer of rolling sand slides over a bed at rest, in the depth-averaged picture of Savage and
// Hutter. Speeds live on the faces between cells, and each cell looks after its right face and its lower one.
//
// 1. exchange  The bed takes sand, and gives it (bed.cl). A deep layer gains vertical speed (inertia.cl).
// 2. resist    Each face's speed gains from the slope. Of all that would then leave a cell, Coulomb
//              friction and drag let one share go.
// 3. cross     A face takes the speeds at which the cells on its two sides leave over it. The speed times
//              the rolling depth upstream crosses the face, in whole quanta.
// 4. gather    Each cell takes what crosses its faces, and each face the momentum that flows in.
//
// The passes are short so that a processor can overlap their chains of dependent operations. Each skips what
// none of the cells in its vector need. For a cell that does not need it, such a part must change no bit.
//
// Speeds are along the bed. So the pull of the slope, friction, drag and the progress over the map all shrink
// by the cosine of the bed's slope.

// The rolling depth of a wall. It makes the mass of its faces negative, so that they take no momentum.
#define WALL_DEPTH (-(3 << 28))
// The tangent of 52 degrees. Cohesion does not stop a rolling layer on a steeper slope.
#define STEEPEST_DEBRIS 1.3f

// The thrust over one of the cell's faces, toward the right or downward, on sand whose bed has that cosine:
// the face's speed, plus what the slope and an `added` drop give it in a step. It is held as the drop that
// would give it in one step, so that nothing at rest depends on the step.
INLINE Reals thrust_over(Site const* site, int face, Reals cosine, Reals added) {
  Cells const here = heights_at(site, HERE);
  Cells const there = heights_at(site, face);
  Cells const drop = face % 2 == 0 ? felt(site, face, there) - felt(site, HERE, here)
                                   : felt(site, HERE, here) - felt(site, face, there);
  Reals const thrust = cosine * per_distance(site, face / 2, TO_REALS(drop) + added) +
                       speed_on_face(site, face) * ROLLING(site, to_drop);
  // A face of a wall has no speed, and the pull is away from it. Only a new wall may find sand running at it.
  return HAS_MOBILITY || HAS_SOLIDS ? pick(IS_WALL(most(here, there)), ZERO, thrust) : thrust;
}

// The drop at which a layer of that depth just keeps its speed.
INLINE Reals friction_here(Site const* site, Reals depth) {
  Reals const stop = stop_of(site, HERE);
  if (!HAS_STRENGTH) return stop;
  // Some cohesion is left as a yield stress, which stops thin layers. It never holds what the bed would not,
  // or that sand could neither move nor rest.
  Reals const yield = (strength_at(site, HERE) * ROLLING(site, residual)) * rough_reciprocal(depth + 1.0f);
  Reals const steepest = most_real(repose_here(site), (Reals)(STEEPEST_DEBRIS * ROLLING(site, cell)));
  return most_real(least_real(stop + yield, 0.98f * least_real(start_here(site), steepest)), stop);
}

// The cosine of the slope that sand slides on.
INLINE Reals bed_cosine(Site const* site, Cells bed, Reals steepness) {
  float const cell = ROLLING(site, cell);
  Reals const limit = most_real(repose_here(site), (Reals)(steepest_loose_bed * cell));
  Reals felt_steepness = least_real(steepness, limit * limit);
  if (HAS_BEDROCK)
    felt_steepness = pick(bed <= bedrock_at(site, HERE) + rounding_room, steepness, felt_steepness);
  return over_root((Reals)(cell), felt_steepness + cell * cell);
}

INLINE Tag exchange(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Reals const steepness = pick(is_wall(site, HERE), ZERO, bed_steepness(site));
  Tag tag = {0};
  set_bed(&tag, height);
  set_rolling(&tag, is_wall(site, HERE) ? (Cells)(WALL_DEPTH) : NOTHING);
#if HAS_STRENGTH
  set_talus(&tag, new_talus(site));
#endif
  if (!any_set(!is_still(site) || steepness > start_here(site) * start_here(site))) return tag;

  Reals const before = TO_REALS(most(height - bed_at(site, HERE), (Cells)(ROLLING(site, film))));
  Reals const waking = waking_here(site) * ((1.0f - thin_grip(site, before)) * (1.0f - flank_here(site)));
  Cells const bed = exchanged_bed(site, room_of(site, steepness, waking), before);
  Cells const rolling =
      is_wall(site, HERE) ? (Cells)(WALL_DEPTH) : least(height - bed, (Cells)(ROLLING(site, deepest)));
  Reals const cosine = bed_cosine(site, bed, steepness);
  if (any_set(rolling > ROLLING(site, shallow))) {
    Cells const falls = will_fall(site, rolling);
    if (any_set(falls)) accelerate(site, before, rolling, steepness, falls, &tag);
  }
  set_bed(&tag, bed);
  set_rolling(&tag, rolling);
  set_cosine(&tag, cosine);
  set_friction(&tag, cosine * friction_here(site, TO_REALS(most(rolling, NOTHING))));
  return tag;
}

// Finds the speed at which sand leaves the cell over each face.
INLINE Tag resist(Site const* site) {
  Tag tag = {0};
  Cells const rolls = rolling_at(site, HERE) >= ROLLING(site, film);
  if (!any_set(rolls)) return tag;
  Reals added[4] = {ZERO, ZERO, ZERO, ZERO};
  Reals emptying = ROLLING(site, emptying);
  if (falls_nearby(site)) {
    FOR_EACH(face, 4) {
      Reals const outward = pick(is_wall(site, face), ZERO, lifted_drop(site, face) + clod_drop(site, face));
      added[face] = face % 2 == 0 ? -outward : outward;
    }
    emptying = pick(is_falling(site, HERE), emptying * (1 - 4 * MOST_EVENED), emptying);
  }
  Reals const depth = TO_REALS(rolling_at(site, HERE));
  Reals const cosine = cosine_at(site, HERE);
  Reals thrusts[4];
  FOR_EACH(face, 4) thrusts[face] = thrust_over(site, face, cosine, added[face]);
  // On a crest sand leaves both ways, and both count.
  FOR_EACH(face, 4)
  thrusts[face] = face % 2 == 0 ? least_real(thrusts[face], ZERO) : most_real(thrusts[face], ZERO);
  Reals const across = thrusts[RIGHT] - thrusts[LEFT];
  Reals const down = thrusts[DOWN] - thrusts[UP];
  Reals const squared = across * across + down * down;
  Reals const friction = friction_at(site, HERE);
  Reals const after_friction =
      ROLLING(site, to_speed) - over_root(ROLLING(site, to_speed) * friction, squared);
  // Drag is stronger in thin layers. It is a share taken off, so the error of the reciprocal is one of the
  // drag alone.
  Reals const drag =
      difference_of_drops(squared, friction * friction, squared, friction) * (cosine * ROLLING(site, drag));
  Reals const after_drag = 1.0f - drag * low_reciprocal(depth + drag);
  // Never so fast that more would leave than rolls.
  Reals const highest = emptying * low_reciprocal(across + down);
  Cells const slides = rolls && squared > friction * friction;
  Reals const yield = slides ? least_real(after_friction * after_drag, highest) : ZERO;
  set_leftward(&tag, thrusts[LEFT] * yield);
  set_rightward(&tag, thrusts[RIGHT] * yield);
  set_upward(&tag, thrusts[UP] * yield);
  set_downward(&tag, thrusts[DOWN] * yield);
  Reals carried = depth;
  if (falls_nearby(site)) {
    Reals held = ZERO;
    FOR_EACH(face, 4) held += magnitude(thrusts[face]) * held_back(site, face);
    carried -= held * low_reciprocal(across + down + 1.0f);
  }
  set_carried(&tag, HAS_MOBILITY ? (carried * cosine) * mobility_at(site, HERE) : carried * cosine);
  return tag;
}

INLINE Tag cross_faces(Site const* site) {
  Reals const across = rightward_at(site, HERE) + leftward_at(site, RIGHT);
  Reals const down = downward_at(site, HERE) + upward_at(site, DOWN);
  Reals amounts[2];
  FOR_EACH(axis, 2) {
    Reals const speed = axis == 0 ? across : down;
    Reals const carried = pick(speed < 0.0f, carried_at(site, 2 * axis + 1), carried_at(site, HERE));
    amounts[axis] = speed * (carried * ROLLING(site, crossing[axis]));
  }
  if (any_set(is_falling(site, HERE))) {
    amounts[0] += evened(site, RIGHT, across);
    amounts[1] += evened(site, DOWN, down);
  }
  Tag tag = {0};
  set_flux_x(&tag, rounded_outward(amounts[0], dither(site)));
  set_flux_y(&tag, rounded_outward(amounts[1], dither(site)));
  set_slid_x(&tag, across);
  set_slid_y(&tag, down);
  // A slow, thin layer moves a quantum only now and then.
  tag.restless = across != 0.0f || down != 0.0f;
  return tag;
}

// These count cells along a face's axis, and aside from it.
INLINE Reals speed_on(Site const* site, int axis, int along, int aside) {
  return axis == 0 ? slid_x_near(site, along, aside) : slid_y_near(site, aside, along);
}
INLINE Cells flux_on(Site const* site, int axis, int along, int aside) {
  return axis == 0 ? flux_x_near(site, along, aside) : flux_y_near(site, aside, along);
}

// A face carries half of the cell on each side. Its speed mixes with those of the four faces around it, by
// the mass that each sends. All masses here are doubled.
//
//                 near
//           +---v---+---v---+
//     back  ->     =>      ->  ahead
//           +---v---+---v---+
//                  far
INLINE Reals mixed_speed(Site const* site, int axis) {
  int const other = 1 - axis;
  Cells const back = flux_on(site, axis, -1, 0) + flux_on(site, axis, 0, 0);
  Cells const ahead = flux_on(site, axis, 1, 0) + flux_on(site, axis, 0, 0);
  Cells const near = flux_on(site, other, -1, 0) + flux_on(site, other, -1, 1);
  Cells const far = flux_on(site, other, 0, 0) + flux_on(site, other, 0, 1);
  Cells const mass = (rolling_at(site, HERE) + rolling_at(site, 2 * axis + 1) + 2 * rounding_room + 1) +
                     ((back + near) - (ahead + far));
  Reals const own = speed_on(site, axis, 0, 0);
  Reals const gain = (TO_REALS(most(back, NOTHING)) * (speed_on(site, axis, -1, 0) - own) +
                      TO_REALS(most(near, NOTHING)) * (speed_on(site, axis, 0, -1) - own)) -
                     (TO_REALS(least(ahead, NOTHING)) * (speed_on(site, axis, 1, 0) - own) +
                      TO_REALS(least(far, NOTHING)) * (speed_on(site, axis, 0, 1) - own));
  return own + gain * most_real(rough_reciprocal(TO_REALS(mass)), ZERO);
}

// What the face along an axis loses to the cell that it runs into.
INLINE Reals loss_on_face(Site const* site, int axis) {
  int const other = 1 - axis;
  Reals spreading[2];
  FOR_EACH(ahead, 2) {
    spreading[ahead] =
        per_distance(site, axis, speed_on(site, axis, ahead, 0) - speed_on(site, axis, ahead - 1, 0)) +
        per_distance(site, other, speed_on(site, other, 0, ahead) - speed_on(site, other, -1, ahead));
  }
  Cells const forward = speed_on(site, axis, 0, 0) > 0.0f;
  Cells const own = rolling_at(site, HERE), next = rolling_at(site, 2 * axis + 1);
  Cells const falls = (forward && is_falling(site, 2 * axis + 1)) || (!forward && is_falling(site, HERE));
  return impact_loss(site, falls ? forward ? next : own : NOTHING, pick(forward, spreading[1], spreading[0]));
}

// Whether any of these cells' faces has a speed, or is beside one that has.
INLINE bool slides_nearby(Site const* site) {
  Cells speeds = REINTERPRET(int, slid_x_at(site, HERE)) | REINTERPRET(int, slid_y_at(site, HERE));
  FOR_EACH(d, 4) speeds |= REINTERPRET(int, slid_x_at(site, d)) | REINTERPRET(int, slid_y_at(site, d));
  return any_set(speeds != 0);
}

// Keeps the greatest depth of the layer while it slides, and the square of twice its greatest speed.
INLINE void note_peaks(Site const* site, Tag* tag) {
  Reals const across = slid_x_at(site, LEFT) + slid_x_at(site, HERE);
  Reals const down = slid_y_at(site, UP) + slid_y_at(site, HERE);
  Cells const slides = (across != 0.0f || down != 0.0f) && rolling_at(site, HERE) >= ROLLING(site, film);
#if HAS_PEAK_DEPTH
  set_peak_depth(tag, most(peak_depth_at(site, HERE), slides ? rolling_at(site, HERE) : NOTHING));
#endif
#if HAS_WORKED
  set_worked(tag, most(worked_at(site, HERE), slides ? rolling_at(site, HERE) : NOTHING));
#endif
#if HAS_PEAK_SPEED
  Reals const squared = across * across + down * down;
  set_peak_speed(tag, most_real(peak_speed_at(site, HERE), slides && squared > 0x1p-60f ? squared : ZERO));
#endif
}

INLINE Tag gather_flows(Site const* site) {
  Cells const inflows[4] = {flux_x_at(site, LEFT), -flux_x_at(site, HERE), flux_y_at(site, UP),
                            -flux_y_at(site, HERE)};
  Tag tag = {0};
  set_heights(&tag,
              heights_at(site, HERE) + (inflows[LEFT] + inflows[RIGHT]) + (inflows[UP] + inflows[DOWN]));
  if (HAS_FLOW) FOR_EACH(d, 4) tag.moved -= least(inflows[d], NOTHING);
  note_peaks(site, &tag);
  Reals shares[4];
  carry_riders(site, inflows,
               rolling_at(site, HERE) + rounding_room + 1 + inflows[LEFT] + inflows[RIGHT] + inflows[UP] +
                   inflows[DOWN],
               shares, &tag);
  set_sink(&tag, sinking_at(site, HERE));
  if (slides_nearby(site)) {
    Reals speeds[2] = {mixed_speed(site, 0), mixed_speed(site, 1)};
    if (falls_nearby(site)) {
      FOR_EACH(axis, 2) speeds[axis] = damped(speeds[axis], loss_on_face(site, axis));
      set_sink(&tag, RIDDEN(sinking, 0, 0));
    }
    // The 1.5 rounds them, which keeps a fading speed from going denormal.
    set_speed_x(&tag, (speeds[0] + 1.5f) - 1.5f);
    set_speed_y(&tag, (speeds[1] + 1.5f) - 1.5f);
  }
#if HAS_REST_PHASE
  carry_rest(site, shares, &tag);
#endif
#if HAS_LOWEST
  Cells staying = rolling_at(site, HERE);
  Cells sliding[4];
  FOR_EACH(d, 4) staying += least(inflows[d], NOTHING);
  FOR_EACH(d, 4) sliding[d] = rolling_at(site, d);
  mix_colors(site, inflows, sliding,
             is_wall(site, HERE) ? heights_at(site, HERE) - wall_offset : bed_at(site, HERE), staying, &tag);
#endif
  return tag;
}
