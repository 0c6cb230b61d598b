// Cohesion, which lets a bank stand steeper than repose, but only up to a certain height.
//
// A limit on each pair of cells would depend on their size, so the test must see the whole bank. The talus is
// the highest surface under the real one that is nowhere steeper than repose. The `strength` plane is the
// height of an upright wall that just stands (Culmann). Where the surface is less than that above the talus,
// the bed holds to `sheer_slope`.
//
//          ______ surface
//         |   .
//         | .  talus
//     ____|.

#define ROLLING(site, name) CONSTANT(site, rolling.name)

#if HAS_STRENGTH
// One sweep toward the talus, with planes at repose that rise from the lower neighbour in the row, from that
// in the column, and from both. It is in whole numbers, and never falls as a neighbour rises, so the sweeps
// come to an end.
INLINE Cells new_talus(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Reals const start = repose_here(site);
  Cells const across = least(least(talus_at(site, LEFT), talus_at(site, RIGHT)), height);
  Cells const down = least(least(talus_at(site, UP), talus_at(site, DOWN)), height);
  Cells rises[3];
  FOR_EACH(way, 3) {
    Reals const rise = start * (CONSTANT(site, distance[way]) * (way == 2 ? 0.5f : 1.0f));
    rises[way] = TO_CELLS(HAS_OBLONG_CELLS ? least_real(rise, (Reals)(0x1p28f)) : rise);
  }
  Cells talus = least(least(across + rises[0], down + rises[1]), (across >> 1) + (down >> 1) + rises[2]);
  // Rock needs no cohesion to stand.
  if (HAS_BEDROCK) talus = most(talus, bedrock_at(site, HERE));
  return is_wall(site, HERE) ? height : least(talus, height);
}

INLINE Cells is_bonded(Site const* site) {
  return TO_REALS(heights_at(site, HERE) - new_talus(site)) < strength_at(site, HERE);
}
#else
INLINE Cells is_bonded(Site const* site) { return NOTHING; }
#endif
