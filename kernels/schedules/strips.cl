// The CPU schedule: a few long-lived work-items take blocks of the map from a queue, and stream each block's
// rows through a small ring that stays in cache.
//
// Up to MOST_SUBSTEPS substeps run over the ring at once, each two rows behind the one before. Tag and
// transfer are fused: a row's tags never leave registers, and what they send is summed into the rows above
// and below at once. A substep reads two cells out, so a block is read with a halo of two cells a substep.

#define HALO (2 * MOST_SUBSTEPS)
#define RING_ROWS (2 * MOST_SUBSTEPS + 1)

#if LANES == 32
#define EIGHT_FROM(n) n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6, n + 7
#define LANES_FROM(n) EIGHT_FROM(n), EIGHT_FROM(n + 8), EIGHT_FROM(n + 16), EIGHT_FROM(n + 24)
#define FROM_LEFT(previous, v) __builtin_shufflevector(previous, v, LANES_FROM(31))
#define FROM_RIGHT(v, next) __builtin_shufflevector(v, next, LANES_FROM(1))
#define LANE_NUMBERS ((Cells){LANES_FROM(0)})
#elif LANES == 16
#define FROM_LEFT(previous, v) (Cells)(previous.sf, v.s012, v.s3456, v.s789abcde)
#define FROM_RIGHT(v, next) (Cells)(v.s12345678, v.s9abc, v.sdef, next.s0)
#define LANE_NUMBERS (Cells)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
#else
#define FROM_LEFT(previous, v) (Cells)(previous.s7, v.s012, v.s3456)
#define FROM_RIGHT(v, next) (Cells)(v.s1234, v.s567, next.s0)
#define LANE_NUMBERS (Cells)(0, 1, 2, 3, 4, 5, 6, 7)
#endif

// Under PoCL the standard prefetch() does nothing.
#if defined(__x86_64__) || defined(__aarch64__)
#define FETCH(pointer) __builtin_prefetch((void const*)(size_t)(pointer), 0, 2)
#else
#define FETCH(pointer)
#endif

#define VECTOR(row, x) (*(global Cells*)((row) + (x)))

// What one row of tags sends to one row of cells, while the sweep moves right.
typedef struct {
  Cells sum, leftward, rightward;
} Inflow;

// Takes what the next vector sends, and returns all that reaches the vector before it.
INLINE Cells gather(Inflow* inflow, Cells leftward, Cells straight, Cells rightward) {
  Cells const complete = inflow->sum + FROM_RIGHT(inflow->leftward, leftward);
  inflow->sum = straight + FROM_LEFT(inflow->rightward, rightward);
  inflow->leftward = leftward;
  inflow->rightward = rightward;
  return complete;
}

// A worker's scratch rows, all indexed by map column, and the part of the map that it owns.
typedef struct {
  int left, top, right, bottom;  // left and right are on patch borders
  bool watched;                  // false leaves its patches marked busy, unchecked
  int pitch;
  global int* scratch;
} Block;

INLINE global int* scratch_row(Block const* block, int row) { return block->scratch + row * block->pitch; }
INLINE global int* ring_row(Block const* block, int y) { return scratch_row(block, (y + PAD) % RING_ROWS); }
// Non-zero in the columns where something has happened since the last patch border.
INLINE global int* activity_row(Block const* block) { return scratch_row(block, RING_ROWS); }
INLINE global int* moved_row(Block const* block) { return scratch_row(block, RING_ROWS + 1); }
INLINE global int* given_row(Block const* block) { return scratch_row(block, RING_ROWS + 2); }
INLINE global int* pending_row(Block const* block, int stage) {
  return scratch_row(block, RING_ROWS + 3 + 2 * stage);
}
INLINE global int* falling_row(Block const* block, int stage) {
  return scratch_row(block, RING_ROWS + 4 + 2 * stage);
}

// The three rows that one row of tags sends to.
typedef struct {
  global int* above;    // receives its final heights
  global int* pending;  // holds the row above, short of what it gets from below; receives this row likewise
  global int* falling;  // holds what the row above sent down; receives what this row sends down
  Inflow upward, level, downward;
} Outlets;

// Sends the tags at column x on their way. What goes sideways is complete one vector later, when the tag on
// the right is known, and without diagonals nothing else has to wait. So the last call is with empty tags.
INLINE void deliver(Outlets* out, Tag tag, Cells height, long x) {
  long const done = x - LANES;
  Cells const kept = height - given(tag);
#if DIRECTIONS == 4
  VECTOR(out->above, x) = VECTOR(out->pending, x) + transfer(tag, UP);
  VECTOR(out->pending, done) =
      gather(&out->level, transfer(tag, LEFT), kept + VECTOR(out->falling, x), transfer(tag, RIGHT));
  VECTOR(out->falling, x) = transfer(tag, DOWN);
#else
  VECTOR(out->above, done) = VECTOR(out->pending, done) + gather(&out->upward, transfer(tag, UP_LEFT),
                                                                 transfer(tag, UP), transfer(tag, UP_RIGHT));
  VECTOR(out->pending, done) =
      VECTOR(out->falling, done) + gather(&out->level, transfer(tag, LEFT), kept, transfer(tag, RIGHT));
  VECTOR(out->falling, done) =
      gather(&out->downward, transfer(tag, DOWN_LEFT), transfer(tag, DOWN), transfer(tag, DOWN_RIGHT));
#endif
}

// Tags row y, which finishes the transfer for row y - 1. If `record`, what each cell moved and gave is kept
// for `account`. Meanwhile half a row at `wanted_soon` is brought into cache.
INLINE void sweep(World const* world, Block const* block, Row row, int y, int stage, bool record,
                  global int const* heights, global int const* wanted_soon) {
  Outlets out = {ring_row(block, y - 1), pending_row(block, stage), falling_row(block, stage)};
  // The first substep reads the map itself, and the others what the one before left in the ring.
  global int const* here = stage == 0 ? heights + row.index : ring_row(block, y);
  global int const* above = stage == 0 ? here - world->scene.stride : out.above;
  global int const* below = stage == 0 ? here + world->scene.stride : ring_row(block, y + 1);
  long x = block->left - HALO;
  for (; x != block->right + HALO; x += LANES) {
    READ_SITE(site, world, row, x, above + x, here + x, below + x);
    Tag const tag = tag_cell(&site);
    FETCH(wanted_soon);
    wanted_soon += LANES / 2;
    if (record) {
      VECTOR(moved_row(block), x) = moved(tag);
      if (HAS_SEDIMENTATION) VECTOR(given_row(block), x) = given(tag);
    }
    deliver(&out, tag, site.heights[HERE], x);
  }
  Tag const empty = {0};
  deliver(&out, empty, NOTHING, x);
}

// Does the books for the tags that the last sweep recorded.
INLINE void account(World const* world, Block const* block, Tally* tally, global int const* heights, int y) {
  if (y < block->top || y >= block->bottom) return;
  for (int x = block->left; x < block->right; x += LANES) {
    Cells const amount = VECTOR(moved_row(block), x);
    Cells const sediment = HAS_SEDIMENTATION ? amount - VECTOR(given_row(block), x) : NOTHING;
    count_tag(world, tally, amount, sediment, index_of(world, x, y), VECTOR(heights, x),
              LANE_NUMBERS < world->scene.width - x);
    VECTOR(activity_row(block), x) |= amount | sediment;
  }
}

INLINE void feed_row(World const* world, Block const* block, Tally* tally, int y, int substep) {
  global int* heights = ring_row(block, y);
  int const owned_right = y >= block->top && y < block->bottom ? min(block->right, world->scene.width) : 0;
  for (int x = block->left - HALO; x < block->right + HALO; x += LANES) {
    Cells const owned = LANE_NUMBERS >= block->left - x && LANE_NUMBERS < owned_right - x;
    Cells const unfed = VECTOR(heights, x);
    Cells const fed = feed(world, tally, unfed, index_of(world, x, y), substep, owned);
    VECTOR(heights, x) = fed;
    VECTOR(activity_row(block), x) |= owned ? fed ^ unfed : NOTHING;
  }
}

// Writes out a finished row, and at the foot of a row of patches says which of them were busy.
INLINE void store_row(World const* world, Block const* block, global int const* heights, global int* result,
                      global uchar* busy, int y) {
  int const index = index_of(world, 0, y);
  global int const* from = ring_row(block, y);
  for (int x = block->left; x < block->right; x += LANES) VECTOR(result + index, x) = VECTOR(from, x);
  if (!block->watched) return;

  global int* activity = activity_row(block);
  for (int x = block->left; x < block->right; x += LANES)
    VECTOR(activity, x) |= VECTOR(from, x) ^ VECTOR(heights + index, x);
  if (y % PATCH != PATCH - 1 && y != block->bottom - 1) return;
  for (int x = block->left; x < block->right; x += PATCH) {
    Cells seen = NOTHING;
    for (int part = x; part < x + PATCH; part += LANES) {
      seen |= VECTOR(activity, part);
      VECTOR(activity, part) = NOTHING;
    }
    busy[x / PATCH] = any_set(seen);
  }
}

INLINE void run_block(World const* world, Block const* block, Tally* tally, global int const* heights,
                      global int* result, global uchar* busy, int patches_across, uint step, int substep,
                      int count) {
  int const first = block->top - 2 * count;
  for (int x = block->left; x < block->right; x += LANES) VECTOR(activity_row(block), x) = NOTHING;

  for (int lead = first + 1; lead < block->bottom + 2 * count - 1; ++lead) {
    int const finished = lead - 2 * count + 1;
    // Each substep starts two rows further down than the one before, and runs two rows behind it.
    for (int stage = 0; stage < count && lead >= first + 1 + 4 * stage; ++stage) {
      int const y = lead - 2 * stage;
      int const part = block->left - HALO + stage % 2 * ((block->right - block->left) / 2 + HALO);
      global int const* wanted_soon = stage < 2 ? heights + index_of(world, part, lead + 2)
                                                : result + index_of(world, part, max(finished, 0));
      bool const record = HAS_FLOW || HAS_SEDIMENTATION || (block->watched && stage == count - 1);
      Row row = row_at(world, y, step + stage);
      // Three copies of the loop, so that neither recording nor breaking a tie costs the others anything.
      if (record) {
        sweep(world, block, row, y, stage, true, heights, wanted_soon);
        account(world, block, tally, stage == 0 ? heights + row.index : ring_row(block, y), y);
      } else if (RULE_USES_PARITY && row.parity) {
        row.parity = 1;
        sweep(world, block, row, y, stage, false, heights, wanted_soon);
      } else {
        row.parity = 0;
        sweep(world, block, row, y, stage, false, heights, wanted_soon);
      }
      if (HAS_SOURCES) feed_row(world, block, tally, y - 1, substep + stage);
    }
    if (finished >= block->top)
      store_row(world, block, heights, result, busy + finished / PATCH * patches_across, finished);
  }
}

// `block_size` is in patches. `next_block` counts up from `first_block` as the workers take blocks, each
// in at most `turns` turns.
// `watch_all` has even the blocks that are busy all over checked for rest.
kernel void strips(WORLD_ARGUMENTS, global int const* heights, global int* result, global uchar const* awake,
                   global uchar* busy, global int* scratch, global uint* next_block, uint first_block,
                   int2 patches, int2 block_size, uint step, int substep, int count, int watch_all,
                   int turns) {
  World const world = WORLD;
  int2 const blocks = (patches + block_size - 1) / block_size;
  int const pitch = block_size.x * PATCH + 4 * PAD + 16;
  scratch += get_global_id(0) * pitch * (RING_ROWS + 3 + 2 * MOST_SUBSTEPS);
  Tally tally = EMPTY_TALLY;

  for (int taken; turns-- > 0 && (taken = atomic_inc(next_block) - first_block) < blocks.x * blocks.y;) {
    // Shrink the block to the patches in it that are awake.
    int2 const corner = (int2)(taken % blocks.x, taken / blocks.x) * block_size;
    int2 low = patches;
    int2 high = (int2)(0);
    // Watching for rest takes a twentieth of the time, so a block that is busy all over is seldom watched.
    bool watched = watch_all;
    for (int y = corner.y; y < min(corner.y + block_size.y, patches.y); ++y) {
      for (int x = corner.x; x < min(corner.x + block_size.x, patches.x); ++x) {
        watched |= !busy[y * patches.x + x];
        if (!awake[y * patches.x + x]) continue;
        low = min(low, (int2)(x, y));
        high = max(high, (int2)(x, y) + 1);
      }
    }
    if (high.x == 0) continue;
    Block const block = {low.x * PATCH,
                         low.y * PATCH,
                         high.x * PATCH,
                         min(high.y * PATCH, scene.height),
                         watched,
                         pitch,
                         scratch + 2 * PAD + HALO - low.x * PATCH};
    run_block(&world, &block, &tally, heights, result, busy, patches.x, step, substep, count);
  }
  post_tally(&world, &tally);
}
