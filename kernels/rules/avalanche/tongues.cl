// What keeps a shallow slide to a tongue.
//
// A layer of a few grains hardly stirs the bed under it, and nor do a slide's flanks. So they stop as levees,
// and its front as a lobe. The depth at which that happens is mottled, which breaks a wide slide into several
// and keeps them off the grid's directions. The constants are chosen by eye.

// How far the bed under the thinnest layer holds, from the stop angle toward the start angle.
#define THIN_GRIP 0.8f
// The share by which the depth of a thick layer varies from place to place.
#define MOTTLING 0.6f
// Where the layer's depth changes by this slope across its flow, the bed does not wake.
#define FLANK 0.135f

// From THIN_GRIP for no depth, to 0 for a thick layer.
INLINE Reals thin_grip(Site const* site, Reals depth) {
  Reals const thick = ROLLING(site, thick) + (MOTTLING * ROLLING(site, thick)) * mottle_at(site);
  Reals const thinness = most_real(1.0f - depth * rough_reciprocal(thick), ZERO);
  return THIN_GRIP * (thinness * thinness);
}

// From 0 in the middle of a slide and at its ends, to 1 on its flanks. A falling layer has none.
INLINE Reals flank_here(Site const* site) {
  Cells depths[4];
  FOR_EACH(d, 4) {
    Cells const own = heights_at(site, HERE) - bed_at(site, HERE),
                other = heights_at(site, d) - bed_at(site, d);
    depths[d] = is_wall(site, d) ? own : other;
  }
  Reals const across = speed_on_face(site, LEFT) + speed_on_face(site, RIGHT);
  Reals const down = speed_on_face(site, UP) + speed_on_face(site, DOWN);
  Reals const sideways = across * per_distance(site, 1, TO_REALS(depths[DOWN] - depths[UP])) -
                         down * per_distance(site, 0, TO_REALS(depths[RIGHT] - depths[LEFT]));
  float const limit = (2 * FLANK) * ROLLING(site, cell);
  Reals const full = (across * across + down * down) * (limit * limit) + 1e-12f;
  Reals const flank = least_real((sideways * sideways) * rough_reciprocal(full), (Reals)(1.0f));
  return pick(is_falling(site, HERE), ZERO, flank);
}
