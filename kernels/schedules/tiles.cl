// The GPU schedule: a work-group copies a tile and its halo to local memory, takes several steps there, and
// writes the tile back. Neighbouring work-items read and write neighbouring cells.
//
// A group looks after TILE_WIDTH x patch_side cells, as one tile or, where local memory is short, as several
// of TILE_HEIGHT rows in turn. Each pass has two halves with a barrier between: the first puts its decisions
// aside, and the second applies them.

#define HALO (STEP_REACH * MOST_STEPS)
#define SPAN_X (TILE_WIDTH + 2 * HALO)
#define SPAN_Y (TILE_HEIGHT + 2 * HALO)
#define TILE_CELLS (SPAN_X * SPAN_Y)

typedef struct {
  int left, top;
  local int* planes;  // STEPPED of TILE_CELLS each
  local int* aside;   // a pass's values for the evolving planes that it writes, likewise
  local StoredTag* tags;
} Tile;

// Shares out the local cells `i` that lie within `reach` cells of the tile; (x, y) is their place on the
// board.
#define FOR_CELLS_WITHIN(tile, reach)                                                                    \
  for (int i = (HALO - (reach)) * SPAN_X + get_local_id(0); i < (HALO + TILE_HEIGHT + (reach)) * SPAN_X; \
       i += get_local_size(0))                                                                           \
    for (int x = (tile)->left - HALO + i % SPAN_X, y = (tile)->top - HALO + i / SPAN_X, once = 1;        \
         once && x >= (tile)->left - (reach) && x < (tile)->left + TILE_WIDTH + (reach); once = 0)

INLINE bool is_owned(World const* world, Tile const* tile, int x, int y) {
  return x >= tile->left && x < min(tile->left + TILE_WIDTH, world->layout.width) && y >= tile->top &&
         y < min(tile->top + TILE_HEIGHT, world->layout.height);
}

// No pass sees a passing plane that it writes, so those go straight to their place.
INLINE local int* place_for(Tile const* tile, int pass, int plane) {
  if (plane >= EVOLVING) return tile->planes + plane * TILE_CELLS;
  int earlier = 0;
  FOR_EACH(other, EVOLVING) earlier += other < plane && HOLDS(passes[pass].writes, other);
  return tile->aside + earlier * TILE_CELLS;
}

// Both halves return whether anything has stirred.

INLINE int decide(World const* world, Tile const* tile, Tally* tally, int pass, int margin, uint step) {
  int stirred = 0;
  FOR_CELLS_WITHIN(tile, margin) {
    Row const row = row_at(world, y, step);
    READ_SITE(site, world, row, x, passes[pass].sees, passes[pass].reach,
              tile->planes + plane * TILE_CELLS + i + dy * SPAN_X);
    Tag const tag = run_pass(pass, &site);
    FOR_EACH(plane, STEPPED) {
      if (HOLDS(passes[pass].writes, plane)) place_for(tile, pass, plane)[i] = tag.values[plane];
    }
    if (passes[pass].directions > 0) tile->tags[i] = pack_tag(pass, &tag);
    if (!is_owned(world, tile, x, y)) continue;
    count_tag(world, tally, tag.moved, tag.made, row.index + x, NEAR(&site, 0, 0, 0), true);
    stirred |= stirs(pass, &site, &tag);
  }
  return stirred;
}

INLINE int apply(World const* world, Tile const* tile, Tally* tally, int pass, int margin, int substep) {
  int stirred = 0;
  FOR_CELLS_WITHIN(tile, margin) {
    FOR_EACH(plane, STEPPED) {
      if (!HOLDS(changed_by(pass), plane)) continue;
      local int* cell = tile->planes + plane * TILE_CELLS + i;
      int value = HOLDS(passes[pass].writes, plane) ? place_for(tile, pass, plane)[i] : *cell;
      if (!HOLDS(passes[pass].writes, plane)) {
        TRANSFER(value, pass, tile->tags + i, SPAN_X);
      }
      bool const owned = is_owned(world, tile, x, y);
      int const fed = pass == FEEDING_PASS && plane == 0
                          ? feed(world, tally, value, index_of(world, x, y), substep, owned)
                          : value;
      if (owned) stirred |= fed ^ value;
      *cell = fed;
    }
  }
  return stirred;
}

kernel void tiles(WORLD_ARGUMENTS, global uchar const* awake, global uchar* busy, int patches_across,
                  int first_row, uint step, int substep, int count) {
  local int planes[STEPPED * TILE_CELLS];
  local int aside[SET_ASIDE > 0 ? SET_ASIDE * TILE_CELLS : 1];
  local StoredTag tags[ANY_PASS_MOVES ? TILE_CELLS : 1];
  local uint group_is_busy;

  World const world = WORLD;
  int const left = get_group_id(0) * TILE_WIDTH;
  int const patch_row = first_row + get_group_id(1);
  int const first_patch = patch_row * patches_across + left / patch_side;
  int const patches = min(TILE_WIDTH / patch_side, patches_across - left / patch_side);

  // The same for the whole group, so the barriers below are safe.
  if (!awake[first_patch] && !awake[first_patch + patches - 1]) return;

  if (get_local_id(0) == 0) group_is_busy = 0;
  Tally tally = EMPTY_TALLY;
  int stirred = 0;
  for (int part = 0; part < patch_side; part += TILE_HEIGHT) {
    Tile const tile = {left, patch_row * patch_side + part, planes, aside, tags};
    FOR_CELLS_WITHIN(&tile, STEP_REACH * count) {
      FOR_EACH(plane, EVOLVING) planes[plane * TILE_CELLS + i] = world.from[plane][index_of(&world, x, y)];
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    for (int done = 0; done < count; ++done) {
      FOR_EACH(pass, PASSES) {
        int const margin = margin_of(pass, count - 1 - done);
        stirred |= decide(&world, &tile, &tally, pass, margin, step + done);
        // Later, another work-item may count this cell's tag.
        barrier(CLK_LOCAL_MEM_FENCE | (COUNTS_TAGS ? CLK_GLOBAL_MEM_FENCE : 0));
        stirred |= apply(&world, &tile, &tally, pass, margin - (passes[pass].directions > 0), substep + done);
        barrier(CLK_LOCAL_MEM_FENCE);
      }
    }

    FOR_CELLS_WITHIN(&tile, 0) {
      int const index = index_of(&world, x, y);
      FOR_EACH(plane, EVOLVING) {
        stirred |= planes[plane * TILE_CELLS + i] ^ world.from[plane][index];
        world.to[plane][index] = planes[plane * TILE_CELLS + i];
      }
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }

  post_tally(&world, &tally);
  if (stirred != 0) atomic_or(&group_is_busy, 1);
  barrier(CLK_LOCAL_MEM_FENCE);
  if (get_local_id(0) == 0) {
    for (int p = 0; p < patches; ++p) busy[first_patch + p] = group_is_busy;
  }
}
