// Takes from the ground the sand that a body is in the way of.
//
//     ____________ surface
//      lifted: the body carries it
//     ------------ top
//      excess: it is packed, thrown or heaved
//     ------------ underside
//
// Ground that holds together cannot stand quite upright, and the rest of a wall would fall on the floor of
// the print. So a body drags its walls down as it goes in. The draft is a cone that rises from the cells that
// it presses, and spreads by a cell in each press.

// In steps of repose. Displaced sand does not squeeze into a narrower gap under a body.
#define HEADROOM 2
#define DRAFT_SLOPE (0.8f * sheer_slope)

// In g. A load leaves a floor that goes on accelerating by more than this, as on a tyre's paddle.
#define FLINGING_ACCELERATION 4.0f

// How the ground packs under a body.
typedef struct {
  global int* packed;  // the height that each cell has lost; null if it is not kept
  global int const*
      shares;  // of the pressed sand, in 65536ths, for each cell of the map; null for `share` everywhere
  int share;
  int depth;  // of the ground that can be packed
  int limit;  // the share of that depth which it can lose, in 65536ths; negative for no limit
} Packing;

INLINE int in_map(Ground const* ground, int2 at) {
  return (at.y - ground->press.map[1]) * (ground->press.map[2] - ground->press.map[0]) + at.x -
         ground->press.map[0];
}

// Returns the height that is lost. The share falls evenly to 0 as the ground nears its limit.
OUTLINED int pack(Ground const* ground, Packing const* packing, int2 at, int pressed, int height) {
  int const index = index_at(ground, at);
  long lost = (long)pressed * (packing->shares ? packing->shares[in_map(ground, at)] : packing->share) >> 16;
  if (lost == 0 || !packing->packed) return lost;
  long const so_far = packing->packed[index];
  if (packing->limit >= 0) {
    long const capacity =
        min((long)packing->depth, so_far + height - rock_at(ground, index)) * packing->limit >> 16;
    lost = lost * max(capacity - so_far, 0L) / (capacity + lost);
  }
  packing->packed[index] = min(so_far + lost, (long)INT_MAX);
  return lost;
}

// The work that a descending part does against the sand's inertia.
OUTLINED void count_work(Ground const* ground, global Work* work, int cell, int excess, float speed,
                         int depth) {
  long const amount = (long)((float)excess * (speed * speed * 256.0f));
  if (amount <= 0) return;
  add_to_total(&work->work, amount);
  add_to_total(&work->moment[0], amount * (cell & (square_side - 1)));
  add_to_total(&work->moment[1], amount * (cell >> 4));
  atomic_max(&work->depth, depth);
  atomic_max(&work->speed, (int)(speed * 256.0f));
}

// From an impact's centre to the middle of a cell, in d.
INLINE float2 way_from_impact(Ground const* ground, global Impact const* impact, int2 at) {
  int2 const origin = vload2(0, impact->origin);
  return (convert_float2(copy_near(ground, at, origin) - origin) + 0.5f - vload2(0, impact->centre)) *
         vload2(0, ground->press.distance);
}

// Takes what the deepest of the impacts digs from a cell in this step, in whole parcels. Returns the height
// that is taken.
OUTLINED int dig(Ground const* ground, global Impact const* impacts, int count, int2 at, int available,
                 global Column* column) {
  uint bits = bits_at(ground->press.seed, at);
  float const phase = next_share(&bits);
  PLAIN_LOOP for (int i = 0; i < count; ++i) {
    float const squared = squared_length(way_from_impact(ground, impacts + i, at));
    int parcels[2];
    FOR_EACH(end, 2) {
      float const share =
          most_real(1.0f - ratio(squared, impacts[i].radius[end] * impacts[i].radius[end] + 0x1p-10f), 0.0f);
      parcels[end] =
          (int)(ratio(share * impacts[i].depth[end] * ground->press.cell, (float)impacts[i].parcel_size) +
                phase);
    }
    int const dug = min(parcels[1] - parcels[0], available / impacts[i].parcel_size);
    if (dug <= column->dug) continue;
    column->dug = dug;
    column->dug_size = impacts[i].parcel_size;
    column->dug_by = i;
    column->dug_depth = parcels[0] * impacts[i].parcel_size;
  }
  return column->dug * column->dug_size;
}

// From the drafts that the last press left around a cell, as the talus is found; see
// rules/avalanche/cohesion.cl.
OUTLINED void find_draft(Ground const* ground, int2 at, int height, global Column* column) {
  int lower[2] = {no_ground, no_ground};
  FOR_EACH(side, 4) {
    int2 beside = at + toward(side);
    int const number = bring_in(ground, &beside) ? number_at(ground, beside) : -1;
    if (number < 0 || ground->loads[number].draft == no_ground) continue;
    lower[side / 2] = min(lower[side / 2], ground->loads[number].draft);
    column->foot = min(column->foot, ground->loads[number].foot);
  }
  if (column->foot == no_ground) return;
  float2 const rises = fmin(DRAFT_SLOPE * ground->press.cell * vload2(0, ground->press.distance), 0x1p27f);
  int const draft = min(min(lower[0] + (int)rises.x, lower[1] + (int)rises.y),
                        (lower[0] >> 1) + (lower[1] >> 1) + (int)(0.5f * root(squared_length(rises))));
  if (draft < height + (int)rises.x + (int)rises.y) column->draft = draft;
}

// Fills in what stands over the cell. Returns the speed at which the part with that underside is going down.
OUTLINED float find_cover(Ground const* ground, Meshes const* meshes, global DrawnCell const* drawn,
                          int number, int2 at, int height) {
  global Column* column = ground->columns + number;
  Span spans[2];
  PLAIN_LOOP for (int drawing = 0; drawing < 2; ++drawing) spans[drawing] =
      drawing < drawings_of(ground) ? span_at(ground, meshes, number, at, drawing) : spans[0];
  // Where the two drawings differ at an outline, the one with the top counts.
  Span span = spans[1];
  if (spans[0].underside != no_ground &&
      (span.underside != no_ground || spans[0].top == no_ground || spans[0].top >= height)) {
    span.underside = spans[0].underside;
    span.underside_id = spans[0].underside_id;
  }
  float3 velocity = 0.0f;
  float plunge = 0.0f;
  if (drawn && drawn->underside < span.underside) {
    span.underside = drawn->underside;
    span.top = no_ground;
    velocity = vload3(0, drawn->velocity);
    plunge = -velocity.z;
  } else if (span.underside != no_ground && span.underside <= height + 16 * ground->press.repose_step) {
    velocity = face_velocity(ground, meshes, span.underside_id, at);
    plunge = meshes->batches[span.underside_id / batch_size].plunge;
  }
  column->underside = span.underside;
  column->top = max(span.top, span.underside);
  // Sand that lies over the roof too is all one load.
  global Load const* load = ground->loads + number;
  int const surface =
      load->depth > 0 && load->floor < span.ceiling ? max(height, load->floor + load->depth) : height;
  column->ceiling = column->top != no_ground && span.roof > surface ? span.ceiling : no_ground;
  vstore3(velocity, 0, column->velocity);
  if (column->top != no_ground) {
    vstore3(face_velocity(ground, meshes, span.top_id, at), 0, column->top_velocity);
    column->top_body = body_of(meshes, meshes->batches + span.top_id / batch_size);
  }
  return least_real(plunge, -velocity.z);
}

// Whether the floor of a cell's carried sand has changed its velocity sharply.
INLINE bool is_jolted(Ground const* ground, global Column const* column, global Load const* load) {
  float3 const change = vload3(0, column->top_velocity) - vload3(0, load->velocity);
  float const limit = FLINGING_ACCELERATION * ground->press.dt;
  return has_momentum(ground) && load->floor != no_ground && column->top != no_ground &&
         ground->press.dt > 0.0f && squared_length(change.xy) + change.z * change.z > limit * limit;
}

// `drawn` has the host's bodies for each listed square, or is null. `touched` is a plane.
kernel void take(GROUND_ARGUMENTS, MESH_ARGUMENTS, global DrawnCell const* drawn, global uchar* touched,
                 global int* packed, global int const* packed_shares, int4 packing_numbers,
                 global Impact const* impacts, int impact_count) {
  Ground const ground = GROUND;
  DECLARE_MESHES;
  Packing const packing = {packed, packed_shares, packing_numbers.x, packing_numbers.y, packing_numbers.z};
  int const slot = slot_of_group(&ground);
  if (slot < 0) return;
  global Square* square = squares + slot;
  bool has_pressed = false, has_found_room = false, has_found_wall = false;
  long lost_in_all = 0;
  FOR_CELLS(cell) {
    int2 const at = place_of(square, cell);
    int const number = slot * square_cells + cell;
    global Column* column = columns + number;
    if (!is_on_map(&ground, at)) continue;
    int const index = index_at(&ground, at);
    bool const fixed = is_fixed(&ground, index);
    int height = heights[index] == no_ground ? -height_limit : height_at(&ground, index);
    float const descent = find_cover(&ground, &meshes, drawn ? drawn + group_turn() * square_cells + cell : 0,
                                     number, at, height);
    column->excess = column->dug = column->is_fresh = 0;
    column->has_room = column->was_sealed = 0;
    column->draft = column->foot = no_ground;
    column->surface = height;
    note_taken_color(&ground, number, index, height, 0);
    if (height >= column->underside && heights[index] != no_ground && !press.is_first && !touched[index]) {
      touched[index] = 1;
      wake(&ground, at);
    }
    int const rock = rock_at(&ground, index);
    // Frozen ground and rock over a solid are not its load.
    if ((fixed ? height : rock) > column->top) column->top = no_ground;
    column->is_jolted = is_jolted(&ground, column, loads + number);
    has_found_wall |= fixed;
    if (fixed) continue;

    column->was_sealed = IS_WALL(heights[index]);
    bool const holds = strength && strength[index] > press.cell;
    if (holds && column->underside > height) find_draft(&ground, at, height, column);
    column->cut = min(column->underside, column->draft);
    int const above = press.is_first && column->top == no_ground ? 0 : height - max(column->cut, rock);
    if (above > 0) {
      int const lifted = max(min(height, column->ceiling) - column->top, 0);
      column->gain += lifted;
      column->is_fresh = lifted > 0 && loads[number].depth == 0;
      if (press.is_first) {
        add_to_total(&status->absent, above - lifted);
      } else {
        int const lost =
            pack(&ground, &packing, at,
                 clamp(min(loads[number].underside, loads[number].draft) - column->cut, 0, above - lifted),
                 height);
        lost_in_all += lost;
        column->excess = above - lifted - lost;
        note_taken_color(&ground, number, index, height - lifted, above - lifted);
        has_pressed |= column->draft == no_ground;
        if (holds && column->underside <= height && column->top > height && loads[number].depth == 0)
          column->draft = column->foot = column->underside;
      }
      height -= above;
      float3 const velocity = vload3(0, column->velocity);
      float const speed =
          most_real(magnitude(velocity.x), most_real(magnitude(velocity.y), magnitude(velocity.z)));
      if (has_momentum(&ground) && speed >= speed_limit / 4) note_overflow(ledger, speed_overflow);
      if (press.dt > 0.0f && descent > 0.0f && press.spray > 0.0f)
        count_work(&ground, &square->work, cell, column->excess, least_real(descent, (float)speed_limit),
                   above);
    }
    column->has_room = height + HEADROOM * press.repose_step < column->cut;
    if (column->has_room) {
      has_found_room = true;
      if (impact_count > 0) height -= dig(&ground, impacts, impact_count, at, height - rock, column);
    }
    if (height != column->surface) wake(&ground, at);
    if (height == heights[index]) continue;
    heights[index] = height;
    if (has_momentum(&ground)) bed[index] = min(bed[index], height);
  }
  add_to_total(&ledger->removed, lost_in_all);
  if (has_pressed) status->pressed = press.stamp;
  if (has_found_room) status->has_room = press.stamp;
  if (has_found_room || has_found_wall) square->is_open = press.stamp;
}
