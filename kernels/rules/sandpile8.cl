// sandpile8, from SideFX's "Abelian sandpiles: Advanced".
//
// Tag: a neighbour among the eight is a candidate if it is lower by more than T times its distance.
// Transfer: as sandpile4. Then sedimentation adds scale * clamp(mean of the neighbours - h, 0, M) to each
//           stable cell, which creates sand.

// Rounded down, with a wall counting as level. Summed in two parts, since the whole could overflow.
INLINE Cells mean_rise_around(Site const* site) {
  Cells eighths = NOTHING;
  Cells rests = NOTHING;
  FOR_EACH(d, 8) {
    Cells const rise = is_wall(site, d) ? NOTHING : surface(site, d) - surface(site, HERE);
    eighths += rise >> 3;
    rests += rise & 7;
  }
  return eighths + (rests >> 3);
}

INLINE Tag tag_sandpile(Site const* site) {
  Cells is_candidate[8];
  FOR_EACH(d, 8) is_candidate[d] = surface(site, d) < surface(site, HERE) - threshold(site, d);
  Tag tag = topple(site, is_candidate);
#if HAS_SEDIMENTATION
  Cells stable = !is_wall(site, HERE);
  FOR_EACH(d, 8) stable = stable && !is_candidate[d];
  Cells const hollow = least(most(mean_rise_around(site), NOTHING), full_amount(site));
  tag.made = stable ? TO_CELLS(TO_REALS(hollow) * CONSTANT(site, sedimentation)) : NOTHING;
#endif
  return tag;
}
