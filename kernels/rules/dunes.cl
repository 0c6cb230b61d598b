// dunes: wind lifts sand where it speeds up, carries it, and drops it where it slows. A step is this pass,
// and then one substep of `sand`.
//
//                    _.--.
//     wind ->    _.-'     \ ' - . _   envelope
//            _.-'          \  shade  ' - . _
//    _____.-'               \________________'_____
//
// 1. The envelope falls from each crest at 11 degrees. Ground under it is in shade.
// 2. The load nears the wind's capacity, which follows `speed_up`, and which shade and plants lower.
// 3. The load hops downwind, and rolls downhill.
//
// The load passes over frozen cells and colliders as over bare rock, but never enters a cell with no data.

#define BLOWING(site, name) CONSTANT(site, blowing.name)
// Whether any cell with data may be a wall.
#define HAS_WALLS (HAS_MOBILITY || HAS_SHELTER)

// The wind's capacity over that of flat ground, in `speed_up_unit`. Gusts stir sand even in the deepest lee.
// It only rolls downhill there, which smooths the ledges that slip faces leave.
#define WEAKEST_PACE (0.09375f * speed_up_unit)
#define PER_WEAKEST_PACE 0x1.555556p-13f
#define STRONGEST_PACE (4.0f * speed_up_unit)

// What the wind blows over.
INLINE Cells wind_ground(Site const* site, int direction) {
  Cells height = heights_at(site, direction);
  if (HAS_WALLS) height = IS_WALL(height) && height != no_ground ? height - wall_offset : height;
  return HAS_SHELTER ? most(height, shelter_at(site, direction)) : height;
}

INLINE Cells is_rim(Site const* site, int direction) {
  return HAS_OPEN_EDGES ? source_at(site, direction) == drain_rate : NOTHING;
}

INLINE Cells envelope_upwind(Site const* site, int axis) {
  // Both are read first; see `pick`.
  Cells const back = envelope_at(site, 2 * axis);
  Cells const ahead = envelope_at(site, 2 * axis + 1);
  Cells const found = (Cells)(BLOWING(site, forward[axis])) != 0 ? back : ahead;
  return found == no_ground ? envelope_at(site, HERE) : found;
}

INLINE Cells next_envelope(Site const* site, Cells ground) {
  Cells const across = envelope_upwind(site, 0);
  Cells const blend =
      across + TO_CELLS(TO_REALS(envelope_upwind(site, 1) - across) * BLOWING(site, downwardness));
  return is_rim(site, HERE) ? ground : most(ground, blend - BLOWING(site, fall));
}

// What the cell gives up to the air, or takes from it if negative.
INLINE Cells lifted(Site const* site, Cells ground, Reals pace, Reals const* drops) {
  Reals capacity = most_real(pace, (Reals)(WEAKEST_PACE)) * BLOWING(site, load_a_pace);
  if (HAS_VEGETATION) capacity *= 1.0f - vegetation_at(site, HERE);
  Cells const load = load_at(site, HERE);

  // Little lands on a slope at repose, and nothing on a steeper one: it rolls on down.
  Reals const across = per_distance(site, 0, most_real(drops[LEFT], drops[RIGHT]));
  Reals const down = per_distance(site, 1, most_real(drops[UP], drops[DOWN]));
  Reals const room =
      (0.0625f - (across * across + down * down) * repose_here(site)) * rough_inverse_root(repose_here(site));
  Reals wanted = most_real((capacity - TO_REALS(load)) * BLOWING(site, exchange),
                           least_real(TO_REALS(load) * -BLOWING(site, creep) - room, ZERO));
  if (HAS_MOBILITY) wanted *= mobility_at(site, HERE);

  // Rounded at random, which is right on average however fine the cells.
  Reals const chance = TO_REALS(REINTERPRET(int, random_at(site))) * 0x1p-16f;
  Cells const whole =
      TO_CELLS(wanted + REINTERPRET(float, REINTERPRET(int, chance) | (REINTERPRET(int, wanted) & INT_MIN)));
  Cells const height = heights_at(site, HERE);
  Cells loose = sand_depth(site, HERE);
  if (HAS_SHELTER) loose = ground > height ? NOTHING : loose;
  return IS_WALL(height) ? NOTHING : least(whole, least(loose, load_limit - load));
}

// Where sand cannot land, or only slowly, a load that cannot go on would grow for ever.
INLINE Cells is_shut(Site const* site, int direction) {
  Cells shut = heights_at(site, direction) == no_ground;
  if (!HAS_WALLS) return shut;
  Cells hard = is_wall(site, direction);
  if (HAS_MOBILITY) hard = hard || mobility_at(site, direction) < 1.0f;
  return shut || (hard && load_at(site, direction) > BLOWING(site, jam));
}

// Hands out `load`, which drifts as far as the cell is `open` to the wind. It spreads alike along both axes
// whatever the wind, or crests would turn toward the diagonals. Over an open edge it only drifts, and the
// wind brings its supply.
INLINE void carry(Site const* site, Cells load, Reals open, Reals const* drops, Tag* tag) {
  Reals const rolling = BLOWING(site, hop) * 4.0f * rough_root(repose_here(site));
  Reals const downhill = rolling + open * (BLOWING(site, downhill) - rolling);
  Reals const all_drops = per_distance_squared(site, 0, drops[LEFT] + drops[RIGHT]) +
                          per_distance_squared(site, 1, drops[UP] + drops[DOWN]);
  Reals const sum = open * BLOWING(site, all_spread) + downhill * all_drops;
  // The shares never add up to all of it. Both guesses at 1 / sum are low, and the first is close near 1.
  Reals const each = TO_REALS(load) * least_real(most_real(1.999f - sum, low_reciprocal(sum)), (Reals)(1.0f));
  Cells const is_fed =
      !is_rim(site, HERE) && heights_at(site, HERE) != no_ground && load <= BLOWING(site, jam);
  FOR_EACH(d, 4) {
    Reals const share = is_rim(site, d) ? open * BLOWING(site, drift[d])
                                        : open * BLOWING(site, spread[d]) +
                                              downhill * per_distance_squared(site, d / 2, drops[d]);
    Cells const amount = is_shut(site, d) ? NOTHING : TO_CELLS(each * share);
    tag->to[d] = is_rim(site, d) ? NOTHING : amount;
    tag->given += tag->to[d];
    tag->made += is_rim(site, d) ? (is_fed ? BLOWING(site, supply[d]) - amount : -amount) : NOTHING;
  }
  if (HAS_FLOW) tag->moved = TO_CELLS(each * open * BLOWING(site, hop));
}

INLINE Tag blow(Site const* site) {
  Cells const ground = wind_ground(site, HERE);
  Cells const envelope = next_envelope(site, ground);
  Reals open = most_real(1.0f - TO_REALS(envelope - ground) * BLOWING(site, per_shade), ZERO);
  Reals const pace =
      clamp_from_zero(TO_REALS(speed_up_at(site, HERE) + speed_up_unit), STRONGEST_PACE) * open;
  open *= least_real(pace * PER_WEAKEST_PACE, (Reals)(1.0f));
  // A load that stopped over a wall could never land.
  if (HAS_WALLS) open = is_wall(site, HERE) ? (Reals)(1.0f) : open;
  Reals drops[4];
  FOR_EACH(d, 4) drops[d] = TO_REALS(most(ground - wind_ground(site, d), NOTHING));
  Cells const taken = lifted(site, ground, pace, drops);

  Tag tag = {0};
  set_envelope(&tag, envelope);
  set_heights(&tag, heights_at(site, HERE) - taken);
  tag.given = -taken;
  tag.restless = (Cells)(BLOWING(site, hop) > 0.0f);
  carry(site, load_at(site, HERE) + taken, open, drops, &tag);
  return tag;
}

#if LANES == 1
INLINE void blow_pack(Tag const* tag, int* words) {
  FOR_EACH(d, 4) words[d] = tag->to[d];
  words[4] = tag->given - tag->made;
}
INLINE void blow_unpack(int const* words, Tag* tag) {
  FOR_EACH(d, 4) tag->to[d] = words[d];
  tag->given = words[4];
}
#endif
