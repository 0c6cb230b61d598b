// avalanche: a layer of rolling sand slides over a bed at rest, in the depth-averaged picture of Savage and
// Hutter. Speeds live on the faces between cells, and each cell looks after its right face and its lower one.
//
// 1. exchange  The bed takes sand, and gives it; see bed.cl.
// 2. resist    Each face's speed gains from the slope. Of all that would then leave a cell, Coulomb friction
// and drag
//              let one share go.
// 3. cross     A face takes the speeds at which the cells on its two sides leave over it. The speed times the
// rolling
//              depth upstream crosses the face, in whole quanta.
// 4. gather    Each cell takes what crosses its faces, and each face the momentum that flows in.
//
// The passes are short so that a processor can overlap their chains of dependent operations.
//
// Speeds are along the bed. So the pull of the slope, friction, drag and the progress over the map all shrink
// by the cosine of the bed's slope.

// The rolling depth of a wall. It makes the mass of its faces negative, so that they take no momentum.
#define WALL_DEPTH (-(3 << 28))

// The thrust over one of the cell's faces, toward the right or downward, on sand whose bed has that cosine:
// the face's speed, plus what the slope adds in a step. It is held as the drop that would give it in one
// step, so that nothing at rest depends on the step.
INLINE Reals thrust_over(Site const* site, int face, Reals cosine) {
  Cells const here = heights_at(site, HERE);
  Cells const there = heights_at(site, face);
  Cells const drop = face % 2 == 0 ? felt(site, face, there) - felt(site, HERE, here)
                                   : felt(site, HERE, here) - felt(site, face, there);
  Reals const thrust = cosine * per_distance(site, face / 2, TO_REALS(drop)) +
                       speed_on_face(site, face) * ROLLING(site, to_drop);
  // A face of a wall has no speed, and the pull is away from it. Only a new wall may find sand running at it.
  return HAS_MOBILITY || HAS_PRESSES ? pick(IS_WALL(most(here, there)), ZERO, thrust) : thrust;
}

// With cohesion, the drop at which a layer of that depth just keeps its speed.
INLINE Reals friction_here(Site const* site, Reals depth) {
  Reals const stop = stop_of(site, HERE);
  // Some cohesion is left as a yield stress, which stops thin layers. It never holds what the bed would not,
  // or that sand could neither move nor rest.
  Reals const yield = (strength_at(site, HERE) * ROLLING(site, residual)) * rough_reciprocal(depth + 1.0f);
  return most_real(least_real(stop + yield, 0.98f * start_here(site)), stop);
}

// The cosine of the slope that sand slides on.
INLINE Reals bed_cosine(Site const* site, Cells bed, Reals steepness) {
  float const cell = ROLLING(site, cell);
  Reals const limit = most_real(start_here(site), (Reals)(steepest_loose_bed * cell));
  Reals felt_steepness = least_real(steepness, limit * limit);
  if (HAS_BEDROCK)
    felt_steepness = pick(bed <= bedrock_at(site, HERE) + rounding_room, steepness, felt_steepness);
  return over_root((Reals)(cell), felt_steepness + cell * cell);
}

INLINE Tag exchange(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Reals const steepness = bed_steepness(site);
  Reals const depth_root =
      rough_root(TO_REALS(most(height - bed_at(site, HERE), (Cells)(ROLLING(site, film)))));
  Cells const bed =
      exchanged_bed(site, steepness, ROLLING(site, settling) * depth_root,
                    least_real(ROLLING(site, climbing) * depth_root, (Reals)(LOOSENING)), dither(site));
  Cells const rolling = least(height - bed, (Cells)(ROLLING(site, deepest)));
  Reals const cosine = bed_cosine(site, bed, steepness);
  Tag tag = {0};
  set_bed(&tag, bed);
  set_rolling(&tag, is_wall(site, HERE) ? (Cells)(WALL_DEPTH) : rolling);
  set_cosine(&tag, cosine);
#if HAS_STRENGTH
  set_talus(&tag, new_talus(site));
  set_friction(&tag, friction_here(site, TO_REALS(rolling)));
#endif
  return tag;
}

// Finds the speed at which sand leaves the cell over each face.
INLINE Tag resist(Site const* site) {
  Reals const depth = TO_REALS(rolling_at(site, HERE));
  Reals const cosine = cosine_at(site, HERE);
  Reals thrusts[4];
  FOR_EACH(face, 4) thrusts[face] = thrust_over(site, face, cosine);
  // On a crest sand leaves both ways, and both count.
  FOR_EACH(face, 4)
  thrusts[face] = face % 2 == 0 ? least_real(thrusts[face], ZERO) : most_real(thrusts[face], ZERO);
  Reals const across = thrusts[RIGHT] - thrusts[LEFT];
  Reals const down = thrusts[DOWN] - thrusts[UP];
  Reals const squared = across * across + down * down;
#if HAS_STRENGTH
  Reals const friction = cosine * friction_at(site, HERE);
#else
  Reals const friction = cosine * stop_of(site, HERE);
#endif
  Reals const after_friction =
      ROLLING(site, to_speed) - over_root(ROLLING(site, to_speed) * friction, squared);
  // Drag is stronger in thin layers. It is a share taken off, so the error of the reciprocal is one of the
  // drag alone.
  Reals const drag =
      difference_of_drops(squared, friction * friction, squared, friction) * (cosine * ROLLING(site, drag));
  Reals const after_drag = 1.0f - drag * low_reciprocal(depth + drag);
  // Never so fast that more would leave than rolls.
  Reals const highest = ROLLING(site, emptying) * low_reciprocal(across + down);
  Cells const slides = rolling_at(site, HERE) >= ROLLING(site, film) && squared > friction * friction;
  Reals const yield = slides ? least_real(after_friction * after_drag, highest) : ZERO;
  Tag tag = {0};
  set_leftward(&tag, thrusts[LEFT] * yield);
  set_rightward(&tag, thrusts[RIGHT] * yield);
  set_upward(&tag, thrusts[UP] * yield);
  set_downward(&tag, thrusts[DOWN] * yield);
  set_carried(&tag, HAS_MOBILITY ? (depth * cosine) * mobility_at(site, HERE) : depth * cosine);
  return tag;
}

// Returns the quanta that cross the right or the lower face, and sets its speed.
INLINE Cells cross_face(Site const* site, int face, Reals* speed) {
  *speed = face == RIGHT ? rightward_at(site, HERE) + leftward_at(site, RIGHT)
                         : downward_at(site, HERE) + upward_at(site, DOWN);
  return rounded_outward(*speed * (pick(*speed < 0.0f, carried_at(site, face), carried_at(site, HERE)) *
                                   ROLLING(site, crossing[face / 2])),
                         dither(site));
}

INLINE Tag cross_faces(Site const* site) {
  Reals across, down;
  Tag tag = {0};
  set_flux_x(&tag, cross_face(site, RIGHT, &across));
  set_flux_y(&tag, cross_face(site, DOWN, &down));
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
  // The 1.5 rounds it, which keeps a fading speed from going denormal.
  return ((own + 1.5f) + gain * most_real(rough_reciprocal(TO_REALS(mass)), ZERO)) - 1.5f;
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
  set_speed_x(&tag, mixed_speed(site, 0));
  set_speed_y(&tag, mixed_speed(site, 1));
  if (HAS_FLOW) FOR_EACH(d, 4) tag.moved -= least(inflows[d], NOTHING);
  note_peaks(site, &tag);
  Reals shares[4];
  carry_riders(site, inflows,
               rolling_at(site, HERE) + rounding_room + 1 + inflows[LEFT] + inflows[RIGHT] + inflows[UP] +
                   inflows[DOWN],
               shares, &tag);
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
