// What sandpile4 and sandpile8 share: an unstable cell picks one candidate and gives it a fixed amount.

typedef struct {
  Cells before[DIRECTIONS];  // `amount` if the pick is this direction or an earlier one, else 0
  Cells sediment;
} Tag;

// The height step of repose toward a neighbour.
INLINE Cells threshold(Site const* site, int direction) {
  if (direction < 4 && !HAS_OBLONG_CELLS) return TO_CELLS(repose_at(site));
  return TO_CELLS(repose_at(site) * site->world->scene.distance[min(direction / 2, 2)]);
}

// M, the mass transfer.
INLINE Cells full_amount(Site const* site) {
  return TO_CELLS(slowed(site, HERE, repose_at(site) * site->world->scene.rate));
}

// Picks among the candidates, evenly or by the wind's weights. A weight is kept as 16 * weight + 1: the low
// four bits of a sum count the candidates, for an even pick when the wind gives none of them any weight.
INLINE Tag topple(Site const* site, Cells const* is_candidate) {
  Cells running[DIRECTIONS];
  Cells total = NOTHING;
  FOR_EACH(d, DIRECTIONS) {
    total = is_candidate[d] ? total + (HAS_WIND ? site->world->scene.wind_weights[d] : 1) : total;
    running[d] = total;
  }
  Cells const weighted = HAS_WIND ? total >= 16 : NOTHING;
  Cells pick = REINTERPRET(int, random_at(site) * REINTERPRET(uint, weighted ? total >> 4 : total) >> 16);
  pick = weighted ? pick << 4 | 15 : pick;

  Cells amount = IS_WALL(site->heights[HERE]) ? NOTHING : full_amount(site);
  if (HAS_BEDROCK) amount = least(amount, sand_depth(site, HERE));
  Tag tag;
  FOR_EACH(d, DIRECTIONS) tag.before[d] = pick < running[d] ? amount : NOTHING;
  tag.sediment = NOTHING;
  return tag;
}

INLINE Cells transfer(Tag tag, int direction) {
  if (direction >= DIRECTIONS) return NOTHING;
  return direction == 0 ? tag.before[0] : tag.before[direction] - tag.before[direction - 1];
}

INLINE Cells moved(Tag tag) { return tag.before[DIRECTIONS - 1]; }
INLINE Cells given(Tag tag) { return moved(tag) - tag.sediment; }
INLINE Cells is_unstable(Tag tag, float rest_ratio) { return moved(tag) > 0; }

#if LANES == 1
// A cell either gives or gains sediment, so one signed amount holds both.
INLINE int2 pack(Tag tag) {
  int direction = 0;
  FOR_EACH(d, DIRECTIONS) direction += tag.before[d] == 0 ? 1 : 0;
  return (int2)(direction, given(tag));
}
INLINE Tag unpack(int2 words) {
  Tag tag;
  FOR_EACH(d, DIRECTIONS) tag.before[d] = d >= words.x ? words.y : 0;
  tag.sediment = most(-words.y, 0);
  return tag;
}
#endif
