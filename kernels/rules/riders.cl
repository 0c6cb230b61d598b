// What rides on the sand: planes whose values travel with it. Sand that flows into a cell mixes its values
// with those of the sand that is there, by volume. FOR_RIDERS lists the planes; see Plane::rides.

// `rightward` and `downward` are what the value gains as its sand moves a cell that way.
#define CARRY_RIDER(name, rightward, downward)                                         \
  {                                                                                    \
    Reals const own = name##_at(site, HERE);                                           \
    Reals value = own;                                                                 \
    FOR_EACH(d, 4) {                                                                   \
      float const gain = (float)(-x_toward(d) * (rightward)-y_toward(d) * (downward)); \
      value += shares[d] * (name##_at(site, d) + gain - own);                          \
    }                                                                                  \
    set_##name(tag, magnitude(value) > 0x1p-20f ? value : ZERO);                       \
  }

// `inflows` is the sand that comes in from each side, which is negative where it goes out. `mass` is all that
// mixes in the cell after that, and is above 0.
INLINE void carry_riders(Site const* site, Cells const* inflows, Cells mass, Tag* tag) {
  Reals const per_mass = better_reciprocal(TO_REALS(mass), reciprocal(TO_REALS(mass)));
  Reals shares[4];
  FOR_EACH(d, 4) shares[d] = TO_REALS(most(inflows[d], NOTHING)) * per_mass;
  FOR_RIDERS(CARRY_RIDER)
}
