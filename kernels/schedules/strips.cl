// The CPU schedule: a few long-lived work-items take blocks of the board from a queue, and stream each
// block's rows through rings that stay in cache, MOST_STEPS steps at once. rings.cl draws them.
//
// Tag and transfer are fused: a row's tags never leave registers, and what they send is summed into the rows
// above and below at once. A block is read with HALO more columns on each side, which the steps spoil.

#if LANES == 32
#define FROM_LEFT(previous, v) __builtin_shufflevector(previous, v, LANES_FROM(31))
#define FROM_RIGHT(v, next) __builtin_shufflevector(v, next, LANES_FROM(1))
#elif LANES == 16
#define FROM_LEFT(previous, v) (Amounts)(previous.sf, v.s012, v.s3456, v.s789abcde)
#define FROM_RIGHT(v, next) (Amounts)(v.s12345678, v.s9abc, v.sdef, next.s0)
#elif LANES == 8
#define FROM_LEFT(previous, v) (Amounts)(previous.s7, v.s012, v.s3456)
#define FROM_RIGHT(v, next) (Amounts)(v.s1234, v.s567, next.s0)
#else
#define FROM_LEFT(previous, v) (previous)
#define FROM_RIGHT(v, next) (next)
#endif

// Under PoCL the standard prefetch() does nothing.
#if ON_PROCESSOR && !IN_PATCHES
#define FETCH(pointer) __builtin_prefetch((void const*)(size_t)(pointer), 0, 2)
#else
#define FETCH(pointer)
#endif
// Each stage brings one part of a row into cache. There are two rows to bring for each evolving plane.
#define FETCHED_PARTS (MOST_STEPS * PASSES >= 4 * EVOLVING ? 2 : 1)

// A short rule is one long chain of dependent operations. Where there are registers to spare, its reading or
// its sending is moved to another round of the loop, so that the processor has something else to do
// meanwhile.
#define SENDS_LATE (IN_GRAINS && LANES == 32)
#define READS_EARLY (PASSES == 1 && DIRECTIONS == 4 && LANES == 32 && !IN_GRAINS)

#define VECTOR(row, x) (*(global Cells*)((row) + (x)))

// Until a row is finished, it holds only what it has gained.
#define GAINS(row, x) (*(global Amounts*)((row) + (x)))

// What one row of tags sends to one row of cells, while the sweep moves right.
typedef struct {
  Amounts sum, leftward, rightward;
} Inflow;

// Takes what the next vector sends, and returns all that reaches the vector before it.
INLINE Amounts gather(Inflow* inflow, Amounts leftward, Amounts straight, Amounts rightward) {
  Amounts const complete = inflow->sum + FROM_RIGHT(inflow->leftward, leftward);
  inflow->sum = straight + FROM_LEFT(inflow->rightward, rightward);
  inflow->leftward = leftward;
  inflow->rightward = rightward;
  return complete;
}

// The three rows that one row of tags sends to, and the first of them as it was.
typedef struct {
  global int *above, *level, *below;
  global int const* old_above;
  Inflow upward, sideways, downward;
} Outlets;

INLINE void finish_above(World const* world, Outlets const* out, long x, Amounts arriving) {
#if IN_GRAINS
  VECTOR(out->above, x) =
      VECTOR(out->old_above, x) + CONVERT(int, GAINS(out->above, x) + arriving) * grain(world);
#else
  VECTOR(out->above, x) = VECTOR(out->old_above, x) + GAINS(out->above, x) + arriving;
#endif
}

// Sends the tags at column x on their way. What goes sideways is complete one vector later, when the tag on
// the right is known, and without diagonals nothing else has to wait. So the last call is with empty tags.
INLINE void deliver(World const* world, Outlets* out, int directions, Tag const* tag, long x) {
  long const done = x - LANES;
  Amounts const* to = tag->to;
  Amounts kept = GAINS(out->level, x) - tag->given;
#if !IN_GRAINS
  kept += tag->made;
#endif
  GAINS(out->level, done) = gather(&out->sideways, to[LEFT], kept, to[RIGHT]);
  if (directions == 4) {
    finish_above(world, out, x, to[UP]);
    GAINS(out->below, x) = to[DOWN];
  } else {
    finish_above(world, out, done, gather(&out->upward, to[UP_LEFT], to[UP], to[UP_RIGHT]));
    GAINS(out->below, done) = gather(&out->downward, to[DOWN_LEFT], to[DOWN], to[DOWN_RIGHT]);
  }
}

// Runs one stage along row y. If `record`, its tags are kept for `account`. Meanwhile the cells at
// `wanted_soon` are brought into cache.
INLINE void sweep(World const* world, Block const* block, Row row, int y, int step, int pass, bool record,
                  global int const* wanted_soon) {
  global int const* inputs[STEPPED][2 * MOST_REACH + 1];
  global int* outputs[STEPPED];
  FOR_EACH(plane, STEPPED) {
    FOR_RANGE(dy, -MOST_REACH, MOST_REACH + 1)
    inputs[plane][MOST_REACH + dy] = input_row(world, block, step, pass, plane, y + dy);
    outputs[plane] = ring_row(block, step, pass, plane, y);
  }
  int const directions = passes[pass].directions;
  int const moves = passes[pass].moves;
  Outlets out = {ring_row(block, step, pass, moves, y - 1), outputs[moves],
                 ring_row(block, step, pass, moves, y + 1),
                 input_row(world, block, step, pass, moves, y - 1)};

  long x = block->left - HALO;
  Tag late = {0};
  READ_SITE(early, world, row, x, passes[pass].sees, passes[pass].reach,
            LOAD(int, inputs[plane][MOST_REACH + dy] + x + dx));
  for (; x != block->right + HALO; x += LANES) {
    long const ahead = x + READS_EARLY * LANES;
    READ_SITE(read, world, row, ahead, passes[pass].sees, passes[pass].reach,
              LOAD(int, inputs[plane][MOST_REACH + dy] + ahead + dx));
    Site site = read;
    if (READS_EARLY) {
      site = early;
      early = read;
    }
    site.x = x;
    Tag const tag = run_pass(pass, &site);
    FETCH(wanted_soon);
    wanted_soon += LANES / FETCHED_PARTS;

    if (record) {
      VECTOR(scratch_row(block, STIRRED), x) = stirs(pass, &site, &tag);
      if (HAS_FLOW) VECTOR(scratch_row(block, MOVED), x) = tag.moved;
      if (MAKES_SAND) VECTOR(scratch_row(block, MADE), x) = tag.made;
    }
    FOR_EACH(plane, STEPPED) {
      if (HOLDS(passes[pass].writes, plane)) VECTOR(outputs[plane], x) = tag.values[plane];
    }
    if (directions > 0) deliver(world, &out, directions, SENDS_LATE ? &late : &tag, x - SENDS_LATE * LANES);
    late = tag;
  }
  Tag const empty = {0};
  if (SENDS_LATE && directions > 0) deliver(world, &out, directions, &late, x - LANES);
  if (directions > 0) deliver(world, &out, directions, &empty, x);
}

// Does the books for the tags that the last sweep recorded.
INLINE void account(World const* world, Block const* block, Tally* tally, global int const* heights, int y) {
  for (int x = block->left; x < block->right; x += LANES) {
    if (IN_PATCHES && !is_held(index_of(world, x, y))) continue;
    count_tag(world, tally, VECTOR(scratch_row(block, MOVED), x), VECTOR(scratch_row(block, MADE), x),
              index_of(world, x, y), VECTOR(heights, x), LANE_NUMBERS < world->layout.width - x);
    VECTOR(scratch_row(block, ACTIVITY), x) |= VECTOR(scratch_row(block, STIRRED), x);
  }
}

INLINE void feed_row(World const* world, Block const* block, Tally* tally, global int* heights, int y,
                     int substep) {
  int const owned_right = y >= block->top && y < block->bottom ? min(block->right, world->layout.width) : 0;
  for (int x = block->left - HALO; x < block->right + HALO; x += LANES) {
    Cells const owned = LANE_NUMBERS >= block->left - x && LANE_NUMBERS < owned_right - x;
    Cells const unfed = VECTOR(heights, x);
    Cells const fed = feed(world, tally, unfed, index_of(world, x, y), substep, owned);
    VECTOR(heights, x) = fed;
    VECTOR(scratch_row(block, ACTIVITY), x) |= owned ? fed ^ unfed : NOTHING;
  }
}

// Brings a row of the patches into the rings from which the first step reads.
INLINE void gather_row(World const* world, Block const* block, int y) {
  for (int x = block->left - HALO; x < block->right + HALO; x += LANES) {
    int const index = index_of(world, x, y);
    FOR_EACH(plane, EVOLVING)
    VECTOR(ring_row(block, -1, last_to_change(plane, PASSES), plane, y), x) =
        VECTOR(world->from[plane], index);
  }
}

INLINE void scatter_row(World const* world, Block const* block, int count, int y) {
  for (int x = block->left; x < block->right; x += LANES) {
    int const index = index_of(world, x, y);
    if (!is_held(index)) continue;
    Cells changes = NOTHING;
    FOR_EACH(plane, EVOLVING) {
      Cells const finished = VECTOR(input_row(world, block, count - 1, PASSES, plane, y), x);
      changes |= finished ^ VECTOR(world->from[plane], index);
      VECTOR(world->to[plane], index) = finished;
    }
    VECTOR(scratch_row(block, ACTIVITY), x) |= changes;
  }
}

// Writes out a row that `count` steps have finished.
INLINE void store_row(World const* world, Block const* block, int count, int y) {
  if (IN_PATCHES) return scatter_row(world, block, count, y);
  int const index = index_of(world, 0, y);
  FOR_EACH(plane, EVOLVING) {
    global int const* from = input_row(world, block, count - 1, PASSES, plane, y);
    for (int x = block->left; x < block->right; x += LANES)
      VECTOR(world->to[plane] + index, x) = VECTOR(from, x);
    if (!block->watched) continue;
    for (int x = block->left; x < block->right; x += LANES)
      VECTOR(scratch_row(block, ACTIVITY), x) |= VECTOR(from, x) ^ VECTOR(world->from[plane] + index, x);
  }
}

// At the foot of a row of patches, says which of them were busy.
INLINE void report_patches(Block const* block, global uchar* busy) {
  for (int x = block->left; x < block->right; x += patch_side) {
    Cells seen = NOTHING;
    for (int part = x; part < x + patch_side; part += LANES) {
      seen |= VECTOR(scratch_row(block, ACTIVITY), part);
      VECTOR(scratch_row(block, ACTIVITY), part) = NOTHING;
    }
    busy[x / patch_side] = any_set(seen);
  }
}

#define WANT_CONTROL(type, name) \
  if (turn == later++) wanted = (global int const*)world->name + index_of(world, x, next_read - 1);

// A stage's share of the next row that the block will read, or of the next that it will write.
INLINE global int const* wanted_by(World const* world, Block const* block, int stage, int next_read,
                                   int next_written) {
  int const x = block->left - HALO + stage % FETCHED_PARTS * ((block->right - block->left) / 2 + HALO);
  int const turn = stage / FETCHED_PARTS;
  global int const* wanted = world->to[0] + index_of(world, x, next_written);
  FOR_EACH(plane, EVOLVING) {
    if (turn == plane) wanted = world->from[plane] + index_of(world, x, next_read);
    if (turn == EVOLVING + plane) wanted = world->to[plane] + index_of(world, x, next_written);
  }
  int later = 2 * EVOLVING;
  FOR_USED_CONTROLS(WANT_CONTROL)
  return wanted;
}

INLINE void run_block(World const* world, Block const* block, Tally* tally, global uchar* busy,
                      int patches_across, uint first_step, int substep, int count) {
  for (int x = block->left; x < block->right; x += LANES) VECTOR(scratch_row(block, ACTIVITY), x) = NOTHING;
  int const lead = margin_of(0, count - 1);

  // A stage runs as many rows ahead of the finished one as its margin, and starts as many above the block.
  int gathered = block->top - lead - passes[0].reach;
  for (int finished = block->top - 2 * lead; finished < block->bottom; ++finished) {
    while (IN_PATCHES && gathered <= finished + lead + passes[0].reach) gather_row(world, block, gathered++);
    for (int step = 0; step < count; ++step) {
      FOR_EACH(pass, PASSES) {
        int const margin = margin_of(pass, count - 1 - step);
        int const y = finished + margin;
        if (y < block->top - margin) continue;
        global int const* wanted_soon = wanted_by(world, block, step * PASSES + pass,
                                                  finished + lead + passes[0].reach + 1, max(finished, 0));
        bool const owned = y >= block->top && y < block->bottom;
        Row row = row_at(world, y, first_step + step);
        // A short rule gets up to three copies of the loop, so that neither recording nor breaking a tie
        // costs the others anything. In a long rule one more branch does not show, and one copy builds
        // sooner.
        bool const records = COUNTS_TAGS || (block->watched && step == count - 1);
        if (records || PASSES > 2) {
          sweep(world, block, row, y, step, pass, records, wanted_soon);
          if (records && owned) account(world, block, tally, input_row(world, block, step, pass, 0, y), y);
        } else if (passes[pass].alternates && row.parity) {
          row.parity = 1;
          sweep(world, block, row, y, step, pass, false, wanted_soon);
        } else {
          row.parity = 0;
          sweep(world, block, row, y, step, pass, false, wanted_soon);
        }
        int const done = y - (passes[pass].directions > 0);
        if (FEEDS && pass == FEEDING_PASS)
          feed_row(world, block, tally, ring_row(block, step, pass, 0, done), done, substep + step);
      }
    }
    if (finished < block->top) continue;
    store_row(world, block, count, finished);
    if (block->watched && (finished % patch_side == patch_side - 1 || finished == block->bottom - 1))
      report_patches(block, busy + finished / patch_side * patches_across);
  }
}

// `block_size` is in patches. The blocks are those that are `listed`, or with no list all of them.
// `next_block` counts up from `first_block` as the workers take blocks, each
// in at most `turns` turns. Each worker has `scratch_rows` rows of PITCH cells.
// `watch_all` has even the blocks that are busy all over checked for rest. Where BANDS is over 1, a block
// is one patch, which is taken in so many bands of rows and never sleeps.
kernel void strips(WORLD_ARGUMENTS, global uchar const* awake, global uchar* busy, global int* scratch,
                   int scratch_rows, global uint* next_block, uint first_block, int2 patches, int2 block_size,
                   global int2 const* listed, int blocks, uint step, int substep, int count, int watch_all,
                   int turns) {
  World const world = WORLD;
  int const across = (patches.x + block_size.x - 1) / block_size.x;
  scratch += get_global_id(0) * PITCH * scratch_rows;
  Tally tally = EMPTY_TALLY;

  for (int taken; turns-- > 0 && (taken = atomic_inc(next_block) - first_block) < blocks * BANDS;) {
    int const band = taken % BANDS;
    taken /= BANDS;
    // Shrink the block to the patches in it that are awake.
    int2 const corner = (IN_PATCHES ? listed[taken] : (int2)(taken % across, taken / across)) * block_size;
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
    Block const block = {low.x * patch_side,
                         low.y * patch_side + band * (patch_side / BANDS),
                         high.x * patch_side,
                         min(high.y * patch_side - (BANDS - 1 - band) * (patch_side / BANDS), layout.height),
                         watched && BANDS == 1,
                         scratch + 2 * plane_padding + HALO - low.x * patch_side};
    run_block(&world, &block, &tally, busy, patches.x, step, substep, count);
  }
  post_tally(&world, &tally);
}
