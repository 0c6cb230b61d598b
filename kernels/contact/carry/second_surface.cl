// Steps the sand that solids carry, by the same rule as the ground.
//
// Each cell has two surfaces, the ground and the load. A surface's neighbour is the same surface of the next
// cell, except across a face that is swapped: there the load on a buried solid meets the ground beside it,
// and the sealed ground under the solid meets nothing. So sand flows over a buried solid exactly as it does
// over rock.
//
//        ground  <-->  load  <-->  load --> brink
//        ......  |===================|
//        ......  |       solid       |
//
// This runs after the board's own step, from the buffers which that step read. A work-group takes a square
// with an apron of cells around it through all the passes. Near a swapped face it then replaces the ground
// that the board worked out; further away the two agree.

#define PITCH scratch_pitch
#define APRON_LEFT ((PITCH - square_side) / 2)
#define ROWS (square_side + 2 * step_reach)

// The board has fed and counted the ground as if nothing were swapped. To correct that, such a ground is
// stepped here too.
enum { GROUND_SURFACE, LOAD_SURFACE, UNSWAPPED_SURFACE };
#define CORRECTS (FEEDS || HAS_FLOW)
#define SURFACES (CORRECTS ? 3 : 2)
// The scratch planes that are not stepped ones. They come first.
enum {
  FLOOR_PLANE,
  SWAPS_PLANE,
  TILT_PLANE,
  MOVED_PLANE = TILT_PLANE + 2,
  FIRST_PLANE = fixed_scratch_planes
};
// The first four evolving planes.
enum { HEIGHTS, BED, SPEED_X, SPEED_Y, FIRST_OTHER, OTHERS = EVOLVING - FIRST_OTHER };

// A load feels an acceleration only past this share of gravity, since animation that is linear between frames
// jerks at each.
#define UNFELT_ACCELERATION 0.3f

INLINE global int* scratch_plane(global int* scratch, int number) {
  return scratch + number * scratch_area + PITCH;
}

// A plane of a surface as the step found it, or as its passes have left it.
INLINE global int* surface_plane(global int* scratch, int surface, int plane, bool is_new) {
  return scratch_plane(scratch,
                       FIRST_PLANE + surface * (EVOLVING + STEPPED) + (is_new ? EVOLVING : 0) + plane);
}

INLINE bool is_written_before(int plane, int end) {
  bool written = false;
  FOR_EACH(pass, PASSES) written |= pass < end && HOLDS(passes[pass].writes, plane);
  return written;
}

INLINE bool place_in_grid(World const* world, LastPress const* press, int2* at) {
  int2 const size = (int2)(world->layout.width, world->layout.height);
  if (press->wraps && (at->x < 0 || at->y < 0 || at->x >= size.x || at->y >= size.y))
    *at = (*at % size + size) % size;
  return at->x >= 0 && at->y >= 0 && at->x < size.x && at->y < size.y;
}

INLINE int tilt_of(LastPress const* press, global Travel const* travel, int axis) {
  float const acceleration = (travel->velocity[axis] - travel->felt_velocity[axis]) * press->lag_rate;
  float const felt = clamp(fabs(acceleration) - UNFELT_ACCELERATION, 0.0f, 4.0f);
  return (int)((acceleration < 0.0f ? -felt : felt) * press->cell * press->distance[axis]);
}

// What a rider gains as its sand moves a cell along each axis.
constant float rider_gains[EVOLVING][2] = {RIDER_GAINS};

// `others` are the load's values of the other planes.
INLINE void gather_cell(World const* world, LastPress const* press, global Load const* load,
                        global int const* others, global Travel const* travels, int index,
                        global int* scratch, int spot) {
  bool const has_floor = load && load->floor != no_ground;
  int const height = has_floor ? load->floor + load->depth : no_ground;
  scratch_plane(scratch, FLOOR_PLANE)[spot] = has_floor ? load->floor : -height_limit;
  scratch_plane(scratch, SWAPS_PLANE)[spot] = load ? load->swaps : 0;
  FOR_EACH(axis, 2)
  scratch_plane(scratch, TILT_PLANE + axis)[spot] =
      has_floor ? tilt_of(press, travels + load->body, axis) : 0;
  FOR_EACH(plane, EVOLVING) {
    int value = 0;
    if (has_floor) {
      value = plane == HEIGHTS      ? 0
              : plane == BED        ? load->rolling
              : plane < FIRST_OTHER ? as_int(load->speed[plane & 1])
                                    : others[max(plane - FIRST_OTHER, 0)];
      global int const* shift = travels[load->body].shift;
      if (HOLDS(RIDER_PLANES, plane))
        value = load->is_fresh ? world->from[plane][index]
                               : as_int(as_float(value) + (rider_gains[plane][0] * (float)shift[0] +
                                                           rider_gains[plane][1] * (float)shift[1]));
    }
    surface_plane(scratch, LOAD_SURFACE, plane, false)[spot] =
        HOLDS(SURFACE_PLANES, plane) ? height - value : value;
  }
}

// Whether the way from a cell to one beside it leads to the other surface.
INLINE Cells swaps_toward(global int* scratch, int spot, int dx, int dy) {
  global int const* swaps = scratch_plane(scratch, SWAPS_PLANE) + spot;
  // The rule reaches a corner through the cell beyond a face that it looks after, which is to the right or
  // below.
  bool const goes_across_first = dx > 0 || dy == 0;
  Cells swapped = NOTHING;
  if (dx != 0) swapped ^= LOAD(int, swaps + (goes_across_first ? 0 : dy * PITCH)) >> (dx < 0 ? LEFT : RIGHT);
  if (dy != 0) swapped ^= LOAD(int, swaps + (goes_across_first ? dx : 0)) >> (dy < 0 ? UP : DOWN);
  return (swapped & 1) != 0;
}

INLINE Site site_on(World const* world, global int* scratch, int surface, int pass, int2 at, int spot,
                    uint step) {
  Site site;
  site.world = world;
  site.row = row_at(world, at.y, step);
  site.x = at.x;
  int const own = surface == LOAD_SURFACE ? LOAD_SURFACE : GROUND_SURFACE;
  FOR_RANGE(dy, -1, 2) FOR_RANGE(dx, -1, 2) {
    Cells const swapped = surface != UNSWAPPED_SURFACE ? swaps_toward(scratch, spot, dx, dy) : NOTHING;
    int const near = spot + dy * PITCH + dx;
    // The floor's acceleration tilts the load. The cell that looks after a face sets its tilt.
    Cells const tilt =
        (dx == 0) == (dy == 0) || surface != LOAD_SURFACE
            ? NOTHING
            : (dx + dy) * LOAD(int, scratch_plane(scratch, TILT_PLANE + (dy != 0)) + min(near, spot));
    FOR_EACH(plane, STEPPED) {
      if (!HOLDS(passes[pass].sees, plane)) continue;
      bool const is_new = is_written_before(plane, pass);
      Cells const same = LOAD(int, surface_plane(scratch, is_new ? surface : own, plane, is_new) + near);
      NEAR(&site, plane, dx, dy) = swapped ? LOAD(int, surface_plane(scratch, 1 - own, plane, is_new) + near)
                                   : HOLDS(SURFACE_PLANES, plane) && (dx | dy) != 0 ? same + tilt
                                                                                    : same;
    }
    // The mask is the ground's alone.
    site.mobility[dy + 1][dx + 1] =
        HAS_MOBILITY ? pick((swapped != 0) == ((Cells)(own) == GROUND_SURFACE), (Reals)(1.0f),
                            REINTERPRET(float, cells_near(world, (global int const*)world->mobility,
                                                          &site.row, at.x, dx, dy)))
                     : ZERO;
  }
  site.rock = surface == LOAD_SURFACE ? LOAD(int, scratch_plane(scratch, FLOOR_PLANE) + spot)
              : HAS_GROUND_BEDROCK    ? cells_near(world, world->bedrock, &site.row, at.x, 0, 0)
                                      : (Cells)(-height_limit);
  // A load has no colour below, and is fed where the ground under it is sealed.
  Cells const is_sealed = IS_WALL(LOAD(int, surface_plane(scratch, GROUND_SURFACE, HEIGHTS, false) + spot));
  site.may_dig = (Cells)(surface) != LOAD_SURFACE;
  site.is_fed = is_sealed != site.may_dig;
  return site;
}

// The vectors of the scratch that lie within `margin` rows of the square.
#define FOR_VECTORS(spot, margin)                                                       \
  PLAIN_LOOP for (int spot = (step_reach - (margin)) * PITCH + get_local_id(0) * LANES; \
                  spot < (ROWS - step_reach + (margin)) * PITCH; spot += get_local_size(0) * LANES)

INLINE int2 place_at(int2 corner, int spot) {
  return corner + (int2)(spot % PITCH - APRON_LEFT, spot / PITCH - step_reach);
}

INLINE void replace_ground(World const* world, global uchar* busy, int patch, global int* scratch, int index,
                           int spot) {
  FOR_EACH(plane, EVOLVING) {
    int value = surface_plane(scratch, GROUND_SURFACE, plane, true)[spot];
    if (FEEDS && plane == HEIGHTS && !IS_WALL(value)) {
      value += world->to[plane][index] - surface_plane(scratch, UNSWAPPED_SURFACE, plane, true)[spot];
      // A sink has taken sand that has since gone elsewhere.
      int lacking = HAS_GROUND_BEDROCK ? world->bedrock[index] - value : 0;
      // The rim takes all that reaches it.
      if (world->source[index] != drain_rate) lacking = max(lacking, 0);
      add_to_total(&world->ledger->removed, -(long)lacking);
      value += lacking;
    }
    if (value != world->to[plane][index] || value != world->from[plane][index]) busy[patch] = 1;
    world->to[plane][index] = value;
  }
  if (HAS_FLOW)
    world->flow[index] += (float)(scratch_plane(scratch, MOVED_PLANE + GROUND_SURFACE)[spot] -
                                  scratch_plane(scratch, MOVED_PLANE + UNSWAPPED_SURFACE)[spot]);
}

// Where the ground is sealed, a source feeds the load instead.
INLINE int fed_load(World const* world, global int* scratch, int index, int spot, int substep, int depth) {
  if (!FEEDS || !IS_WALL(world->from[HEIGHTS][index]) || world->from[HEIGHTS][index] == no_ground ||
      (HAS_MOBILITY && world->mobility[index] == 0.0f))
    return depth;
  Cells const supplied = supply(world, index, substep);
  int const change = max(*(int const*)&supplied, -depth);
  add_to_total(change > 0 ? &world->ledger->added : &world->ledger->removed, abs(change));
  return depth + change;
}

INLINE void store_load(World const* world, global int* scratch, int index, int spot, int substep,
                       global Load* load, global int* others) {
  int const height = surface_plane(scratch, LOAD_SURFACE, HEIGHTS, true)[spot];
  load->depth = fed_load(world, scratch, index, spot, substep, height - load->floor);
  load->is_fresh = 0;
  FOR_RANGE(plane, BED, EVOLVING) {
    int value = surface_plane(scratch, LOAD_SURFACE, plane, true)[spot];
    if (HOLDS(SURFACE_PLANES, plane)) value = load->floor + load->depth - value;
    if (plane == BED) load->rolling = value;
    if (plane == SPEED_X || plane == SPEED_Y) load->speed[plane & 1] = as_float(value);
    if (plane >= FIRST_OTHER) others[max(plane - FIRST_OTHER, 0)] = value;
  }
}

INLINE void take_pass(World const* world, global int* scratch, int surface, int pass, int2 corner, int spot,
                      uint step) {
  Site const site = site_on(world, scratch, surface, pass, place_at(corner, spot), spot, step);
  Tag const tag = run_pass(pass, &site);
  FOR_EACH(plane, STEPPED) {
    if (HOLDS(passes[pass].writes, plane))
      STORE(int, surface_plane(scratch, surface, plane, true) + spot, tag.values[plane]);
  }
  if (HAS_FLOW && pass == FEEDING_PASS)
    STORE(int, scratch_plane(scratch, MOVED_PLANE + surface) + spot, tag.moved);
}
#define DEFINE_TAKE_PASS(number, name)                                                                   \
  OUTLINED void take_##name(World const* world, global int* scratch, int surface, int2 corner, int spot, \
                            uint step) {                                                                 \
    take_pass(world, scratch, surface, number, corner, spot, step);                                      \
  }
FOR_PASSES(DEFINE_TAKE_PASS)

enum { STEPS, SURVEYS };

// `job` is one of those. A step leaves the `loads` in `stepped`. A survey sets their `is_unstable`, and the
// status's unrest. Each work-group has `scratch_words` of scratch.
kernel void step_loads(WORLD_ARGUMENTS, LastPress press, int job, uint step, int substep,
                       global Status* status, global int const* slots, global int const* list,
                       global Square const* squares, global Load* loads, global Load* stepped,
                       global int const* others, global int* stepped_others, global Travel const* travels,
                       global uchar* busy, global int* scratch, int scratch_words) {
  World const world = WORLD;
  scratch += get_group_id(0) * scratch_words;
  PLAIN_LOOP for (int turn = get_group_id(0); turn < press.listed; turn += get_num_groups(0)) {
    int const slot = list[turn];
    int2 const corner = vload2(0, squares[slot].place);
    bool const has_swap = squares[slot].has_swap == press.stamp;
    bool const works = has_swap || squares[slot].has_load == press.stamp ||
                       (FEEDS && squares[slot].is_live - press.stamp <= 1);
    if (job != SURVEYS && squares[slot].is_live - press.stamp <= 1) {
      PLAIN_LOOP for (int cell = get_local_id(0); cell < square_cells; cell += get_local_size(0))
          stepped[slot * square_cells + cell] = loads[slot * square_cells + cell];
      PLAIN_LOOP for (int i = get_local_id(0); i < square_cells * OTHERS; i += get_local_size(0))
          stepped_others[slot * square_cells * OTHERS + i] = others[slot * square_cells * OTHERS + i];
    }
    if (!works) continue;

    PLAIN_LOOP for (int spot = get_local_id(0); spot < ROWS * PITCH; spot += get_local_size(0)) {
      int2 at = place_at(corner, spot);
      int const index = index_of(&world, at.x, at.y);
      bool const matters = abs(2 * (spot % PITCH) - PITCH + 1) < square_side + 2 * step_reach &&
                           place_in_grid(&world, &press, &at);
      int const near = matters ? slots[(at.y >> 4) * press.squares_across + (at.x >> 4)] : -1;
      int const number = max(near, 0) * square_cells + (at.y & 15) * square_side + (at.x & 15);
      gather_cell(&world, &press, near >= 0 ? loads + number : 0, others + number * OTHERS, travels, index,
                  scratch, spot);
    }
    FOR_VECTORS(spot, step_reach) {
      int2 const at = place_at(corner, spot);
      FOR_EACH(plane, EVOLVING)
      STORE(int, surface_plane(scratch, GROUND_SURFACE, plane, false) + spot,
            LOAD(int, world.from[plane] + index_of(&world, at.x, at.y)));
    }
    barrier(CLK_GLOBAL_MEM_FENCE);

    int const first = has_swap ? GROUND_SURFACE : LOAD_SURFACE;
    int const end = has_swap ? SURFACES : LOAD_SURFACE + 1;
    PLAIN_LOOP for (int surface = first; surface < min(end, 2) && job == SURVEYS; ++surface) {
      FOR_VECTORS(spot, 0) {
        Site const site = site_on(&world, scratch, surface, 0, place_at(corner, spot), spot, step);
        STORE(int, scratch_plane(scratch, MOVED_PLANE + surface) + spot, unrest(&site));
      }
    }
    FOR_EACH(pass, PASSES) {
      PLAIN_LOOP for (int surface = first; surface < end && job == STEPS; ++surface) {
        FOR_VECTORS(spot, passes[pass].margin) {
#define CALL_TAKE_PASS(number, name) \
  if (pass == number) take_##name(&world, scratch, surface, corner, spot, step);
          FOR_PASSES(CALL_TAKE_PASS)
        }
      }
      barrier(CLK_GLOBAL_MEM_FENCE);
    }

    int greatest = 0;
    PLAIN_LOOP for (int cell = get_local_id(0); cell < square_cells; cell += get_local_size(0)) {
      int const spot = (cell / square_side + step_reach) * PITCH + cell % square_side + APRON_LEFT;
      int2 const at = place_at(corner, spot);
      int const index = index_of(&world, at.x, at.y);
      int const number = slot * square_cells + cell;
      if (at.x >= layout.width || at.y >= layout.height) continue;
      if (job == SURVEYS) {
        for (int surface = first; surface < min(end, 2); ++surface)
          greatest = max(greatest, scratch_plane(scratch, MOVED_PLANE + surface)[spot]);
        loads[number].is_unstable =
            scratch_plane(scratch, MOVED_PLANE + LOAD_SURFACE)[spot] >= LEAST_UNSTABLE;
        continue;
      }
      if (has_swap)
        replace_ground(&world, busy, at.y / patch_side * press.patches_across + at.x / patch_side, scratch,
                       index, spot);
      if (loads[number].floor != no_ground)
        store_load(&world, scratch, index, spot, substep, stepped + number, stepped_others + number * OTHERS);
    }
    if (greatest > 0) atomic_max(&status->unrest, greatest);
    barrier(CLK_GLOBAL_MEM_FENCE);
  }
}
