// What a new control does to the heights, between launches. Each kernel covers a rectangle of the grid, given
// as its left, top, right and bottom. `homes` and `stride` are as for index_in_plane.

INLINE int edited_index(global int const* homes, int stride, int4 area) {
  int const x = area.s0 + get_global_id(0);
  return x < area.s2 ? index_in_plane(homes, stride, x, area.s1 + get_global_id(1)) : -1;
}

// Lifts the surface wherever bedrock stands above it. The ledger counts that as added.
kernel void lift_onto_rock(global int const* homes, int stride, int4 area, global int* heights,
                           global int const* bedrock, global Ledger* ledger) {
  int const index = edited_index(homes, stride, area);
  int const lift =
      index < 0 || heights[index] == no_ground ? 0 : bedrock[index] - without_wall(heights[index]);
  if (lift <= 0) return;
  heights[index] += lift;
  add_to_total(&ledger->added, lift);
}

// Makes walls of the frozen cells, and of no others, and wakes the patches that this changes. `bed` is a
// surface under the heights, or null. A wall's is as high as the wall.
kernel void freeze_cells(global int const* homes, int stride, int4 area, global int* heights,
                         global float const* mobility, global int* bed, global uchar* busy,
                         int patches_across) {
  int const index = edited_index(homes, stride, area);
  if (index < 0) return;
  int height = heights[index];
  if (height != no_ground) height = without_wall(height) + (mobility[index] == 0.0f ? wall_offset : 0);
  int const under = !bed ? 0 : IS_WALL(height) ? height : min(bed[index], height);
  if (height == heights[index] && (!bed || under == bed[index])) return;
  heights[index] = height;
  if (bed) bed[index] = under;
  busy[(area.s1 + get_global_id(1)) / patch_side * patches_across +
       (area.s0 + get_global_id(0)) / patch_side] = 1;
}
