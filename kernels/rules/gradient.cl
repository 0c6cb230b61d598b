// gradient, from Pla-Castells, García-Fernández and Martínez, "Interactive Terrain Simulation and Force
// Distribution Models in Sand Piles", equations 2 to 4, with the sign that moves sand downhill.
//
// Tag: gx and gy are the drops of h' to the cells at x + 1 and y + 1. The cell is unstable if |g| > slope.
// Transfer: flow * gx goes to the first and flow * gy to the second; a negative amount comes the other way.

typedef struct {
  Cells right, down;
} Tag;

INLINE Reals drop_to(Site const* site, int direction) {
  Cells const blocked = IS_WALL(site->heights[HERE]) || IS_WALL(site->heights[direction]);
  return TO_REALS(blocked ? NOTHING : surface(site, HERE) - surface(site, direction));
}

INLINE Cells amount_to(Site const* site, int direction, Reals pull) {
  Reals const wanted = pull * site->world->scene.rate;
  Cells const amount = TO_CELLS(wanted > 0.0f ? slowed(site, HERE, wanted) : slowed(site, direction, wanted));
  if (!HAS_BEDROCK) return amount;
  // Sand can leave a cell over four sides at once, so each side gets a quarter of it at most.
  return most(least(amount, sand_depth(site, HERE) >> 2), -(sand_depth(site, direction) >> 2));
}

INLINE Tag tag_cell(Site const* site) {
  Reals const gx = drop_to(site, RIGHT);
  Reals const gy = drop_to(site, DOWN);
  Reals const pull_x = per_distance_squared(site, 0, gx);
  Reals const pull_y = per_distance_squared(site, 1, gy);
  Cells const steep = gx * pull_x + gy * pull_y > repose_at(site) * repose_at(site);
  Tag const tag = {steep ? amount_to(site, RIGHT, pull_x) : NOTHING,
                   steep ? amount_to(site, DOWN, pull_y) : NOTHING};
  return tag;
}

INLINE Cells transfer(Tag tag, int direction) {
  return direction == RIGHT ? tag.right : direction == DOWN ? tag.down : NOTHING;
}

INLINE Cells given(Tag tag) { return tag.right + tag.down; }
INLINE Cells moved(Tag tag) { return most(tag.right, -tag.right) + most(tag.down, -tag.down); }
INLINE Cells is_unstable(Tag tag, float rest_ratio) { return moved(tag) > 0; }

#if LANES == 1
INLINE int2 pack(Tag tag) { return (int2)(tag.right, tag.down); }
INLINE Tag unpack(int2 words) {
  Tag const tag = {words.x, words.y};
  return tag;
}
#endif
