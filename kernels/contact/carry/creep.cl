// How sand slides on solids under a model without momentum: down its slope, at the pace of the `sand` rule.
// second_surface.cl describes the two surfaces, and the swapped faces across which they meet.

// The ground's height or the carried sand's. It is no_ground where that surface cannot take sand.
INLINE int surface_at(Ground const* ground, global Load const* pressed, int2 at, bool is_carried) {
  int const number = number_at(ground, at);
  if (number < 0) return no_ground;
  if (is_carried) return pressed[number].floor + pressed[number].depth;
  return IS_WALL(ground->heights[index_at(ground, at)]) ? no_ground : ground->heights[index_at(ground, at)];
}

// Hands sand from one surface of a cell to its lower neighbours. The rule moves the ground itself, so the
// ground gives only across swapped faces. Returns whether the surface is too steep to rest.
OUTLINED bool creep_from(Ground const* ground, global Load const* pressed, int2 at, bool is_carried,
                         float rate) {
  float const repose = (float)ground->press.repose_step;
  global Load const* load = pressed + number_at(ground, at);
  int const here = surface_at(ground, pressed, at, is_carried);
  int const sand = is_carried ? load->depth : here - rock_at(ground, index_at(ground, at));
  if (here == no_ground || sand < 4) return false;
  float slopes[4];
  FOR_EACH(side, 4) {
    int2 beside = at + toward(side);
    int const there = bring_in(ground, &beside)
                          ? surface_at(ground, pressed, beside, is_carried ^ (load->swaps >> side & 1))
                          : here;
    slopes[side] = (float)(here - min(there, here)) * ground->press.closeness[side / 2];
  }
  float2 const fall = (float2)(most_real(slopes[0], slopes[1]), most_real(slopes[2], slopes[3]));
  float const excess = clamp_from_zero(0.5f * ratio(squared_length(fall), repose * repose) - 0.5f, 1.0f);
  bool gives = false;
  PLAIN_LOOP for (int side = 0; side < 4; ++side) {
    bool const is_swapped = load->swaps >> side & 1;
    float const wanted = 0.125f * excess * slopes[side] * ground->press.closeness[side / 2];
    int2 beside = at + toward(side);
    if (wanted < 1.0f || !(is_carried || is_swapped) || !bring_in(ground, &beside)) continue;
    int const amount = min((int)(rate * wanted), sand / 4);
    global Column* giver = ground->columns + number_at(ground, at);
    global Column* taker = ground->columns + number_at(ground, beside);
    atomic_sub(is_carried ? &giver->gain : &giver->ground_gain, amount);
    atomic_add(is_carried != is_swapped ? &taker->gain : &taker->ground_gain, amount);
    gives = true;
  }
  // The flow fades as the slope nears repose, and never quite ends.
  return gives && excess > 0.01f;
}

// `rate` is the share of a step that the press has taken.
kernel void plan_creep(GROUND_ARGUMENTS, global Load const* pressed, float rate) {
  Ground const ground = GROUND;
  int const slot = slot_of_group(&ground);
  if (slot < 0 || (squares[slot].has_load != press.stamp && squares[slot].has_swap != press.stamp)) return;
  FOR_CELLS(cell) {
    int2 const at = place_of(squares + slot, cell);
    int const number = slot * square_cells + cell;
    if (!is_on_map(&ground, at)) continue;
    columns[number].is_steep = pressed[number].depth > 0 && creep_from(&ground, pressed, at, true, rate);
    if ((pressed[number].swaps != 0 && creep_from(&ground, pressed, at, false, rate)) ||
        columns[number].is_steep)
      status->stirred = press.stamp;
  }
}

kernel void apply_creep(GROUND_ARGUMENTS, global Load const* pressed) {
  Ground const ground = GROUND;
  int const slot = slot_of_group(&ground);
  if (slot < 0) return;
  FOR_CELLS(cell) {
    int2 const at = place_of(squares + slot, cell);
    global Column* column = columns + slot * square_cells + cell;
    if (!is_on_map(&ground, at)) continue;
    Load load = pressed[slot * square_cells + cell];
    load.depth += column->gain;
    load.is_unstable = column->is_steep;
    loads[slot * square_cells + cell] = load;
    if (column->ground_gain != 0) {
      heights[index_at(&ground, at)] += column->ground_gain;
      wake(&ground, at);
    }
    column->gain = column->ground_gain = column->is_steep = 0;
  }
}

// Wind must lift and drop the sand over a solid as it does any other. So for the length of a step, a solid that
// lies in the ground counts as rock, and what it carries as the ground. This is launched before the step with
// `is_before`, and again after it.
kernel void merge_cover(GROUND_ARGUMENTS, global int* solid_top, int is_before) {
  Ground const ground = GROUND;
  int const slot = slot_of_group(&ground);
  if (slot < 0) return;
  FOR_CELLS(cell) {
    int2 const at = place_of(squares + slot, cell);
    global Column* column = columns + slot * square_cells + cell;
    global Load* load = loads + slot * square_cells + cell;
    if (!is_on_map(&ground, at) || !column->is_sealed || column->top == no_ground) continue;
    int const index = index_at(&ground, at);
    if (is_before && column->ceiling == no_ground && height_at(&ground, index) >= column->underside) {
      column->surface = heights[index];
      heights[index] = column->top + load->depth;
      solid_top[index] = column->top;
    } else if (!is_before && solid_top[index] == column->top) {
      load->depth = max(heights[index] - column->top, 0);
      // A sink knows only of the bedrock, and may have taken more than there was.
      add_to_total(&ledger->removed, (long)min(heights[index] - column->top, 0));
      heights[index] = column->surface;
      solid_top[index] = -height_limit;
    }
    wake(&ground, at);
  }
}
