// gradient, from Pla-Castells, García-Fernández and Martínez, "Interactive Terrain Simulation and Force
// Distribution Models in Sand Piles", equations 2 to 4, with the sign that moves sand downhill.
//
// Tag: gx and gy are the drops of h' to the cells at x + 1 and y + 1. The cell is unstable if |g| > slope.
// Transfer: rate * gx goes to the first and rate * gy to the second; a negative amount comes the other way.

// These take the directions of two cells from the site's.

INLINE Reals drop_between(Site const* site, int from, int to) {
  Cells const blocked = is_wall(site, from) || is_wall(site, to);
  return TO_REALS(blocked ? NOTHING : surface(site, from) - surface(site, to));
}

INLINE Cells amount_between(Site const* site, int from, int to, Reals pull) {
  Reals const wanted = pull * CONSTANT(site, rate);
  Cells const amount = TO_CELLS(wanted > 0.0f ? slowed(site, from, wanted) : slowed(site, to, wanted));
  if (!HAS_BEDROCK) return amount;
  // Sand can leave a cell over four sides at once, so each side gets a quarter of it at most.
  return most(least(amount, sand_depth(site, from) >> 2), -(sand_depth(site, to) >> 2));
}

// The tag of one `cell`, given where its two neighbours are.
INLINE Tag tag_of(Site const* site, int cell, int right, int down) {
  Reals const gx = drop_between(site, cell, right);
  Reals const gy = drop_between(site, cell, down);
  Reals const pull_x = per_distance_squared(site, 0, gx);
  Reals const pull_y = per_distance_squared(site, 1, gy);
  Cells const steep = gx * pull_x + gy * pull_y > repose_of(site, cell) * repose_of(site, cell);
  Tag tag = {0};
  tag.to[RIGHT] = steep ? amount_between(site, cell, right, pull_x) : NOTHING;
  tag.to[DOWN] = steep ? amount_between(site, cell, down, pull_y) : NOTHING;
  tag.given = tag.to[RIGHT] + tag.to[DOWN];
  tag.restless = tag.to[RIGHT] | tag.to[DOWN];
  return tag;
}

INLINE Tag tag_gradient(Site const* site) {
  Tag tag = tag_of(site, HERE, RIGHT, DOWN);
  // What goes left or up is decided by the cell that takes it.
  if (HAS_FLOW) {
    tag.moved = most(tag.to[RIGHT], NOTHING) + most(tag.to[DOWN], NOTHING) -
                least(tag_of(site, LEFT, HERE, DOWN_LEFT).to[RIGHT], NOTHING) -
                least(tag_of(site, UP, UP_RIGHT, HERE).to[DOWN], NOTHING);
  }
  return tag;
}

INLINE Cells unrest(Site const* site) { return (tag_of(site, HERE, RIGHT, DOWN).restless != 0) & 1; }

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
