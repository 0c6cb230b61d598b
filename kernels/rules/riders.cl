// What rides on the sand: planes whose values travel with it. Sand that flows into a cell mixes its values
// with those of the sand that is there, by volume. FOR_RIDERS lists the planes; see Plane::rides.

// The cell has data, and is not of the rim, whose riders a checkpoint does not hold.
INLINE Cells is_ground(Site const* site, int direction) {
  return heights_at(site, direction) != no_ground &&
         (HAS_SOURCE ? source_at(site, direction) != drain_rate : (Cells)(-1));
}

// `rightward` and `downward` are what the value gains as its sand moves a cell that way.
#define RIDER_INFLOW(name, rightward, downward, d)                                                 \
  shares[d] * (name##_at(site, d) + (float)(-x_toward(d) * (rightward)-y_toward(d) * (downward)) - \
               name##_at(site, HERE))
// A rider's new value, where `shares` of the cell's sand have just come in from each side.
#define RIDDEN(name, rightward, downward)                                                    \
  (name##_at(site, HERE) + RIDER_INFLOW(name, rightward, downward, 0) +                      \
   RIDER_INFLOW(name, rightward, downward, 1) + RIDER_INFLOW(name, rightward, downward, 2) + \
   RIDER_INFLOW(name, rightward, downward, 3))

#define CARRY_RIDER(name, rightward, downward)                   \
  {                                                              \
    Reals const value = RIDDEN(name, rightward, downward);       \
    set_##name(tag, magnitude(value) > 0x1p-20f ? value : ZERO); \
  }

// `inflows` is the sand that comes in from each side, which is negative where it goes out. `mass` is all that
// mixes in the cell after that, and is above 0. Sets the four `shares` too. Colour and rest coordinates have
// rules of their own, which then replace what this has set.
INLINE void carry_riders(Site const* site, Cells const* inflows, Cells mass, Reals* shares, Tag* tag) {
  Reals const per_mass = better_reciprocal(TO_REALS(mass), reciprocal(TO_REALS(mass)));
  FOR_EACH(d, 4) shares[d] = TO_REALS(most(inflows[d], NOTHING)) * per_mass;
  FOR_RIDERS(CARRY_RIDER)
}
