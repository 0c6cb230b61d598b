// What every part of `avalanche` asks about the rolling layer.

#define ROLLING(site, name) CONSTANT(site, rolling.name)
// A layer starts to fall where its surface is steeper than this, and its deep part is more cells than this.
#define BRINK_SLOPE 1.2f
#define BRINK_DEPTH 3.5f

// From 0 to 1. Added before rounding down, it makes amounts right on average however short the step is.
INLINE float dither(Site const* site) { return (float)(int)(site->row.key >> 8) * 0x1p-24f; }

// Toward zero, after `rounding` has been added to its size.
INLINE Cells rounded_outward(Reals value, float rounding) {
  return TO_CELLS(value + REINTERPRET(float, (REINTERPRET(int, value) & INT_MIN) | as_int(rounding)));
}

// The smaller of two values of one sign, or else 0.
INLINE Reals minmod(Reals a, Reals b) {
  return least_real(most_real(a, least_real(b, ZERO)), most_real(b, ZERO));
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

// How many cells of a rolling layer count as deep.
INLINE Reals deep_part(Site const* site, Cells rolling) {
  return TO_REALS(most(rolling - ROLLING(site, shallow), NOTHING)) * ROLLING(site, per_cell);
}

// Whether the layer has vertical inertia; see inertia.cl.
INLINE Cells is_falling(Site const* site, int direction) { return lift_at(site, direction) != 0.0f; }

// The deep part of the shallower of two cells, if both are falling.
INLINE Reals falling_part(Site const* site, int face) {
  Reals const deep = deep_part(site, least(rolling_at(site, HERE), rolling_at(site, face)));
  return pick(is_falling(site, HERE) && is_falling(site, face), deep, ZERO);
}

// Whether any of these cells is falling, or is beside one that is.
INLINE bool falls_nearby(Site const* site) {
  Cells lifts = REINTERPRET(int, lift_at(site, HERE));
  FOR_EACH(d, 4) lifts |= REINTERPRET(int, lift_at(site, d));
  return any_set(lifts != 0);
}

// Whether a layer starts to fall under a surface of that steepness. A damp one does as soon as it is deep.
INLINE Cells sets_off(Site const* site, Cells rolling, Reals steepness) {
  Reals const brink = most_real(repose_here(site), (Reals)(BRINK_SLOPE * ROLLING(site, cell)));
  return (steepness > brink * brink && deep_part(site, rolling) > BRINK_DEPTH) ||
         (HAS_STRENGTH ? strength_at(site, HERE) > 0.0f : NOTHING);
}
