// How the ground meets a body.
//
// A cell is sealed, and is a wall to the rule, while its sand or that of a neighbour reaches the underside.
// Sand still seeps into a gap there, as it runs through a hole: at a rate that goes as the opening to the
// power of 1.5 (Beverloo).

#define SEEPAGE_RATE 0.8f

OUTLINED bool should_seal(Ground const* ground, int2 at, int underside) {
  if (underside == no_ground) return false;
  bool sealed = height_at(ground, index_at(ground, at)) >= underside;
  PLAIN_LOOP for (int side = 0; side < 4 && !sealed; ++side) {
    int2 beside = at + toward(side);
    sealed = bring_in(ground, &beside) && !is_fixed(ground, index_at(ground, beside)) &&
             height_at(ground, index_at(ground, beside)) > underside;
  }
  return sealed;
}

INLINE int underside_at(Ground const* ground, int2 at) {
  int const number = number_at(ground, at);
  return number >= 0 ? ground->columns[number].underside : no_ground;
}

// The surface that confines the sand under a body: the highest that it has been since the body came over the
// cell. So it has the heap that a body runs into, and not the rim that a body makes. It sinks when the ground
// beside it is taken away.
OUTLINED int find_level(Ground const* ground, int2 at, global Column const* column, global Load const* load) {
  if (column->underside == no_ground || load->underside == no_ground || load->level <= column->surface)
    return column->surface;
  bool const holds = ground->strength && ground->strength[index_at(ground, at)] > ground->press.cell;
  int const step =
      holds ? (int)least_real(sheer_slope * ground->press.cell, 0x1p27f) : ground->press.repose_step;
  int level = load->level;
  PLAIN_LOOP for (int side = 0; side < 4; ++side) {
    int2 beside = at + toward(side);
    int const number = bring_in(ground, &beside) ? number_at(ground, beside) : -1;
    if (number < 0 || ground->columns[number].surface == -height_limit) continue;
    int const other = ground->loads[number].underside != no_ground ? ground->loads[number].level
                                                                   : ground->columns[number].surface;
    level = min(level, other + step);
  }
  return max(level, column->surface);
}

// How many of a cell's neighbours are more than a step of repose below it, or with a `sign` of -1 above it.
INLINE int count_slopes(Ground const* ground, int2 at, int sign) {
  int count = 0;
  PLAIN_LOOP for (int side = 0; side < 4; ++side) {
    int2 beside = at + toward(side);
    count += bring_in(ground, &beside) && !is_fixed(ground, index_at(ground, beside)) &&
             sign * (height_at(ground, index_at(ground, at)) - height_at(ground, index_at(ground, beside))) >
                 ground->press.repose_step;
  }
  return count;
}

// What runs from one cell to its neighbour in this step. Each way gets only its share of what there is, so no
// cell overshoots.
INLINE int seepage_between(Ground const* ground, int2 giver, int2 taker) {
  int const from = index_at(ground, giver);
  int const low = height_at(ground, index_at(ground, taker));
  int const drop = height_at(ground, from) - low;
  int const excess = drop - ground->press.repose_step;
  if (excess <= ground->press.repose_step / 16) return 0;
  // Ground that holds together does not run.
  if (ground->strength && (float)drop < ground->strength[from]) return 0;
  int const gap = underside_at(ground, taker) - low;
  int const sand = height_at(ground, from) - rock_at(ground, from);
  if (min(gap, sand) < ground->press.repose_step / 8) return 0;
  float const opening = (float)min(gap, excess);
  // What is already under the body has passed the narrowest place.
  float const rate = SEEPAGE_RATE * (underside_at(ground, giver) != no_ground ? 4.0f : 1.0f) *
                     (ground->mobility ? ground->mobility[from] : 1.0f);
  float const amount = rate * ground->press.dt * opening * root(opening * ground->press.per_cell);
  int const ways = max(count_slopes(ground, giver, 1), count_slopes(ground, taker, -1));
  return min((int)least_real(amount, 0x1p28f) + (ground->press.dt > 0.0f),
             min(min(sand, gap) / ways, excess / (ways + 1)));
}

// A sealed cell looks after both ways over its faces, unless its neighbour is sealed too.
OUTLINED void plan_seepage(Ground const* ground, int2 at, global Column* column) {
  PLAIN_LOOP for (int side = 0; side < 4; ++side) {
    int2 beside = at + toward(side);
    int amount = 0;
    if (bring_in(ground, &beside) && !is_fixed(ground, index_at(ground, beside))) {
      amount = seepage_between(ground, at, beside) - seepage_between(ground, beside, at);
      if (amount < 0 && should_seal(ground, beside, underside_at(ground, beside))) amount = 0;
    }
    column->seepage[side] = amount;
    if (amount != 0) ground->status->stirred = ground->press.stamp;
  }
}

OUTLINED void seal_and_seep(Ground const* ground, int2 at, global Column const* column) {
  if (column->is_sealed != column->was_sealed) wake(ground, at);
  if (!column->is_sealed) return;
  int const index = index_at(ground, at);
  int change = wall_offset;
  FOR_EACH(side, 4) {
    int2 beside = at + toward(side);
    if (column->seepage[side] == 0 || !bring_in(ground, &beside)) continue;
    atomic_add(ground->heights + index_at(ground, beside), column->seepage[side]);
    change -= column->seepage[side];
    wake(ground, at);
    wake(ground, beside);
  }
  atomic_add(ground->heights + index, change);
  // A step lowers it to the wall's own height, as it finds it.
  if (has_momentum(ground)) ground->bed[index] = no_ground;
}
