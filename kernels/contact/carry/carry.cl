// Moves the sand on a solid along with it. second_surface.cl then lets that sand slide.
//
// Handing it from cell to cell by fractions would smear a heap. So a load moves by whole cells, whenever the
// body has gone that far, and the body's top is drawn up to half a cell from its true place to stay under it.
// Only what differs from that motion, as when the body turns, is handed on by fractions.
//
// A load travels only as far as the floor's friction can drag it through the ground that it touches. That
// share is the grip. So the cover over a buried body stays where it is, and a bucket's lip slides under a
// heap.

// In d. A floor that rises by more than this from one press to the next is a wall that has moved into the
// sand.
#define HIGHEST_STEP 2.5f
// In d. Sand that is further above the ground flies there.
#define LONGEST_DROP 1.5f
// The ground ahead resists with this times its depth squared (Rankine), and the floor drags with
// FLOOR_FRICTION times the weight.
#define PASSIVE_PRESSURE 1.75f
#define FLOOR_FRICTION 0.6f

// In d. A deeper load is buried, and the sand around it holds it.
#define DEEPEST_FLUNG 8.0f

INLINE int in_d(Ground const* ground, float lengths) { return (int)(lengths * ground->press.cell); }

// Whether the sand on a top meets the ground of a neighbouring cell across their face.
INLINE bool meets_ground(Ground const* ground, global Column const* solid, int2 beside) {
  int const index = index_at(ground, beside);
  if (solid->top == no_ground || is_fixed(ground, index)) return false;
  int const level = height_at(ground, index);
  int const overhead = underside_at(ground, beside);
  return level > solid->underside && level >= solid->top - in_d(ground, 1.0f) && overhead > solid->top &&
         !should_seal(ground, beside, overhead);
}

// Sets the column's floor and swaps. A cell with no top that lies beside a brink gets the brink's floor, and
// so takes what goes over it.
OUTLINED void find_floor(Ground const* ground, int2 at, global Column* column) {
  column->floor = column->top;
  column->swaps = 0;
  // Most cells of a square have no top near them.
  bool const is_inner = is_inside_square(ground, at);
  if (is_inner && min(min(column->top, min(column[-1].top, column[1].top)),
                      min(column[-square_side].top, column[square_side].top)) == no_ground)
    return;
  PLAIN_LOOP for (int side = 0; side < 4; ++side) {
    int2 beside = at + toward(side);
    if (!bring_in(ground, &beside)) continue;
    int const number = number_at(ground, beside);
    global Column const* other = ground->columns + max(number, 0);
    if (meets_ground(ground, column, beside) || (number >= 0 && meets_ground(ground, other, at))) {
      column->swaps |= 1 << side;
    } else if (number >= 0 && column->top == no_ground &&
               other->top < min(column->floor, column->underside) &&
               other->top > height_at(ground, index_at(ground, at))) {
      column->floor = other->top;
      column->top_body = other->top_body;
      vstore3(vload3(0, other->top_velocity), 0, column->top_velocity);
    }
  }
}

// Gives sand at `level` to the top over a cell, or to one a little further on if a wall has come there.
// Returns what it could not give.
INLINE int hand_to(Ground const* ground, int2 target, int level, int depth, int amount) {
  float2 push = 0.0f;
  PLAIN_LOOP for (int step = 0; step < 4; ++step) {
    int2 at = target + (int2)(nearest_whole(push.x * (float)step), nearest_whole(push.y * (float)step));
    int const number = bring_in(ground, &at) ? number_at(ground, at) : -1;
    if (number < 0) break;
    global Column* column = ground->columns + number;
    if (column->underside > level + max(depth, in_d(ground, HIGHEST_STEP)) ||
        column->top < level - in_d(ground, 4 * HIGHEST_STEP))
      break;
    int const rise = column->top - level;
    // What is above a wall stays on it.
    int const kept = rise <= in_d(ground, HIGHEST_STEP) ? amount
                     : rise >= depth                    ? 0
                                                        : (long)amount * (depth - rise) / depth;
    if (kept > 0) atomic_add(&column->gain, kept);
    amount -= kept;
    if (amount == 0) break;
    if (step == 0)
      push = of_length_one(vload2(0, column->top != no_ground ? column->top_velocity : column->velocity));
    depth = min(depth, rise);
  }
  return amount;
}

// Whether sand at that level over a cell is in the open air, and not down among the ground.
INLINE bool is_aloft(Ground const* ground, int2 at, int level) {
  bool aloft = has_momentum(ground);
  PLAIN_LOOP for (int side = 0; side < 5; ++side) {
    int2 beside = at + toward(side);
    if (bring_in(ground, &beside) && !is_fixed(ground, index_at(ground, beside)))
      aloft &= level > height_at(ground, index_at(ground, beside)) + in_d(ground, LONGEST_DROP);
  }
  return aloft;
}

// Hands `depth` of a cell's load to the tops that are now under it. Returns what none of them takes.
OUTLINED int carry_load(Ground const* ground, global Travel const* travels, int2 at, global Load const* load,
                        int depth) {
  global Travel const* travel = travels + load->body;
  int2 shift;
  lag_of(ground, travel, &shift);
  float2 const way = (travel->grip * vload2(0, load->velocity) - vload2(0, travel->velocity)) *
                     vload2(0, ground->press.closeness) * ground->press.dt;
  // In 1024ths of a cell, which is too coarse for rounding errors to move anything.
  int2 const fine =
      (int2)(nearest_whole(limited(way.x, 64.0f) * 1024.0f), nearest_whole(limited(way.y, 64.0f) * 1024.0f));
  int const level = load->floor + nearest_whole(limited(
                                      load->velocity[2] * ground->press.dt * ground->press.cell, 0x1p28f));
  int2 const part = fine & 1023;
  int left = depth;
  int refused = 0;
  PLAIN_LOOP for (int corner = 3; corner >= 0; --corner) {
    int const amount =
        corner == 0
            ? left
            : (long)depth * ((corner % 2 ? part.x : 1024 - part.x) * (corner / 2 ? part.y : 1024 - part.y)) >>
                  20;
    left -= amount;
    if (amount > 0)
      refused +=
          hand_to(ground, at + shift + (fine >> 10) + (int2)(corner % 2, corner / 2), level, depth, amount);
  }
  return refused;
}

// Adds a cell's new load to its body's sums.
OUTLINED void weigh_load(Ground const* ground, global Travel* travels, global Column const* column,
                         int depth) {
  // Crumbs are not worth moving a body's top for.
  if (depth < in_d(ground, 1.0f)) return;
  global Travel* travel = travels + column->top_body;
  float2 const velocity = vload2(0, column->top_velocity);
  long const mass = (long)((float)depth * ground->press.per_cell * 16.0f);
  add_to_total(&travel->mass, mass);
  add_to_total(&travel->momentum[0], mass * (long)(limited(velocity.x, speed_limit) * 65536.0f));
  add_to_total(&travel->momentum[1], mass * (long)(limited(velocity.y, speed_limit) * 65536.0f));
  float2 const heading = of_length_one(velocity);
  FOR_EACH(side, 4) {
    float const facing = heading.x * (float)toward(side).x + heading.y * (float)toward(side).y;
    if ((column->swaps >> side & 1) && facing > 0.0f)
      add_to_total(&travel->resistance,
                   (long)(PASSIVE_PRESSURE * facing * (float)mass * (float)mass * 0.0625f));
  }
}

// Takes up the sums of the last press, for the next. `shift` is left as it is in this one.
OUTLINED void update_travel(Ground const* ground, global Travel* travel) {
  int2 shift;
  vstore2(lag_of(ground, travel, &shift), 0, travel->remainder);
  vstore2(shift, 0, travel->shift);
  float const mass = (float)travel->mass;
  travel->grip =
      mass > 0.0f ? most_real(1.0f - ratio((float)travel->resistance, FLOOR_FRICTION * mass), 0.0f) : 1.0f;
  FOR_EACH(axis, 2) {
    travel->velocity[axis] =
        mass > 0.0f ? or_zero(travel->grip * ratio((float)travel->momentum[axis] * 0x1p-16f, mass)) : 0.0f;
    travel->felt_velocity[axis] =
        or_zero(travel->felt_velocity[axis] +
                ground->press.smoothing * (travel->velocity[axis] - travel->felt_velocity[axis]));
    if (mass == 0.0f) travel->remainder[axis] = travel->felt_velocity[axis] = 0.0f;
    if (travel->velocity[axis] != 0.0f || travel->remainder[axis] != 0.0f)
      ground->status->snapped = ground->press.stamp + 1;
  }
  travel->mass = travel->momentum[0] = travel->momentum[1] = travel->resistance = 0;
}

// The number of the cell whose load has travelled to this one, or -1.
INLINE int source_of(Ground const* ground, global Travel const* travels, int2 at,
                     global Column const* column) {
  if (column->floor == no_ground) return -1;
  int2 source = at - vload2(0, travels[column->top_body].shift);
  return bring_in(ground, &source) ? number_at(ground, source) : -1;
}

// Gives a new load its values of the rule's other planes. At the edge of a heap that turns, the cell that it
// has travelled from may have had no sand, and then they come from the deepest beside that.
OUTLINED void hand_on_others(Ground const* ground, global Travel const* travels, int2 at,
                             global Column const* column, Load* load, global int const* others,
                             global int* new_others) {
  int source = source_of(ground, travels, at, column);
  int deepest = source < 0 ? 0 : ground->loads[source].depth;
  bool const searches = deepest == 0 && column->gain > column->caught && !column->is_fresh;
  PLAIN_LOOP for (int near = 0; near < 9 && searches; ++near) {
    int const number = source_of(ground, travels, at + (int2)(near % 3 - 1, near / 3 - 1), column);
    if (number < 0 || ground->loads[number].depth <= deepest) continue;
    deepest = ground->loads[number].depth;
    source = number;
  }
  bool const has_source = source >= 0 && ground->loads[source].floor != no_ground;
  load->is_fresh = column->is_fresh || !has_source || ground->loads[source].is_fresh ||
                   (deepest == 0 && column->pending == 0);
  PLAIN_LOOP for (int i = 0; i < ground->press.others; ++i) new_others[i] =
      has_source ? others[source * ground->press.others + i] : 0;
}

// The cell's load after the press. Its motion over the floor comes from the cell that it has travelled from.
INLINE Load new_load(Ground const* ground, global Travel const* travels, int2 at,
                     global Column const* column) {
  Load load = {0};
  int const number = source_of(ground, travels, at, column);
  if (number >= 0) load = ground->loads[number];
  load.rolling += column->gain - load.depth;
  load.depth = column->gain;
  if (column->is_fresh || column->top == no_ground) load.rolling = 0;
  FOR_EACH(axis, 2) {
    float const rolling = (float)max(load.rolling - column->caught, 0);
    if (column->caught > 0)
      load.speed[axis] = or_zero(
          ratio(load.speed[axis] * rolling + (float)column->caught_momentum[axis] * ground->press.top_speed,
                rolling + (float)column->caught));
  }
  load.held = column->held;
  load.band = column->band;
  load.is_unstable = 0;
  load.is_jolted = column->is_jolted;
  load.floor = column->floor;
  FOR_EACH(axis, 3) load.velocity[axis] = column->floor != no_ground ? column->top_velocity[axis] : 0.0f;
  load.body = column->floor != no_ground ? column->top_body : 0;
  load.swaps = column->swaps;
  load.pending = column->pending;
  load.is_fresh = 1;
  load.underside = column->underside;
  load.draft = column->draft;
  load.foot = column->foot;
  load.level = column->level;
  return load;
}
