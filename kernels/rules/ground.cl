// What the controls mean, for every rule.

// h' = h + F: the height, and on top of it the height of sand that weighs as much as the forces there.
INLINE Cells surface(Site const* site, int direction) {
  Cells height = heights_at(site, direction);
  if (HAS_FORCE) height += force_at(site, direction);
  if (HAS_BALL_FORCE) height += ball_force_at(site, direction);
  return height;
}

INLINE Cells is_wall(Site const* site, int direction) { return IS_WALL(heights_at(site, direction)); }

INLINE Cells sand_depth(Site const* site, int direction) {
  Cells rock = HAS_BEDROCK ? bedrock_at(site, direction) : (Cells)(-height_limit);
#if HAS_SOLID_TOP
  rock = most(rock, solid_top_at(site, direction));
#endif
  return heights_at(site, direction) - rock;
}

// `amount`, slowed by the mobility of the cell that gives it. Under a ball, a change of height changes the
// force too, and h' by far more than h; slowing the flow by that factor keeps the step as stable as
// elsewhere.
INLINE Reals slowed(Site const* site, int direction, Reals amount) {
  if (HAS_BALL_FORCE)
    amount = ball_force_at(site, direction) > 0 ? amount * CONSTANT(site, pressed_mobility) : amount;
  return HAS_MOBILITY ? amount * mobility_at(site, direction) : amount;
}

// The repose step T, in whatever form the rule wants it; see Model::repose_value.
INLINE Reals repose_of(Site const* site, int direction) {
  return HAS_REPOSE ? repose_at(site, direction) : (Reals)(CONSTANT(site, repose));
}
INLINE Reals repose_here(Site const* site) { return repose_of(site, HERE); }

// `value` over the squared distance to the neighbour along an axis (0 across, 1 down).
INLINE Reals per_distance_squared(Site const* site, int axis, Reals value) {
  return HAS_OBLONG_CELLS ? value * CONSTANT(site, nearness[axis]) : value;
}

INLINE Reals per_distance(Site const* site, int axis, Reals value) {
  return HAS_OBLONG_CELLS ? value * CONSTANT(site, closeness[axis]) : value;
}

// What wind adds to a drop toward the right (axis 0) or downward, at a cell where sand stops on a drop of
// `step`.
INLINE Cells tilt_along(Site const* site, int axis, Reals step) {
  if (HAS_LOCAL_WIND) return TO_CELLS(step * CONSTANT(site, lean[axis]));
  return (Cells)(HAS_WIND ? CONSTANT(site, tilt[axis]) : 0);
}
