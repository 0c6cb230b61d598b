// What every schedule does around a rule: sources, the ledger and the flow layer.
//
// A rule supplies Tag, tag_cell, transfer (what goes to one neighbour), given (the cell's net loss), moved,
// is_unstable, and pack and unpack for schedules that store tags.
//
// Schedules that work on overlapping blocks compute a cell more than once. It is `owned` in only one of
// those places, and counted there.

typedef struct {
  Totals added, removed;
  Cells overflow;
} Tally;

#define EMPTY_TALLY \
  { (Totals)(0), (Totals)(0), NOTHING }

INLINE void count_change(Tally* tally, Cells change, Cells height, Cells owned) {
  change = owned ? change : NOTHING;
  tally->added += CONVERT(long, most(change, NOTHING));
  tally->removed -= CONVERT(long, least(change, NOTHING));
  tally->overflow |= change != 0 && (height > HEIGHT_LIMIT || height < -HEIGHT_LIMIT);
}

// Call for cells of which at least one is owned, and none is owned by another block.
INLINE void count_tag(World const* world, Tally* tally, Cells amount_moved, Cells sediment, int index,
                      Cells height, Cells owned) {
  if (HAS_SEDIMENTATION) count_change(tally, sediment, height, owned);
  if (HAS_FLOW) *(global Reals*)(world->flow + index) += TO_REALS(amount_moved);
}

// The last part of a substep. A frame's source is spread as a quotient on every substep and the remainder
// on the first ones, so a source that has stopped acting stays so until the next frame, and may sleep.
INLINE Cells feed(World const* world, Tally* tally, Cells height, int index, int substep, Cells owned) {
  if (!HAS_SOURCES) return height;
  Cells const remainder = LOAD(int, world->source_remainder + index);
  Cells change = LOAD(int, world->source + index);
  change = remainder > substep ? change + 1 : remainder < -substep ? change - 1 : change;
  if (HAS_BEDROCK) change = most(change, LOAD(int, world->bedrock + index) - height);
  change = IS_WALL(height) ? NOTHING : change;
  count_change(tally, change, height + change, owned);
  return height + change;
}

INLINE void post_tally(World const* world, Tally const* tally) {
  if (!HAS_SOURCES && !HAS_SEDIMENTATION) return;
  long added = 0;
  long removed = 0;
  for (int lane = 0; lane < LANES; ++lane) {
    added += ((long const*)&tally->added)[lane];
    removed += ((long const*)&tally->removed)[lane];
  }
  add_to_total(world->ledger + LEDGER_ADDED, added);
  add_to_total(world->ledger + LEDGER_REMOVED, removed);
  if (any_set(tally->overflow)) atomic_or(world->ledger + LEDGER_OVERFLOW, 1);
}

// Writes 1 to `mask` where a cell is unstable and 0 elsewhere, and sets `found` if any is. Each work-item
// takes `span` cells of a row.
kernel void survey(WORLD_ARGUMENTS, global int const* heights, global uchar* mask, global uint* found,
                   int span, float rest_ratio) {
  World const world = WORLD;
  Row const row = row_at(&world, get_global_id(1), 0);
  int const first = get_global_id(0) * span;
  Cells seen = NOTHING;
  for (int x = first; x < min(first + span, scene.width); x += LANES) {
    global int const* here = heights + row.index + x;
    READ_SITE(site, &world, row, x, here - scene.stride, here, here + scene.stride);
    Cells const unstable = is_unstable(tag_cell(&site), rest_ratio) & 1;
    *(global WIDE(uchar)*)(mask + row.index + x) = CONVERT(uchar, unstable);
    seen |= unstable;
  }
  if (any_set(seen)) atomic_or(found, 1);
}
