// The GPU schedule: a work-group copies a tile and its halo to local memory, takes several substeps there,
// and writes the tile back. Neighbouring work-items read and write neighbouring cells.
//
// A tile is TILE_WIDTH x PATCH cells. A substep reads two cells out, so each spoils two cells of the halo.

#define HALO (2 * MOST_SUBSTEPS)
#define SPAN_X (TILE_WIDTH + 2 * HALO)
#define SPAN_Y (PATCH + 2 * HALO)
#define PATCHES_PER_TILE (TILE_WIDTH / PATCH)

// Shares out the local cells `i` that lie within `reach` cells of the tile; (x, y) is their place on the map.
#define FOR_CELLS_WITHIN(reach)                                                                    \
  for (int i = (HALO - (reach)) * SPAN_X + get_local_id(0); i < (HALO + PATCH + (reach)) * SPAN_X; \
       i += get_local_size(0))                                                                     \
    for (int x = left - HALO + i % SPAN_X, y = top - HALO + i / SPAN_X, once = 1;                  \
         once && x >= left - (reach) && x < left + TILE_WIDTH + (reach); once = 0)

kernel void tiles(WORLD_ARGUMENTS, global int const* heights, global int* result, global uchar const* awake,
                  global uchar* busy, int patches_across, int first_tile_row, uint step, int substep,
                  int count) {
  local int tile[SPAN_X * SPAN_Y];
  local int2 tags[SPAN_X * SPAN_Y];
  local uint tile_is_busy;

  World const world = WORLD;
  int const left = get_group_id(0) * TILE_WIDTH;
  int const top = (first_tile_row + get_group_id(1)) * PATCH;
  int const right = min(left + TILE_WIDTH, scene.width);
  int const bottom = min(top + PATCH, scene.height);
  int const first_patch = top / PATCH * patches_across + left / PATCH;
  int const patches = min(PATCHES_PER_TILE, patches_across - left / PATCH);

  // The same for the whole group, so the barriers below are safe.
  if (!awake[first_patch] && !awake[first_patch + patches - 1]) return;

  if (get_local_id(0) == 0) tile_is_busy = 0;
  FOR_CELLS_WITHIN(2 * count) tile[i] = heights[index_of(&world, x, y)];
  barrier(CLK_LOCAL_MEM_FENCE);

  Tally tally = EMPTY_TALLY;
  int activity = 0;
  for (int done = 0; done < count; ++done) {
    int const reach = 2 * (count - 1 - done);
    FOR_CELLS_WITHIN(reach + 1) {
      Row const row = row_at(&world, y, step + done);
      READ_SITE(site, &world, row, x, tile + i - SPAN_X, tile + i, tile + i + SPAN_X);
      tags[i] = pack(tag_cell(&site));
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    FOR_CELLS_WITHIN(reach) {
      int const index = index_of(&world, x, y);
      bool const owned = x >= left && x < right && y >= top && y < bottom;
      Tag const own = unpack(tags[i]);
      int height = tile[i] - given(own);
      FOR_EACH(d, DIRECTIONS) height += transfer(unpack(tags[i + offset_to(d, SPAN_X)]), OPPOSITE(d));
      if (owned) count_tag(&world, &tally, moved(own), moved(own) - given(own), index, tile[i], true);
      tile[i] = feed(&world, &tally, height, index, substep + done, owned);
      if (owned) activity |= moved(own) | given(own) | (tile[i] ^ height);
    }
    // On the next substep another work-item adds to this cell's flow.
    barrier(CLK_LOCAL_MEM_FENCE | (HAS_FLOW ? CLK_GLOBAL_MEM_FENCE : 0));
  }

  FOR_CELLS_WITHIN(0) {
    int const index = index_of(&world, x, y);
    activity |= tile[i] ^ heights[index];
    result[index] = tile[i];
  }
  post_tally(&world, &tally);
  if (activity != 0) atomic_or(&tile_is_busy, 1);
  barrier(CLK_LOCAL_MEM_FENCE);
  if (get_local_id(0) == 0) {
    for (int p = 0; p < patches; ++p) busy[first_patch + p] = tile_is_busy;
  }
}
