// The plain schedule: a work-item for each cell, and a launch for each pass. A pass that moves a plane takes
// two: one tags every cell, and one transfers.

INLINE bool is_owned(World const* world, int x, int y) {
  return x >= 0 && y >= 0 && x < world->layout.width && y < world->layout.height;
}

INLINE void tag_one(World const* world, int pass, int x, int y, global StoredTag* tags, uint step,
                    int substep) {
  Row const row = row_at(world, y, step);
  int const index = row.index + x;
  READ_SITE(site, world, row, x, passes[pass].sees, passes[pass].reach,
            world->from[plane] + index + dy * world->layout.stride);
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
  TRANSFER(value, pass, tags + index, world->layout.stride);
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
