// One press of the bodies into the sand. A kernel reads only what those before it have finished writing.
//
// draw             the faces over each cell                                          geometry/draw.cl
// take             the sand that is in their way                                     displace/take.cl
// plan             where that goes, what seeps, how carried sand moves and how many parcels start;
//                  and the flight of the parcels that are in the air                 spray/flight.cl
// prepare_sending  slots for the new parcels, each body's travel, and the ground that sand will land on
// send             the heave, the new parcels, and the parcels that have come down
// apply_landings   adds all that to the ground                                       displace/landings.cl
// finish           seals the ground, and writes the new carried sand

kernel void plan(GROUND_ARGUMENTS, global Travel const* travels, global Parcel* parcels,
                 global int* landings) {
  Ground const ground = GROUND;
  if (press.dt > 0.0f) fly(&ground, parcels, landings);
  int const slot = slot_of_group(&ground);
  if (slot < 0) return;
  FOR_CELLS(cell) {
    int2 const at = place_of(squares + slot, cell);
    global Column* column = columns + slot * square_cells + cell;
    global Load const* load = loads + slot * square_cells + cell;
    if (!is_on_map(&ground, at)) continue;
    bool const fixed = is_fixed(&ground, index_at(&ground, at));
    column->thrown = column->falling = column->fallen = column->dropped = 0;
    column->pending = load->pending;
    column->is_sealed = !fixed && should_seal(&ground, at, column->underside);
    if (column->is_sealed) plan_seepage(&ground, at, column);
    find_floor(&ground, at, column);
    column->level = find_level(&ground, at, column, load);
    // What a ceiling squeezes off a load is displaced.
    int const squeezed = fixed || column->ceiling == no_ground
                             ? 0
                             : max(load->depth - max(column->ceiling - column->top, 0), 0);
    int const kept = load->depth - squeezed;
    column->excess += squeezed;
    hold_or_send(&ground, at, column, load);
    if (column->excess > 0) {
      find_way_out(&ground, at, column);
      if (press.spray > 0.0f) plan_throw(&ground, at, column);
    }
    // Animation jolts at every frame, so one jolt alone flings nothing.
    column->is_flung = column->is_jolted && load->is_jolted && load->swaps == 0 &&
                       load->depth < in_d(&ground, DEEPEST_FLUNG);
    int loose = kept > 0 && !column->is_flung ? carry_load(&ground, travels, at, load, kept) : kept;
    if (loose + column->pending > 0 && !fixed && !column->is_flung &&
        (load->floor == no_ground || !is_aloft(&ground, at, load->floor))) {
      column->dropped = loose + column->pending;
      loose = column->pending = 0;
    }
    if (loose + column->pending > 0) plan_fall(&ground, at, column, loose);
    if (column->pending + column->falling + column->held > 0) squares[slot].is_needed = press.stamp;
    for (int side = 0; side < 5 && column->draft != no_ground; ++side) {
      int2 beside = at + toward(side);
      if (bring_in(&ground, &beside) && slots[square_at(&ground, beside)] >= 0)
        squares[slots[square_at(&ground, beside)]].is_needed = press.stamp;
    }
    // What finds no slot stays in the cell.
    if (column->dropped + column->falling + column->dug > 0) mark(&ground, at - 1, at + 1);
    if (births_of(column) > 0) atomic_add(&squares[slot].births, births_of(column));
  }
}

// `per_clod` is the reciprocal of a clod's width in d.
kernel void prepare_sending(GROUND_ARGUMENTS, global Travel* travels, float per_clod) {
  Ground const ground = GROUND;
  local int counts[WIDEST_GROUP];
  // The first work-group hands out the slots, in the order of the squares.
  int const listed = get_group_id(0) == 0 ? press.listed : 0;
  int const used = get_group_id(0) == 0 ? status->parcels : 0;
  int births = 0;
  FOR_RUN(i, listed) births = min(births + squares[list[i]].births, press.most_parcels);
  int next = min(used + prefix_sum(births, counts), press.most_parcels);
  FOR_RUN(i, listed) {
    global Square* square = squares + list[i];
    square->first_birth = next;
    next = min(next + square->births, press.most_parcels);
    square->births = 0;
  }
  if (get_global_id(0) == get_local_size(0) - 1) {
    status->next_id += next - used;
    status->live_parcels += next - used;
    status->parcels = next;
    status->queued_landings = status->landings;
    status->queued_marks = status->marked;
  }
  FOR_SHARE(body, press.bodies) update_travel(&ground, travels + body);
  clear_landings(&ground, per_clod);
}

kernel void send(GROUND_ARGUMENTS, global Parcel* parcels, global int const* landings,
                 global Impact const* impacts) {
  Ground ground = GROUND;
  if (get_global_id(0) == 0) status->landings = status->marked = 0;
  land(&ground, parcels, landings);
  int const slot = slot_of_group(&ground);
  if (slot < 0 || status->queued_marks == 0) return;
  global Column* first = columns + slot * square_cells;
  int counted = 0;
  int birth = squares[slot].first_birth;
  FOR_CELLS(cell) {
    int2 const at = place_of(squares + slot, cell);
    global Column* column = first + cell;
    if (!is_on_map(&ground, at)) continue;
    int excess = column->excess;
    int staying = column->dropped;
    tint_as_taken(&ground, slot * square_cells + cell);
    if (births_of(column) > 0) {
      for (; counted < cell; ++counted) birth = min(birth + births_of(first + counted), press.most_parcels);
      if (column->thrown > 0) excess -= throw_parcels(&ground, parcels, birth, at, column);
      if (column->dug > 0)
        staying += column->dug * column->dug_size - eject_parcels(&ground, parcels, birth + column->thrown,
                                                                  at, column, impacts + column->dug_by);
      if (column->falling > 0) tint_as_load(&ground, slot * square_cells + cell);
      int const left =
          column->fallen - (column->falling > 0
                                ? drop_parcels(&ground, parcels, birth + column->thrown + column->dug, at,
                                               column, loads + slot * square_cells + cell)
                                : 0);
      if (is_fixed(&ground, index_at(&ground, at))) {
        column->pending += left;
      } else {
        staying += left;
      }
    }
    tint_as_taken(&ground, slot * square_cells + cell);
    if (excess != 0) heave(&ground, at, column, excess);
    if (column->dropped + column->fallen > 0) tint_as_load(&ground, slot * square_cells + cell);
    land_on(&ground, at, staying, (float2)(0.0f));
  }
}

// Flags the squares that a step on the second surface can reach from a cell.
OUTLINED void flag_surroundings(Ground const* ground, int2 at, bool is_swap) {
  // The last square before a seam may be a sliver, which corners alone would miss.
  int const across =
      ground->press.wraps && !(is_on_map(ground, at - step_reach) && is_on_map(ground, at + step_reach))
          ? 2 * step_reach + 1
          : 2;
  PLAIN_LOOP for (int i = 0; i < across * across; ++i) {
    int2 near = at - step_reach +
                (across == 2 ? 2 * step_reach * (int2)(i & 1, i >> 1) : (int2)(i % across, i / across));
    if (!ground->press.wraps) near = clamp(near, 0, (int2)(ground->press.width, ground->press.height) - 1);
    if (ground->press.wraps) bring_in(ground, &near);
    int const slot = ground->slots[square_at(ground, near)];
    if (slot >= 0)
      *(is_swap ? &ground->squares[slot].has_swap : &ground->squares[slot].has_load) = ground->press.stamp;
  }
}

INLINE void erase(global Crossings* crossings) {
  FOR_EACH(k, most_crossings) crossings->faces[k] = NO_KEY;
  crossings->edge = NO_KEY;
  crossings->edge_low = INT_MAX;
  crossings->edge_high = INT_MIN;
}

kernel void finish(GROUND_ARGUMENTS, global Travel* travels, global Crossings* crossings,
                   global Load* new_loads, global int const* others, global int* new_others) {
  Ground const ground = GROUND;
  int const slot = slot_of_group(&ground);
  if (slot < 0) return;
  FOR_CELLS(cell) {
    int2 const at = place_of(squares + slot, cell);
    int const number = slot * square_cells + cell;
    global Column* column = columns + number;
    if (!is_on_map(&ground, at)) continue;
    if (!(mobility && mobility[index_at(&ground, at)] == 0.0f)) seal_and_seep(&ground, at, column);
    Load load = new_load(&ground, travels, at, column);
    if (press.others > 0 && column->floor != no_ground) {
      hand_on_others(&ground, travels, at, column, &load, others, new_others + number * press.others);
      apply_caught_color(&ground, number, &load, new_others + number * press.others);
    } else if (loads[number].floor != no_ground) {
      // A checkpoint holds these words too, so nothing of the last load may stay in them.
      PLAIN_LOOP for (int i = 0; i < press.others; ++i) new_others[number * press.others + i] = 0;
    }
    new_loads[number] = load;
    if (column->gain > 0) {
      weigh_load(&ground, travels, column, column->gain);
      flag_surroundings(&ground, at, false);
    }
    if (column->swaps != 0) flag_surroundings(&ground, at, true);
    column->gain = column->caught = column->caught_momentum[0] = column->caught_momentum[1] = 0;
    FOR_EACH(drawing, 2) {
      if (crossings[2 * number + drawing].faces[0] != NO_KEY ||
          crossings[2 * number + drawing].edge != NO_KEY)
        erase(crossings + 2 * number + drawing);
    }
  }
}

// `changes` has a square and its new slot for each work-group. A slot of -1 takes the square's away.
kernel void assign_slots(GROUND_ARGUMENTS, global int2 const* changes, int count, global Crossings* crossings,
                         global Load* new_loads, global int* others, global int* new_others) {
  if (get_group_id(0) >= count) return;
  int2 const change = changes[get_group_id(0)];
  if (get_local_id(0) == 0) slots[change.x] = change.y;
  if (change.y < 0) return;
  Square const square = {
      {change.x % press.squares_across * square_side, change.x / press.squares_across * square_side}};
  if (get_local_id(0) == 0) squares[change.y] = square;
  Column const column = {no_ground, no_ground};
  Load load = {no_ground};
  load.underside = load.draft = no_ground;
  load.is_fresh = 1;
  FOR_CELLS(cell) {
    int const number = change.y * square_cells + cell;
    columns[number] = column;
    loads[number] = new_loads[number] = load;
    for (int i = number * press.others; i < (number + 1) * press.others; ++i) others[i] = new_others[i] = 0;
    FOR_EACH(drawing, 2) erase(crossings + 2 * number + drawing);
  }
}
