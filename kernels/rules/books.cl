// What happens to the heights around every rule: sources, the ledger and the flow layer.
//
// Schedules that work on overlapping blocks compute a cell more than once. It is `owned` in only one of
// those places, and counted there.

// Only a rule whose sand can blow over the border defines this.
#ifndef HAS_OPEN_EDGES
#define HAS_OPEN_EDGES 0
#endif
// Whether a tag may make sand, or destroy it.
#define MAKES_SAND (HAS_SEDIMENTATION || HAS_OPEN_EDGES)
// Whether `count_tag` and `feed` do anything.
#define COUNTS_TAGS (HAS_FLOW || MAKES_SAND)
#define FEEDS HAS_SOURCE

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
  tally->overflow |= change != 0 && (height > height_limit || height < -height_limit);
}

// Call for cells of which at least one is owned, and none is owned by another block.
INLINE void count_tag(World const* world, Tally* tally, Cells moved, Cells made, int index, Cells height,
                      Cells owned) {
  if (MAKES_SAND) count_change(tally, made, HAS_SEDIMENTATION ? height : NOTHING, owned);
  if (HAS_FLOW) STORE(float, world->flow + index, LOAD(float, world->flow + index) + TO_REALS(moved));
}

#if HAS_CLOCK
// What a frame's source has given by the start of a step.
INLINE Cells supplied_before(Ticks const* clock, Cells total, int substep) {
  int const tick = clock->first_tick + substep * clock->ticks;
  // Short of 1, or the rounding of a large total could overshoot it.
  float const share = min((float)tick * clock->tick_share, 0.999999f);
  return tick >= clock->frame_ticks ? total : TO_CELLS(TO_REALS(total) * share);
}

// Steps differ in length, and each gets its share.
INLINE Cells supply(World const* world, int index, int substep) {
  Ticks const* clock = &world->constants.clock;
  Cells const total = LOAD(int, world->source + index);
  return total == drain_rate
             ? total
             : supplied_before(clock, total, substep + 1) - supplied_before(clock, total, substep);
}
#else
// A frame's source is spread as a quotient on every substep and the remainder on the first ones, so a source
// that has stopped acting stays so until the next frame, and may sleep.
INLINE Cells supply(World const* world, int index, int substep) {
  Cells const remainder = LOAD(int, world->source_remainder + index);
  Cells const quotient = LOAD(int, world->source + index);
  return remainder > substep ? quotient + 1 : remainder < -substep ? quotient - 1 : quotient;
}
#endif

// Follows the last pass of a step that changes the heights.
INLINE Cells feed(World const* world, Tally* tally, Cells height, int index, int substep, Cells owned) {
  if (!FEEDS) return height;
  Cells change = supply(world, index, substep);
  if (HAS_BEDROCK) change = most(change, LOAD(int, world->bedrock + index) - height);
  change = IS_WALL(height) ? NOTHING : change;
  count_change(tally, change, height + change, owned);
  return height + change;
}

INLINE void post_tally(World const* world, Tally const* tally) {
  if (!FEEDS && !MAKES_SAND) return;
  long added = 0;
  long removed = 0;
  for (int lane = 0; lane < LANES; ++lane) {
    added += ((long const*)&tally->added)[lane];
    removed += ((long const*)&tally->removed)[lane];
  }
  add_to_total(&world->ledger->added, added);
  add_to_total(&world->ledger->removed, removed);
  if (any_set(tally->overflow)) note_overflow(world->ledger, height_overflow);
}
