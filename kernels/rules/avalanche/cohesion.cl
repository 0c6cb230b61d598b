// Cohesion, which lets a bank stand steeper than repose, but only up to a certain height.
//
// A limit on each pair of cells would depend on their size, so the test must see the whole bank. The talus is
// the highest surface under the real one that is nowhere steeper than repose. The `strength` plane is the
// height of an upright wall that just stands (Culmann). Ground is bonded, and holds to `sheer_slope`, until
// it is too far above the talus. Then it cracks, and the crack runs down the face, so that the piece goes as
// a whole and leaves a scarp behind it.
//
//          ______ surface
//         |   .
//         | .  talus
//     ____|.

#if HAS_STRENGTH
// These are shares of the strength, chosen by eye. Ground cracks by itself when it is this far above the
// talus.
#define FAILING_HEIGHT 1.15f
// A crack runs on through ground that is this far above it.
#define CRACKING_HEIGHT 0.08f
// Cracked ground bonds again once it is lower than that, and its rolling layer is thinner than this.
#define BONDING_DEPTH 0.04f
// The tallest that clods stand out of debris.
#define CLOD_HEIGHT 0.3f
// They do not form where the sinks of two cells sum to more than a wave's speed over this.
#define LANDING 3.0f
// Nor do they where its agitation, times this, is far under its depth in cells: the top of a bank must not
// boil.
#define STIRRING 60.0f
// In repose steps: the least drop down which a crack runs, and how far a crest beside a crack must stand over
// both of its sides to topple.
#define CRACKING_DROP 0.5f
#define TOPPLING_CREST 0.9f

// The talus plane holds this much less where the ground is cracked.
#define CRACK_OFFSET (1 << 30)

INLINE Cells is_crack(Cells stored) { return stored < -CRACK_OFFSET / 2; }
INLINE Cells without_crack(Cells stored) { return is_crack(stored) ? stored + CRACK_OFFSET : stored; }

// One sweep toward the talus, with planes at repose that rise from the lower neighbour in the row, from that
// in the column, and from both. It is in whole numbers, and never falls as a neighbour rises, so the sweeps
// come to an end.
INLINE Cells swept_talus(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Reals const start = repose_here(site);
  Cells lower[2] = {height, height};
  FOR_EACH(d, 4) lower[d / 2] = least(lower[d / 2], without_crack(talus_at(site, d)));
  Cells rises[3];
  FOR_EACH(way, 3) {
    Reals const rise = start * (CONSTANT(site, distance[way]) * (way == 2 ? 0.5f : 1.0f));
    rises[way] = TO_CELLS(HAS_OBLONG_CELLS ? least_real(rise, (Reals)(0x1p28f)) : rise);
  }
  Cells talus =
      least(least(lower[0] + rises[0], lower[1] + rises[1]), (lower[0] >> 1) + (lower[1] >> 1) + rises[2]);
  // Rock needs no cohesion to stand.
  if (HAS_BEDROCK) talus = most(talus, bedrock_at(site, HERE));
  return least(talus, height);
}

// What the talus plane holds after this step.
INLINE Cells new_talus(Site const* site) {
  Cells const height = heights_at(site, HERE);
  Cells const talus = swept_talus(site);
  Reals const start = repose_here(site), strength = strength_at(site, HERE);
  Cells const was_cracked = is_crack(talus_at(site, HERE));
  Cells reached = was_cracked, beside_crack = NOTHING, crest = NOTHING;
  FOR_EACH(d, 4) {
    Cells const cracked = is_crack(talus_at(site, d)) && !is_wall(site, d);
    Reals const step = start * CONSTANT(site, distance[d / 2]);
    reached = reached || (cracked && TO_REALS(heights_at(site, d) - height) > CRACKING_DROP * step);
    beside_crack = beside_crack || cracked;
    crest = crest || TO_REALS(height - most(heights_at(site, d), heights_at(site, OPPOSITE(d)))) >
                         TOPPLING_CREST * step;
  }
  Reals const over = TO_REALS(height - talus);
  Cells const cracks = over >= FAILING_HEIGHT * strength ||
                       ((reached || (beside_crack && crest)) && over > CRACKING_HEIGHT * strength) ||
                       (was_cracked && TO_REALS(height - bed_at(site, HERE)) > BONDING_DEPTH * strength);
  // Sand with no strength needs no mark, which would only keep it awake.
  return is_wall(site, HERE) ? height : cracks && strength > 0.0f ? talus - CRACK_OFFSET : talus;
}

INLINE Cells is_bonded(Site const* site) {
  return !is_crack(new_talus(site)) && strength_at(site, HERE) > 0.0f;
}

// Debris lies in clods. The strength's lowest `clod_levels` hold their pattern, which rolling sand feels as
// hollows in the ground, and so fills. Returns the drop that this adds toward a neighbour.
INLINE Reals clod_drop(Site const* site, int face) {
  Reals const own = strength_at(site, HERE), other = strength_at(site, face);
  Reals const deep = falling_part(site, face);
  Reals const tallest = least_real(CLOD_HEIGHT * least_real(own, other), deep * (2 * ROLLING(site, cell)));
  Cells const rise =
      (REINTERPRET(int, other) & (clod_levels - 1)) - (REINTERPRET(int, own) & (clod_levels - 1));
  // Sand that is still on its way down keeps its shape.
  Reals const sinking = most_real(-(sinking_at(site, HERE) + sinking_at(site, face)), ZERO);
  Reals const landed = most_real(1.0f - sinking * (rough_inverse_root(deep + 1.0f) * LANDING), ZERO);
  Reals const stirred =
      least_real(agitation_here(site) * (STIRRING * rough_reciprocal(deep + 1.0f)), (Reals)(1.0f));
  return tallest * (landed * stirred) * (TO_REALS(rise) * (1.0f / clod_levels));
}
#else
INLINE Cells is_bonded(Site const* site) { return NOTHING; }
INLINE Reals clod_drop(Site const* site, int face) { return ZERO; }
#endif
