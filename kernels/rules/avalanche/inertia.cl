// The vertical inertia of a deep rolling layer.
//
// A layer that spreads must sink, and it cannot sink faster than it falls. While it gains downward speed it
// weighs less, and so pushes its foot out less; as it lands it weighs more. Two planes hold this:
//
//   sink   the layer's vertical speed, which is negative downward. It travels with the sand.
//   lift   its vertical acceleration, in units of gravity. At -1 it is in free fall.
//
// Within a step, `sinking` is the sink after the lift has changed it, and before it has travelled.
//
// Tying the sink to the spreading exactly would take a solve over the whole map. The lift is a stiff spring
// between the two instead, so news travels at a finite speed and the rule stays local.
//
// Both are 0 unless the layer is falling. A fall starts at a brink, and spreads through all the deep sand
// that touches it. So a slide down an even slope does not pay for any of this.
//
// The constants are calibrated on columns that the material point method let fall; see docs/validation.md.

// A layer of depth r that spreads at a rate s sinks at this times r s.
#define SINKING 0.63f
// The spring's stiffness, times the depth. Its waves travel at the root of this, times SINKING, g and r.
#define STIFFNESS 7.5f
// What the sink and the lift lose, in the time that a wave of sqrt(g r) takes to go one depth.
#define SINK_DAMPING 0.97f
#define LIFT_DAMPING 0.22f
// Sand does not bounce. A layer that rises loses this share of gravity, and is damped this much more.
#define RISE_YIELD 0.55f
#define RISE_DAMPING 4.6f
// The square of how many cells a wave of the spring may go in a step. The clock sees to that once it knows of
// a fall.
#define STABLE_WAVE 0.45f
// A lift speeds waves up too, so it is at most this times the stiffest spring that would be stable.
#define STABLE_LIFT 0.45f
#define LEAST_LIFT -7.0f
#define MOST_LIFT 6.0f
// The lift of sand that has just broken off a cliff. Off a slope of HALF_CLIFF, it has half of that.
#define LOOSE_LIFT -0.98f
#define HALF_CLIFF 1.0f
// Where deep sand runs into itself, it loses this times the rate at which it closes in. A layer of so many
// cells loses half of that.
#define IMPACT_LOSS 1.1f
#define HALF_IMPACT_DEPTH 1.3f
// The rate at which a drop between two deep, moving cells evens out. Only a cell's width of it counts, or
// cliffs would melt.
#define EVENING 0.22f
// It fades once this times their speed is less than that of a wave, or stopping would leave steps.
#define EVENING_ONSET 3.0f
// Evening takes at most this share of the deep part over each face.
#define MOST_EVENED 0.03125f

// value / (1 + loss), as a share taken off. So the error of the reciprocal is one of the loss alone.
INLINE Reals damped(Reals value, Reals loss) { return value - value * (loss * low_reciprocal(1.0f + loss)); }

INLINE Cells will_fall(Site const* site, Cells rolling) {
  Cells falls = is_falling(site, HERE) || sets_off(site, rolling, surface_steepness(site));
  FOR_EACH(d, 4) falls = falls || is_falling(site, d);
  return falls && rolling > ROLLING(site, shallow);
}

// Steps the lift and the sink of a layer whose depth has gone from `before` to `rolling`, over a bed of that
// steepness.
INLINE void accelerate(Site const* site, Reals before, Cells rolling, Reals steepness, Cells falls,
                       Tag* tag) {
  float const cell = ROLLING(site, cell), step = ROLLING(site, step);
  Reals const depth = TO_REALS(most(rolling, NOTHING));
  Reals const deep = deep_part(site, rolling);
  Reals const fresh = most_real(depth - before, ZERO) * low_reciprocal(depth + cell);
  Reals const cliff = steepness * low_reciprocal(steepness + (HALF_CLIFF * cell) * (HALF_CLIFF * cell));
  Reals lift = lift_at(site, HERE) + (fresh * cliff) * (LOOSE_LIFT - lift_at(site, HERE));

  Reals const spreading = per_distance(site, 0, speed_on_face(site, RIGHT) - speed_on_face(site, LEFT)) +
                          per_distance(site, 1, speed_on_face(site, DOWN) - speed_on_face(site, UP));
  Reals const per_depth = rough_reciprocal(most_real(deep, (Reals)(1.0f)));
  Reals const beats = step * rough_root(per_depth);
  Reals sink = damped(sink_at(site, HERE), SINK_DAMPING * beats);
  Reals const stiffest = (STABLE_WAVE / SINKING) * (per_depth * rough_reciprocal((Reals)(step * step)));
  Reals const spring = least_real((Reals)(STIFFNESS), stiffest) * (step * per_depth);
  lift = damped(lift, LIFT_DAMPING * beats) - spring * (sink + SINKING * deep * spreading);
  Reals const most_lift = least_real((Reals)(MOST_LIFT), STABLE_LIFT * stiffest);
  // The millionth keeps it from 0, which would say that the layer is not falling.
  lift = least_real(most_real(damped(lift, step * spring) + 1e-6f, (Reals)(LEAST_LIFT)), most_lift);
  sink += step * lift;
  sink = damped(most_real(sink - step * RISE_YIELD, ZERO), RISE_DAMPING * beats) + least_real(sink, ZERO);

  lift = pick(falls, lift, ZERO);
  set_lift(tag, lift);
  set_sinking(tag, pick(lift != 0.0f, sink, ZERO));
}

// The drop toward a neighbour that pushes as the lifts of the two cells do. The pressure that a lift adds is
// half of it times the square of the depth. Where a layer is deeper only because its bed is lower, the
// step in the bed takes that pressure.
INLINE Reals lifted_drop(Site const* site, int face) {
  Reals const own = TO_REALS(most(rolling_at(site, HERE), NOTHING));
  Reals const other = TO_REALS(most(rolling_at(site, face), NOTHING));
  Reals const own_push = lift_at(site, HERE) * own, other_push = lift_at(site, face) * other;
  Reals const step = TO_REALS(bed_at(site, HERE) - bed_at(site, face));
  Reals const scarp = minmod(step, other - own);
  return ((own_push * own - other_push * other) + (own_push + other_push) * scarp) *
         reciprocal(own + other + 1.0f);
}

// How much less than its depth a cell sends over a face, where it lies on a front between deeper sand behind
// it and shallower sand ahead. If it sent all, a blunt front would smear into a thin tongue, the more so the
// larger the cells.
INLINE Reals held_back(Site const* site, int face) {
  Cells const own = rolling_at(site, HERE);
  Cells const behind = rolling_at(site, OPPOSITE(face)) - most(own, (Cells)(ROLLING(site, shallow)));
  Cells const ahead = own - most(rolling_at(site, face), NOTHING);
  return pick(is_falling(site, OPPOSITE(face)), 0.5f * TO_REALS(most(least(behind, ahead), NOTHING)), ZERO);
}

// The quanta that cross the right or the lower face besides those that slide. This damps the ripples, a cell
// or two long, that the spring leaves behind a sharp front.
INLINE Reals evened(Site const* site, int face, Reals speed) {
  float const cell = ROLLING(site, cell);
  Reals const deep = falling_part(site, face);
  // An even sheet on a slope has nothing to even out.
  Reals const drop = per_distance_squared(site, face / 2,
                                          minmod(TO_REALS(heights_at(site, HERE) - heights_at(site, face)),
                                                 TO_REALS(rolling_at(site, HERE) - rolling_at(site, face))));
  Reals const rate =
      (EVENING * ROLLING(site, step)) * least_real(rough_root(deep), EVENING_ONSET * magnitude(speed));
  Reals const most_moved = least_real(rate * cell, deep * (MOST_EVENED * cell));
  Reals const moved = least_real(most_real(rate * drop, -most_moved), most_moved);
  return HAS_MOBILITY ? moved * least_real(mobility_at(site, HERE), mobility_at(site, face)) : moved;
}

// The share of its speed, for `damped`, that a face loses as it runs into a layer that spreads at that rate.
INLINE Reals impact_loss(Site const* site, Cells rolling, Reals spreading) {
  Reals const deep = deep_part(site, rolling);
  return ((IMPACT_LOSS * ROLLING(site, step)) * most_real(-spreading, ZERO)) *
         (deep * rough_reciprocal(deep + HALF_IMPACT_DEPTH));
}
