// The plain schedule: a work-item for each cell, and a launch for each pass. A pass that moves a plane takes
// two: one tags every cell, and one transfers.

typedef struct {
  int words[TAG_WORDS];
} StoredTag;

#define CALL_PACK(number, name) \
  if (pass == number) name##_pack(tag, stored.words);
INLINE StoredTag pack_tag(int pass, Tag const* tag) {
  StoredTag stored = {0};
  FOR_MOVING_PASSES(CALL_PACK)
  return stored;
}

#define CALL_UNPACK(number, name) \
  if (pass == number) name##_unpack(stored.words, &tag);
INLINE Tag unpack_tag(int pass, StoredTag stored) {
  Tag tag = {0};
  FOR_MOVING_PASSES(CALL_UNPACK)
  return tag;
}

INLINE bool is_owned(World const* world, int x, int y) {
  return x >= 0 && y >= 0 && x < world->layout.width && y < world->layout.height;
}

INLINE void tag_one(World const* world, int pass, int x, int y, global StoredTag* tags, uint step,
                    int substep) {
  Row const row = row_at(world, y, step);
  int const index = row.index + x;
  READ_SITE(site, world, row, x, passes[pass].sees, passes[pass].reach,
            cells_near(world, world->from[plane], &row, x, dx, dy));
  Tag tag = run_pass(pass, &site);
  Tally tally = EMPTY_TALLY;
  bool const owned = is_owned(world, x, y);
  if (owned) count_tag(world, &tally, tag.moved, tag.made, index, NEAR(&site, 0, 0, 0), true);
  if (pass == FEEDING_PASS && HOLDS(passes[pass].writes, 0))
    tag.values[0] = feed(world, &tally, tag.values[0], index, substep, owned);
  FOR_EACH(plane, STEPPED) {
    if (HOLDS(passes[pass].writes, plane)) world->to[plane][index] = tag.values[plane];
  }
  if (passes[pass].directions > 0) tags[index] = pack_tag(pass, &tag);
  post_tally(world, &tally);
}

INLINE void transfer_one(World const* world, int pass, int x, int y, global StoredTag const* tags,
                         int substep) {
  int const index = index_of(world, x, y);
  int const plane = passes[pass].moves;
  int value = world->from[plane][index];
  FOR_EACH(d, 8) {
    if (d < passes[pass].directions)
      value += unpack_tag(pass, tags[index + offset_to(d, world->layout.stride)]).to[OPPOSITE(d)];
  }
  Tag const own = unpack_tag(pass, tags[index]);
  value += own.made - own.given;
  Tally tally = EMPTY_TALLY;
  if (pass == FEEDING_PASS && plane == 0)
    value = feed(world, &tally, value, index, substep, is_owned(world, x, y));
  world->to[plane][index] = value;
  post_tally(world, &tally);
}

// Both cover the board and `margin` cells around it, from `first_row` on.

kernel void tag_pass(WORLD_ARGUMENTS, global StoredTag* tags, int wanted, int margin, int first_row,
                     uint step, int substep) {
  World const world = WORLD;
  int const x = get_global_id(0) - margin;
  if (x >= layout.width + margin) return;
  FOR_EACH(pass, PASSES) {
    if (PASSES == 1 || pass == wanted)
      tag_one(&world, pass, x, first_row + get_global_id(1), tags, step, substep);
  }
}

kernel void transfer_pass(WORLD_ARGUMENTS, global StoredTag const* tags, int wanted, int margin,
                          int first_row, uint step, int substep) {
  World const world = WORLD;
  int const x = get_global_id(0) - margin;
  if (x >= layout.width + margin) return;
  FOR_EACH(pass, PASSES) {
    if (passes[pass].directions > 0 && (PASSES == 1 || pass == wanted))
      transfer_one(&world, pass, x, first_row + get_global_id(1), tags, substep);
  }
}
