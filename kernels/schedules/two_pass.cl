// The plain schedule: a work-item per cell, and two launches a substep.

// Covers one cell more than the map on each side, where a wrapping map has its far edge.
kernel void tag_pass(WORLD_ARGUMENTS, global int const* heights, global int2* tags, int first_row,
                     uint step) {
  World const world = WORLD;
  int const x = get_global_id(0) - 1;
  if (x > scene.width) return;
  Row const row = row_at(&world, first_row + get_global_id(1), step);
  global int const* here = heights + row.index + x;
  READ_SITE(site, &world, row, x, here - scene.stride, here, here + scene.stride);
  tags[row.index + x] = pack(tag_cell(&site));
}

kernel void transfer_pass(WORLD_ARGUMENTS, global int const* heights, global int2 const* tags,
                          global int* result, int first_row, int substep) {
  World const world = WORLD;
  int const x = get_global_id(0);
  if (x >= scene.width) return;
  int const index = index_of(&world, x, first_row + get_global_id(1));
  Tag const own = unpack(tags[index]);
  int height = heights[index] - given(own);
  FOR_EACH(d, DIRECTIONS) height += transfer(unpack(tags[index + offset_to(d, scene.stride)]), OPPOSITE(d));

  Tally tally = EMPTY_TALLY;
  count_tag(&world, &tally, moved(own), moved(own) - given(own), index, heights[index], true);
  result[index] = feed(&world, &tally, height, index, substep, true);
  post_tally(&world, &tally);
}
