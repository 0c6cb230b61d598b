// gradient, from Pla-Castells, García-Fernández and Martínez, "Interactive Terrain Simulation and Force
// Distribution Models in Sand Piles", equations 2 to 4, with the sign that moves sand downhill.
//
// Tag: gx and gy are the drops of h' to the cells at x + 1 and y + 1. The cell is unstable if |g| > slope.
// Transfer: rate * gx goes to the first and rate * gy to the second; a negative amount comes the other way.

INLINE Reals drop_to(Site const* site, int direction) {
  Cells const blocked = is_wall(site, HERE) || is_wall(site, direction);
  return TO_REALS(blocked ? NOTHING : surface(site, HERE) - surface(site, direction));
}

INLINE Cells amount_to(Site const* site, int direction, Reals pull) {
  Reals const wanted = pull * CONSTANT(site, rate);
  Cells const amount = TO_CELLS(wanted > 0.0f ? slowed(site, HERE, wanted) : slowed(site, direction, wanted));
  if (!HAS_BEDROCK) return amount;
  // Sand can leave a cell over four sides at once, so each side gets a quarter of it at most.
  return most(least(amount, sand_depth(site, HERE) >> 2), -(sand_depth(site, direction) >> 2));
}

INLINE Tag tag_gradient(Site const* site) {
  Reals const gx = drop_to(site, RIGHT);
  Reals const gy = drop_to(site, DOWN);
  Reals const pull_x = per_distance_squared(site, 0, gx);
  Reals const pull_y = per_distance_squared(site, 1, gy);
  Cells const steep = gx * pull_x + gy * pull_y > repose_here(site) * repose_here(site);
  Cells const right = steep ? amount_to(site, RIGHT, pull_x) : NOTHING;
  Cells const down = steep ? amount_to(site, DOWN, pull_y) : NOTHING;
  Tag tag = {0};
  tag.to[RIGHT] = right;
  tag.to[DOWN] = down;
  tag.given = right + down;
  tag.moved = most(right, -right) + most(down, -down);
  return tag;
}

INLINE Cells unrest(Site const* site) { return tag_gradient(site).moved; }

#if LANES == 1
INLINE void tag_gradient_pack(Tag const* tag, int* words) {
  words[0] = tag->to[RIGHT];
  words[1] = tag->to[DOWN];
}
INLINE void tag_gradient_unpack(int const* words, Tag* tag) {
  tag->to[RIGHT] = words[0];
  tag->to[DOWN] = words[1];
  tag->given = words[0] + words[1];
}
#endif
