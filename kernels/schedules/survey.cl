// Writes 1 to `unstable` where the model's `unrest` is not 0, and finds the largest that it is. That is the
// largest of this survey's `survey_spread` words of `greatest`, which keep the atomics apart.
//
// A row of patches is cut into parts. Each keeps its answer in `answers`, and it is worked out again only if
// its patch is `stale`. A work-item with vectors takes many parts and goes along their rows, as a processor's
// prefetcher needs. One without takes a column, so that neighbours on a GPU are on neighbouring cells.
// In patches, each row of work-items takes one of those that are `listed`.

#ifndef LEAST_UNSTABLE
#define LEAST_UNSTABLE 1
#endif
#define PART_WIDTH (LANES > 1 ? patch_side : 1)
#define PARTS (LANES > 1 && !IN_PATCHES ? surveyed_patches : 1)

kernel void survey(WORLD_ARGUMENTS, global uchar const* stale, int patches_across, global int* answers,
                   global uchar* unstable, global int* greatest, int number, global int2 const* listed) {
  World const world = WORLD;
  int2 const patch = IN_PATCHES ? listed[get_global_id(1)] : (int2)(0, get_global_id(1));
  int const left = patch.x * patch_side + get_global_id(0) * PARTS * PART_WIDTH;
  if (left >= layout.width || (IN_PATCHES && left >= (patch.x + 1) * patch_side)) return;
  int const right = min(left + PARTS * PART_WIDTH, layout.width);
  int const top = patch.y * patch_side;
  stale += patch.y * patches_across;
  answers += patch.y * (patches_across * patch_side / PART_WIDTH);

  Cells largest[PARTS];
  int first = right;
  int end = left;
  for (int x = left; x < right; x += PART_WIDTH) {
    largest[(x - left) / PART_WIDTH] = NOTHING;
    first = stale[x / patch_side] ? min(first, x) : first;
    end = stale[x / patch_side] ? min(x + PART_WIDTH, right) : end;
  }
  for (int y = top; y < min(top + patch_side, layout.height) && first < end; ++y) {
    Row const row = row_at(&world, y, 0);
    for (int x = first; x < end; x += LANES) {
      READ_SITE(site, &world, row, x, (1 << EVOLVING) - 1, MOST_REACH,
                cells_near(&world, world.from[plane], &row, x, dx, dy));
      Cells const found = LANE_NUMBERS < layout.width - x ? unrest(&site) : NOTHING;
      // Aligned, or a compiler stores it a byte at a time.
      *(global WIDE(uchar)*)(unstable + index_of(&world, x, y)) =
          CONVERT(uchar, (found >= LEAST_UNSTABLE) & 1);
      largest[(uint)(x - left) / PART_WIDTH] = most(largest[(uint)(x - left) / PART_WIDTH], found);
    }
  }

  int overall = 0;
  for (int x = left; x < right; x += PART_WIDTH) {
    if (x >= first && x < end) answers[x / PART_WIDTH] = greatest_lane(largest[(x - left) / PART_WIDTH]);
    overall = max(overall, answers[x / PART_WIDTH]);
  }
  if (overall > 0) atomic_max(greatest + number * survey_spread + get_global_id(0) % survey_spread, overall);
}
