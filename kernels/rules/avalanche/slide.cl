// avalanche: a layer of rolling sand slides over a bed at rest, in the depth-averaged picture of Savage and
// Hutter. Speeds live on the faces between cells, and each cell looks after its right face and its lower one.
//
// 1. exchange  The bed takes sand, and gives it; see bed.cl.
// 2. resist    Of all that would leave a cell, find the share that Coulomb friction and drag let go.
// 3. cross     A face's speed gains from the slope, and keeps the share of the cell that it leaves. The speed
//              times that cell's rolling depth crosses the face, in whole quanta.
// 4. gather    Each cell takes what crosses its faces, and each face the momentum that flows in.
//
// The passes are short so that a processor can overlap their chains of dependent operations.

// The rolling depth of a wall. It makes the mass of its faces negative, so that they take no momentum.
#define WALL_DEPTH (-(3 << 28))

// The thrust on the right or the lower face: its speed, plus what the slope adds in a step. It is held as the
// drop that would give it in one step, so that nothing at rest depends on the step.
INLINE Reals thrust_over(Site const* site, int face) {
  Cells const here = heights_at(site, HERE);
  Cells const there = heights_at(site, face);
  Reals const pull = per_distance(site, face / 2, TO_REALS(felt(site, HERE, here) - felt(site, face, there)));
  // The sum rounds to a 64th of a quantum, which keeps a fading speed from going denormal.
  Reals const carried = (speed_on_face(site, face) * ROLLING(site, to_drop) + 0x1.8p17f) - 0x1.8p17f;
  // A face of a wall has no speed, and its thrust is away from the wall, which yields nothing. Only a new
  // wall may find sand running at it.
  if (HAS_MOBILITY || HAS_PRESSES) return IS_WALL(most(here, there)) ? ZERO : pull + carried;
  return pull + carried;
}

INLINE Tag exchange(Site const* site) {
  Reals const rolling = TO_REALS(most(heights_at(site, HERE) - bed_at(site, HERE), NOTHING));
  Cells const bed = exchanged_bed(site, bed_steepness(site),
                                  ROLLING(site, settling) * rough_root(rolling) + dither(site), LOOSENING);
  Tag tag = {0};
  set_bed(&tag, bed);
  set_rolling(&tag, is_wall(site, HERE)
                        ? (Cells)(WALL_DEPTH)
                        : least(heights_at(site, HERE) - bed, (Cells)(ROLLING(site, deepest))));
  set_thrust_x(&tag, thrust_over(site, RIGHT));
  set_thrust_y(&tag, thrust_over(site, DOWN));
  return tag;
}

// Finds what a thrust out of the cell is multiplied by, to give the speed.
INLINE Tag resist(Site const* site) {
  // On a crest sand leaves both ways, and both count.
  Reals const across = most_real(thrust_x_at(site, HERE), ZERO) - least_real(thrust_x_at(site, LEFT), ZERO);
  Reals const down = most_real(thrust_y_at(site, HERE), ZERO) - least_real(thrust_y_at(site, UP), ZERO);
  Reals const squared = across * across + down * down;
  Reals const stop = stop_of(site, HERE);
  Reals const after_friction = ROLLING(site, to_speed) - over_root(ROLLING(site, to_speed) * stop, squared);

  // Drag is stronger in thin layers. It is a share taken off, so the error of the reciprocal is one of the
  // drag alone.
  Reals const drag = excess_over(squared, stop * stop, stop, ROLLING(site, drag));
  Reals const after_drag = 1.0f - drag * low_reciprocal(TO_REALS(rolling_at(site, HERE)) + drag);

  // Never so fast that more would leave than rolls.
  Reals const highest = ROLLING(site, emptying) * low_reciprocal(across + down);
  Cells const slides = rolling_at(site, HERE) >= ROLLING(site, film) && squared > stop * stop;
  Tag tag = {0};
  set_yield(&tag, slides ? least_real(after_friction * after_drag, highest) : ZERO);
  return tag;
}

// Returns the quanta that cross a face, and sets its speed.
INLINE Cells cross_face(Site const* site, int face, Reals thrust, Reals* speed) {
  Cells const backward = REINTERPRET(int, thrust) < 0;
  *speed = thrust * pick(backward, yield_at(site, face), yield_at(site, HERE));
  Reals depth = pick(backward, TO_REALS(rolling_at(site, face)), TO_REALS(rolling_at(site, HERE)));
  if (HAS_MOBILITY) depth *= backward ? mobility_at(site, face) : mobility_at(site, HERE);
  Cells const sign = REINTERPRET(int, thrust) & INT_MIN;
  return TO_CELLS(*speed * (depth * ROLLING(site, crossing[face / 2])) +
                  REINTERPRET(float, sign | as_int(dither(site))));
}

INLINE Tag cross_faces(Site const* site) {
  Reals across, down;
  Tag tag = {0};
  set_flux_x(&tag, cross_face(site, RIGHT, thrust_x_at(site, HERE), &across));
  set_flux_y(&tag, cross_face(site, DOWN, thrust_y_at(site, HERE), &down));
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
  Cells const mass = (rolling_at(site, HERE) + rolling_at(site, 2 * axis + 1) + 2 * ROUNDING_ROOM + 1) +
                     ((back + near) - (ahead + far));
  Reals const own = speed_on(site, axis, 0, 0);
  Reals const gain = (TO_REALS(most(back, NOTHING)) * (speed_on(site, axis, -1, 0) - own) +
                      TO_REALS(most(near, NOTHING)) * (speed_on(site, axis, 0, -1) - own)) -
                     (TO_REALS(least(ahead, NOTHING)) * (speed_on(site, axis, 1, 0) - own) +
                      TO_REALS(least(far, NOTHING)) * (speed_on(site, axis, 0, 1) - own));
  return own + gain * most_real(rough_reciprocal(TO_REALS(mass)), ZERO);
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
  carry_riders(site, inflows,
               rolling_at(site, HERE) + ROUNDING_ROOM + 1 + inflows[LEFT] + inflows[RIGHT] + inflows[UP] +
                   inflows[DOWN],
               &tag);
  return tag;
}
