// Writes 1 to `unstable` where the model's `unrest` is not 0, and raises `greatest` to the largest that it
// is.
//
// Each work-item takes `span` columns of a row of patches. It keeps its answer in `answers`, and works it out
// again only if its patch is `stale`.
kernel void survey(WORLD_ARGUMENTS, global uchar const* stale, int patches_across, global int* answers,
                   int span, global uchar* unstable, global int* greatest) {
  World const world = WORLD;
  int const left = get_global_id(0) * span;
  int const top = get_global_id(1) * patch_side;
  if (left >= layout.width) return;
  global int* answer = answers + get_global_id(1) * (patches_across * patch_side / span) + get_global_id(0);
  if (stale[get_global_id(1) * patches_across + left / patch_side]) {
    Cells largest = NOTHING;
    for (int y = top; y < min(top + patch_side, layout.height); ++y) {
      Row const row = row_at(&world, y, 0);
      for (int x = left; x < min(left + span, layout.width); x += LANES) {
        READ_SITE(site, &world, row, x, (1 << EVOLVING) - 1, MOST_REACH,
                  world.from[plane] + row.index + x + dy * layout.stride);
        Cells const found = LANE_NUMBERS < layout.width - x ? unrest(&site) : NOTHING;
        STORE(uchar, unstable + row.index + x, CONVERT(uchar, (found != 0) & 1));
        largest = most(largest, found);
      }
    }
    int overall = 0;
    for (int lane = 0; lane < LANES; ++lane) overall = max(overall, ((int const*)&largest)[lane]);
    *answer = overall;
  }
  if (*answer > 0) atomic_max(greatest, *answer);
}
