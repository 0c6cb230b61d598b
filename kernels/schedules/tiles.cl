// The GPU schedule: a work-group takes a tile and its halo through several steps, and writes the tile back.
//
// Each work-item holds a block of cells in registers. Only what crosses between blocks goes through local
// memory: before a pass the cells along their borders, and after it what they send over them.
//
//       . . . .         o  a cell that only this work-item reads
//     . x x x x .       x  one that it publishes
//     . x o o x .       .  one that it reads from a neighbour, and sends to
//     . x x x x .
//       . . . .
//
// Blocks in the halo are computed like the others. What they get wrong never reaches the tile.

#define ITEMS (ITEMS_ACROSS * ITEMS_DOWN)
#define TILE_WIDTH (ITEMS_ACROSS * BLOCK_WIDTH - 2 * HALO)
#define TILE_HEIGHT (ITEMS_DOWN * BLOCK_HEIGHT - 2 * HALO)
#define FOR_BLOCK(x, y) FOR_EACH(y, BLOCK_HEIGHT) FOR_EACH(x, BLOCK_WIDTH)
// The block and the ring of cells around it, which count from 0.
#define FOR_RING(x, y) FOR_EACH(y, BLOCK_HEIGHT + 2) FOR_EACH(x, BLOCK_WIDTH + 2)
#define LOCAL_BARRIER barrier(CLK_LOCAL_MEM_FENCE)

typedef JOIN(int, BLOCK_WIDTH) BlockRow;
#define BLOCK_ROW_2(cells) (int2)(cells[0], cells[1])
#define BLOCK_ROW_4(cells) (int4)(cells[0], cells[1], cells[2], cells[3])

typedef struct {
  int left, top;
  bool owned;
  // This work-item's word of the first slot. A slot has a word for each work-item, so no two share a bank.
  local int* words;
  int cells[STEPPED][BLOCK_HEIGHT][BLOCK_WIDTH];
  int stirred;
} Block;

INLINE bool is_inner(int x, int y, int width, int height, int depth) {
  return x >= depth && y >= depth && x < width - depth && y < height - depth;
}

// Numbers the cells of a rectangle that are within `depth` of its border.
INLINE int border_number(int x, int y, int width, int height, int depth) {
  int const inner_width = width > 2 * depth ? width - 2 * depth : 0;
  int const inner_rows = height > 2 * depth ? height - 2 * depth : 0;
  int const passed = y - depth + (x >= depth + inner_width);
  return y * width + x - inner_width * (passed < 0 ? 0 : passed > inner_rows ? inner_rows : passed);
}

// Which block a cell is in along one axis: -1 for the one before this, 0, or 1.
INLINE int block_of(int place, int side) { return (place >= side) - (place < 0); }

// Where a pass finds a published cell, which may be of a neighbouring block.
INLINE local int* published(Block const* block, int pass, int plane, int x, int y) {
  int const across = block_of(x, BLOCK_WIDTH);
  int const down = block_of(y, BLOCK_HEIGHT);
  int const reach = passes[pass].reach;
  int slot =
      border_number(x - across * BLOCK_WIDTH, y - down * BLOCK_HEIGHT, BLOCK_WIDTH, BLOCK_HEIGHT, reach);
  FOR_EACH(other, STEPPED) {
    if (other < plane && HOLDS(passes[pass].around, other))
      slot += border_number(0, BLOCK_HEIGHT, BLOCK_WIDTH, BLOCK_HEIGHT, reach);
  }
  return block->words + slot * ITEMS + down * ITEMS_ACROSS + across;
}

INLINE void publish(Block const* block, int pass) {
  FOR_EACH(plane, STEPPED) FOR_BLOCK(x, y) {
    if (HOLDS(passes[pass].around, plane) && !is_inner(x, y, BLOCK_WIDTH, BLOCK_HEIGHT, passes[pass].reach))
      *published(block, pass, plane, x, y) = block->cells[plane][y][x];
  }
}

INLINE void look_around(Block const* block, int pass, int x, int y, Site* site) {
  int const reach = passes[pass].reach;
  FOR_EACH(plane, STEPPED)
  FOR_RANGE(dy, -MOST_REACH, MOST_REACH + 1) FOR_RANGE(dx, -MOST_REACH, MOST_REACH + 1) {
    if (!HOLDS(passes[pass].sees, plane) || dx * dx > reach * reach || dy * dy > reach * reach) continue;
    NEAR(site, plane, dx, dy) =
        is_inner(x + dx, y + dy, BLOCK_WIDTH, BLOCK_HEIGHT, 0) ? block->cells[plane][y + dy][x + dx]
        : HOLDS(passes[pass].around, plane) ? *published(block, pass, plane, x + dx, y + dy)
                                            : 0;
  }
}

INLINE bool is_owned(World const* world, Block const* block, int x, int y) {
  return block->owned && block->left + x < world->layout.width && block->top + y < world->layout.height;
}

// Hands the `gains` of the ring to the neighbours, and adds all that is due to the plane that the pass moves.
INLINE void settle_up(Block* block, int pass, int gains[BLOCK_HEIGHT + 2][BLOCK_WIDTH + 2]) {
  FOR_EACH(receiving, 2) {
    FOR_RING(x, y) {
      int const across = block_of(x - 1, BLOCK_WIDTH);
      int const down = block_of(y - 1, BLOCK_HEIGHT);
      int const sides = across * across + down * down;
      if (sides == 0 || (sides == 2 && passes[pass].directions == 4)) continue;
      local int* word = block->words + border_number(x, y, BLOCK_WIDTH + 2, BLOCK_HEIGHT + 2, 1) * ITEMS;
      if (receiving) {
        gains[y - down * BLOCK_HEIGHT][x - across * BLOCK_WIDTH] += word[-down * ITEMS_ACROSS - across];
      } else {
        *word = gains[y][x];
      }
    }
    LOCAL_BARRIER;
  }
  FOR_BLOCK(x, y) block->cells[passes[pass].moves][y][x] += gains[y + 1][x + 1];
}

INLINE void take_pass(World const* world, Block* block, Tally* tally, int pass, uint step, int substep) {
  publish(block, pass);
  LOCAL_BARRIER;
  int written[STEPPED][BLOCK_HEIGHT][BLOCK_WIDTH];
  int gains[BLOCK_HEIGHT + 2][BLOCK_WIDTH + 2];
  FOR_RING(x, y) gains[y][x] = 0;
  FOR_BLOCK(x, y) {
    Site site;
    site.world = world;
    site.row = row_at(world, block->top + y, step);
    site.x = (long)block->left + x;
    look_around(block, pass, x, y, &site);
    Tag const tag = run_pass(pass, &site);
    FOR_EACH(plane, STEPPED) written[plane][y][x] = tag.values[plane];
    gains[y + 1][x + 1] += tag.made - tag.given;
    FOR_EACH(d, 8) gains[y + 1 + y_toward(d)][x + 1 + x_toward(d)] += tag.to[d];
    block->stirred |= stirs(pass, &site, &tag);
    if (COUNTS_TAGS && is_owned(world, block, x, y))
      count_tag(world, tally, tag.moved, tag.made, index_of(world, site.x, site.row.y), block->cells[0][y][x],
                true);
  }
  LOCAL_BARRIER;
  FOR_EACH(plane, STEPPED) FOR_BLOCK(x, y) {
    if (HOLDS(passes[pass].writes, plane)) block->cells[plane][y][x] = written[plane][y][x];
  }
  if (passes[pass].directions > 0) settle_up(block, pass, gains);
  if (!FEEDS || pass != FEEDING_PASS) return;
  FOR_BLOCK(x, y) {
    int const unfed = block->cells[0][y][x];
    block->cells[0][y][x] = feed(world, tally, unfed, index_of(world, block->left + x, block->top + y),
                                 substep, is_owned(world, block, x, y));
    block->stirred |= block->cells[0][y][x] ^ unfed;
  }
}

INLINE void load_block(World const* world, Block* block) {
  FOR_EACH(plane, EVOLVING) FOR_EACH(y, BLOCK_HEIGHT) {
    BlockRow const row =
        *(global BlockRow const*)(world->from[plane] + index_of(world, block->left, block->top + y));
    FOR_EACH(x, BLOCK_WIDTH) block->cells[plane][y][x] = ((int const*)&row)[x];
  }
}

INLINE void store_block(World const* world, Block* block) {
  FOR_EACH(plane, EVOLVING) FOR_EACH(y, BLOCK_HEIGHT) {
    int const index = index_of(world, block->left, block->top + y);
    BlockRow const before = *(global BlockRow const*)(world->from[plane] + index);
    BlockRow const after = JOIN(BLOCK_ROW_, BLOCK_WIDTH)(block->cells[plane][y]);
    FOR_EACH(x, BLOCK_WIDTH) block->stirred |= block->cells[plane][y][x] ^ ((int const*)&before)[x];
    *(global BlockRow*)(world->to[plane] + index) = after;
  }
}

// Sums the group's tallies by rows and then down, so that one work-item posts them all.
INLINE void post_tallies(World const* world, Tally tally, local long* sums) {
  int const item = get_local_id(0);
  sums[2 * item] = tally.added;
  sums[2 * item + 1] = tally.removed;
  LOCAL_BARRIER;
  if (item < 2 * ITEMS_DOWN) {
    for (int i = item + 2 * ITEMS_DOWN; i < 2 * ITEMS; i += 2 * ITEMS_DOWN) sums[item] += sums[i];
  }
  LOCAL_BARRIER;
  tally.added = tally.removed = 0;
  for (int i = 0; i < ITEMS_DOWN && item == 0; ++i) {
    tally.added += sums[2 * i];
    tally.removed += sums[2 * i + 1];
  }
  post_tally(world, &tally);
}

// A tile is no larger than two patches each way, so it meets at most three.
INLINE bool is_awake(global uchar const* awake, int2 patches, int2 corner) {
  int2 const last = min((corner + (int2)(TILE_WIDTH, TILE_HEIGHT) - 1) / patch_side, patches - 1);
  int found = 0;
  FOR_EACH(down, 3) FOR_EACH(across, 3) {
    int2 const patch = min(corner / patch_side + (int2)(across, down), last);
    found |= awake[patch.y * patches.x + patch.x];
  }
  return found != 0;
}

// `busy` starts as 0. In patches, each row of groups is one group, and takes one of the tiles that are
// `listed`.
kernel __attribute__((reqd_work_group_size(ITEMS, 1, 1))) void tiles(WORLD_ARGUMENTS,
                                                                     global uchar const* awake,
                                                                     global uchar* busy, int2 patches,
                                                                     global int2 const* listed, int first_row,
                                                                     uint step, int substep, int count) {
  // The outermost work-items read neighbours that are not there, so there is a margin at each end.
  local int words[SLOTS * ITEMS + 4 * ITEMS_ACROSS] __attribute__((aligned(8)));

  World const world = WORLD;
  int const row = first_row + get_group_id(1);
  int2 const corner =
      (IN_PATCHES ? listed[row] : (int2)(get_group_id(0), row)) * (int2)(TILE_WIDTH, TILE_HEIGHT);
  // The same for the whole group, so the barriers below are safe.
  if (!is_awake(awake, patches, corner)) return;

  uint const item = get_local_id(0);
  int const x = item % ITEMS_ACROSS * BLOCK_WIDTH - HALO;
  int const y = item / ITEMS_ACROSS * BLOCK_HEIGHT - HALO;
  Block block;
  // One that lies too far off the board to matter works on cells that are nearer.
  block.left = min(corner.x + x, (layout.width + HALO + 2 * BLOCK_WIDTH) & -BLOCK_WIDTH);
  block.top = min(corner.y + y, layout.height + HALO + 2 * BLOCK_HEIGHT);
  block.owned = is_inner(x, y, TILE_WIDTH, TILE_HEIGHT, 0) && block.left < layout.width &&
                block.top < layout.height &&
                (!IN_PATCHES || is_held(index_of(&world, block.left, block.top)));
  block.words = words + 2 * ITEMS_ACROSS + item;
  block.stirred = 0;
  load_block(&world, &block);

  Tally tally = EMPTY_TALLY;
  PLAIN_LOOP for (int done = 0; done < (MOST_STEPS == 1 ? 1 : count); ++done) {
    // NVIDIA's compiler will not unroll a loop this long, and would keep registers for every pass at once.
#define TAKE_PASS(number, name) take_pass(&world, &block, &tally, number, step + done, substep + done);
    FOR_PASSES(TAKE_PASS)
  }

  if (block.owned) {
    store_block(&world, &block);
    if (block.stirred != 0) busy[block.top / patch_side * patches.x + block.left / patch_side] = 1;
  }
  if (FEEDS || MAKES_SAND) post_tallies(&world, tally, (local long*)words);
  // Without this, PoCL takes the branches above as part of the early return, and has all work-items follow
  // the first.
  LOCAL_BARRIER;
}
