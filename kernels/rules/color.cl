// The colour of the sand. A cell has one colour, for what rolls on it and for a thin layer under that.
//
//     ~~~~~~~~~~~~ surface      Sand that arrives mixes in by volume.
//      the cell's colour
//     - - - - - -  lowest       When the sand at rest sinks under this, as much of the
//      the colour below         colour below comes into the thin layer.

#if HAS_LOWEST
// Only the sand on a solid differs in these; see contact/carry/either_surface.cl.
#ifndef MAY_DIG
#define MAY_DIG(site) ((Cells)(-1))
#define IS_FED(site) (is_wall(site, HERE) == 0)
#endif

#if HAS_POURING
#define POURED_AT(channel) poured_##channel##_at(site, HERE)
#else
#define POURED_AT(channel) ZERO
#endif

#define MIX_CHANNEL(channel)                                                                             \
  {                                                                                                      \
    Reals const own = color_##channel##_at(site, HERE);                                                  \
    Reals change = dug * (below_##channel##_at(site, HERE) - own) + poured * (POURED_AT(channel) - own); \
    FOR_EACH(d, 4) change += arrivals[d] * (color_##channel##_at(site, d) - own);                        \
    Reals const value = least_real(own + change * per_mass, (Reals)(1.0f));                              \
    set_color_##channel(tag, value > 0x1p-20f ? value : ZERO);                                           \
  }

// Grains that slide also wander sideways. This share of what passes through a cell is traded with each
// neighbour that slides too. Chosen by eye.
#define WANDERING 0.25f

// `inflows` is the sand that comes in from each side, which is negative where it goes out, and `sliding` is
// what slides in the cell on that side. After this step the sand at rest ends at `bed`, and `staying` of what
// rolled on it is still there.
INLINE void mix_colors(Site const* site, Cells const* inflows, Cells const* sliding, Cells bed, Cells staying,
                       Tag* tag) {
  Cells const lowest = lowest_at(site, HERE);
  // A frozen cell starts with the mark of a wall here too.
  Cells const sunk = MAY_DIG(site) && lowest != no_ground
                         ? most((IS_WALL(lowest) ? lowest - wall_offset : lowest) - bed, NOTHING)
                         : NOTHING;
  set_lowest(tag, sunk > 0 ? bed : lowest);
  Cells thin = (Cells)(CONSTANT(site, top_layer));
  if (HAS_BEDROCK)
    thin = least(thin, most(least(bed, (Cells)(height_limit)) - bedrock_at(site, HERE), NOTHING));
  Reals mass = TO_REALS(thin + most(staying, NOTHING) + 1);
  Reals const dug = least_real(TO_REALS(sunk), mass);
#if HAS_POURING
  Reals const share = (float)CONSTANT(site, clock.ticks) * CONSTANT(site, clock.tick_share);
  Reals const poured = IS_FED(site) && source_at(site, HERE) != 0 ? pouring_at(site, HERE) * share : ZERO;
#else
  Reals const poured = ZERO;
#endif
  Reals arrivals[4];
  mass += poured;
  Cells passing = NOTHING;
  FOR_EACH(d, 4) passing += most(inflows[d], NOTHING);
  FOR_EACH(d, 4)
  mass += arrivals[d] =
      TO_REALS(most(inflows[d], NOTHING)) + WANDERING * TO_REALS(most(least(passing, sliding[d]), NOTHING));
  Reals const per_mass = better_reciprocal(mass, better_reciprocal(mass, reciprocal(mass)));
  MIX_CHANNEL(0) MIX_CHANNEL(1) MIX_CHANNEL(2)
}
#endif
