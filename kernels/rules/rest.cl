// Texture coordinates that travel with the sand and do not streak, after Neyret, "Advected textures" (2003).
//
// There are two sets, and a cell's phase gives each its weight. The phase advances as far as sand travels
// over the cell, times how stretched the sets are, so sand that rests or moves as one never fades.
//
//     weight of rest   1 --.         .--      While a set has no weight, it goes back to the cell's own
//     place.
//                      0    `-------'
//                      phase 0  1/2   1
//
// A set's offset never comes to differ from a neighbour's by more than MOST_STRAIN, whether it travels or
// goes back. Where the sand shears faster than the phase can follow, the texture slips instead.

#if HAS_REST_PHASE
// In cells. Two such strains stretch a texture by at most 1.9.
#define MOST_STRAIN 0.2f
// The cycles for each cell that fully strained sand travels.
#define CYCLES_A_CELL 0.3f

// Takes the value toward `wanted`, by at most half of what its neighbours allow, since they may move too.
// Raises `strain` to the greatest difference from them.
INLINE Reals strained_toward(Reals wanted, Reals own, Reals const* around, Cells const* counts,
                             Reals* strain) {
  Reals low = own, high = own;
  FOR_EACH(d, 4) {
    low = least_real(low, pick(counts[d], around[d], own));
    high = most_real(high, pick(counts[d], around[d], own));
  }
  *strain = most_real(*strain, most_real(high - own, own - low));
  Reals const value = least_real(most_real(wanted, own - 0.5f * most_real(own - high + MOST_STRAIN, ZERO)),
                                 own + 0.5f * most_real(low - own + MOST_STRAIN, ZERO));
  return magnitude(value) > 0x1p-20f ? value : ZERO;
}

#define CARRY_REST(name, rightward, downward, pauses)                                                       \
  {                                                                                                         \
    Reals around[4];                                                                                        \
    FOR_EACH(d, 4) around[d] = name##_at(site, d);                                                          \
    Reals const own = name##_at(site, HERE);                                                                \
    Reals const value = strained_toward(pick(pauses, ZERO, RIDDEN(name, rightward, downward)), own, around, \
                                        counts, &strain);                                                   \
    set_##name(tag, pick(travel > 0.0f, value, own));                                                       \
  }

// `shares` are as for RIDDEN.
INLINE void carry_rest(Site const* site, Reals const* shares, Tag* tag) {
  Cells counts[4];
  FOR_EACH(d, 4)
  counts[d] = is_ground(site, d);
  Reals const travel = (shares[LEFT] + shares[RIGHT]) + (shares[UP] + shares[DOWN]);
  Reals const phase = rest_phase_at(site, HERE);
  Reals const from_middle = magnitude(phase - TO_REALS(TO_CELLS(phase)) - 0.5f);
  Cells const first_pauses = from_middle < 0.5f * rest_pause;
  // The second set has its first pause at the start, when it is in its place already.
  Cells const second_pauses = from_middle > 0.5f - 0.5f * rest_pause;
  Reals strain = ZERO;
  CARRY_REST(rest_x, -1, 0, first_pauses)
  CARRY_REST(rest_y, 0, -1, first_pauses)
  CARRY_REST(rest2_x, -1, 0, second_pauses)
  CARRY_REST(rest2_y, 0, -1, second_pauses)
  Reals const next = RIDDEN(rest_phase, 0, 0) +
                     (CYCLES_A_CELL / MOST_STRAIN) * travel * least_real(strain, (Reals)(MOST_STRAIN));
  set_rest_phase(tag, next > 0x1p-20f ? next : ZERO);
}
#endif
