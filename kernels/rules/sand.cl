// sand: flow down the true slope, so that piles are round.
//
// Tag: gx is the drop to the lower of the left and right neighbours, or 0; gy likewise.
//      k = 1/8 * clamp((gx² + gy² - T²) / 2T², 0, 1).
// Transfer: k * gx goes to that horizontal neighbour, and k * gy to that vertical one.

typedef struct {
  Cells across, along;  // the amounts that leave horizontally and vertically
  Cells to[4];          // the same, by direction
  Reals steepness;      // (gx² + gy²) / 16T²
} Tag;

// Within 5% of 1 / value, and unlike a division the same on every device.
INLINE Reals rough_reciprocal(Reals value) {
  return REINTERPRET(float, 0x7ef311c7 - REINTERPRET(int, value));
}

// The drop along an axis. Wind tilts the ground that the sand feels. Ties alternate with the substep.
INLINE Reals drop_along(Site const* site, int axis, Cells* goes_back) {
  int const tilt = HAS_WIND ? site->world->scene.tilt[axis] : 0;
  Cells const here = surface(site, HERE);
  Cells const back = surface(site, 2 * axis) + tilt;
  Cells const ahead = surface(site, 2 * axis + 1) - tilt;
  *goes_back = back < ahead + site->row.parity;
  return TO_REALS(IS_WALL(site->heights[HERE]) ? NOTHING : here - least(least(back, ahead), here));
}

INLINE Tag tag_cell(Site const* site) {
  Tag tag;
  Cells goes_left, goes_up;
  Reals const gx = drop_along(site, 0, &goes_left);
  Reals const gy = drop_along(site, 1, &goes_up);
  Reals const pull_x = per_distance_squared(site, 0, gx);
  Reals const pull_y = per_distance_squared(site, 1, gy);
  tag.steepness = (gx * pull_x + gy * pull_y) * repose_at(site);
  Reals k = slowed(site, HERE, clamp_from_zero(tag.steepness - 0.0625f, 0.125f));
#if HAS_BEDROCK
  // A thin layer leaves whole, and keeps its direction.
  Cells const depth = sand_depth(site, HERE);
  Reals const k_to_empty = TO_REALS(depth) * rough_reciprocal(pull_x + pull_y + 1.0f);
  k = least_real(k, k_to_empty);
  tag.across = least(TO_CELLS(k * pull_x), depth);
  tag.along = least(TO_CELLS(k * pull_y), depth - tag.across);
#else
  tag.across = TO_CELLS(k * pull_x);
  tag.along = TO_CELLS(k * pull_y);
#endif
  Cells const none = site->world->scene.zero;
  tag.to[LEFT] = goes_left ? tag.across : none;
  tag.to[RIGHT] = goes_left ? none : tag.across;
  tag.to[UP] = goes_up ? tag.along : none;
  tag.to[DOWN] = goes_up ? none : tag.along;
  return tag;
}

INLINE Cells transfer(Tag tag, int direction) { return direction < 4 ? tag.to[direction] : NOTHING; }
INLINE Cells given(Tag tag) { return tag.across + tag.along; }
INLINE Cells moved(Tag tag) { return given(tag); }

// The flow fades as the slope nears repose and never quite ends, so rest is a little above repose:
// `rest_ratio` is the square of that slope over the slope of repose.
INLINE Cells is_unstable(Tag tag, float rest_ratio) {
  return tag.steepness > 0.0625f * rest_ratio && given(tag) > 0;
}

#if LANES == 1
INLINE int2 pack(Tag tag) { return (int2)(tag.to[RIGHT] - tag.to[LEFT], tag.to[DOWN] - tag.to[UP]); }
INLINE Tag unpack(int2 words) {
  Tag const tag = {
      abs(words.x), abs(words.y), {max(-words.x, 0), max(words.x, 0), max(-words.y, 0), max(words.y, 0)}};
  return tag;
}
#endif
