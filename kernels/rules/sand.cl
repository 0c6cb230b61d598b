// sand: flow down the true slope, so that piles are round.
//
// Tag: gx is the drop to the lower of the left and right neighbours, or 0; gy likewise.
//      k = 1/8 * clamp((gx² + gy² - T²) / 2T², 0, 1).
// Transfer: k * gx goes to that horizontal neighbour, and k * gy to that vertical one.

// The drop along an axis. Wind tilts the ground that the sand feels. Ties alternate with the substep.
INLINE Reals drop_along(Site const* site, int axis, Cells* goes_back) {
  Cells const tilt = tilt_along(site, axis, over_root((Reals)(0.25f), repose_here(site)));
  Cells const here = surface(site, HERE);
  Cells const back = surface(site, 2 * axis) + tilt;
  Cells const ahead = surface(site, 2 * axis + 1) - tilt;
  *goes_back = back < ahead + site->row.parity;
  return TO_REALS(here - least(least(back, ahead), here));
}

// `steepness` becomes (gx² + gy²) / 16T².
INLINE Tag tag_by_steepness(Site const* site, Reals* steepness) {
  Cells goes_left, goes_up;
  Reals const gx = drop_along(site, 0, &goes_left);
  Reals const gy = drop_along(site, 1, &goes_up);
  Reals const pull_x = per_distance_squared(site, 0, gx);
  Reals const pull_y = per_distance_squared(site, 1, gy);
  *steepness = (gx * pull_x + gy * pull_y) * repose_here(site);
  Cells const none = site->world->layout.zero;
  Reals k = clamp_from_zero(*steepness - 0.0625f, 0.125f);
  k = slowed(site, HERE, heights_at(site, HERE) < wall_offset / 2 ? k : ZERO);
#if HAS_BEDROCK || HAS_SOLID_TOP
  // A thin layer leaves whole, and keeps its direction.
  Cells const depth = sand_depth(site, HERE);
  Reals const k_to_empty = TO_REALS(depth) * rough_reciprocal(pull_x + pull_y + 1.0f);
  k = least_real(k, k_to_empty);
  Cells const across = least(TO_CELLS(k * pull_x), depth);
  Cells const along = least(TO_CELLS(k * pull_y), depth - across);
#else
  Cells const across = TO_CELLS(k * pull_x);
  Cells const along = TO_CELLS(k * pull_y);
#endif
  Tag tag = {0};
  tag.to[LEFT] = goes_left ? across : NOTHING;
  tag.to[RIGHT] = goes_left ? none : across;
  tag.to[UP] = goes_up ? along : NOTHING;
  tag.to[DOWN] = goes_up ? none : along;
  tag.given = tag.moved = across + along;
  return tag;
}

INLINE Tag tag_sand(Site const* site) {
  Reals steepness;
  return tag_by_steepness(site, &steepness);
}

// The flow fades as the slope nears repose and never quite ends, so rest is a little above repose.
INLINE Cells unrest(Site const* site) {
  Reals steepness;
  Cells const given = tag_by_steepness(site, &steepness).given;
  return steepness > 0.0625f * CONSTANT(site, rest_steepness) ? given : NOTHING;
}

#if HAS_GIVEN_X
// The same rule in two passes, so that a cell knows where its new sand has come from.
INLINE Tag give_sand(Site const* site) {
  Tag const amounts = tag_sand(site);
  Tag tag = {0};
  set_given_x(&tag, amounts.to[RIGHT] - amounts.to[LEFT]);
  set_given_y(&tag, amounts.to[DOWN] - amounts.to[UP]);
  return tag;
}

INLINE Tag take_sand(Site const* site) {
  Cells const inflows[4] = {most(given_x_at(site, LEFT), NOTHING), most(-given_x_at(site, RIGHT), NOTHING),
                            most(given_y_at(site, UP), NOTHING), most(-given_y_at(site, DOWN), NOTHING)};
  Tag tag = {0};
  Cells const across = given_x_at(site, HERE), down = given_y_at(site, HERE);
  tag.moved = most(across, -across) + most(down, -down);
  Cells const left = heights_at(site, HERE) - tag.moved;
  set_heights(&tag, left + (inflows[LEFT] + inflows[RIGHT]) + (inflows[UP] + inflows[DOWN]));
  Reals shares[4];
  carry_riders(site, inflows,
               CONSTANT(site, top_layer) + (inflows[LEFT] + inflows[RIGHT]) + (inflows[UP] + inflows[DOWN]),
               shares, &tag);
#if HAS_REST_PHASE
  carry_rest(site, shares, &tag);
#endif
#if HAS_LOWEST
  Cells sliding[4];
  // Where two slopes meet, neither side gives. So any neighbour will do to trade with.
  FOR_EACH(d, 4) sliding[d] = is_ground(site, d) && is_wall(site, d) == 0 ? (Cells)(INT_MAX) : NOTHING;
  mix_colors(site, inflows, sliding, is_wall(site, HERE) ? left - wall_offset : left, NOTHING, &tag);
#endif
  return tag;
}
#elif LANES == 1
INLINE void tag_sand_pack(Tag const* tag, int* words) {
  FOR_EACH(axis, 2) words[axis] = tag->to[2 * axis + 1] - tag->to[2 * axis];
}
INLINE void tag_sand_unpack(int const* words, Tag* tag) {
  FOR_EACH(d, 4) tag->to[d] = max(d % 2 == 0 ? -words[d / 2] : words[d / 2], 0);
  tag->given = abs(words[0]) + abs(words[1]);
}
#endif
