// What a new control does to the heights, between launches. Each kernel covers a rectangle: `first` is the
// index of its first cell in a plane, and `stride` a plane's row length.

// Lifts the surface wherever bedrock stands above it. The ledger counts that as added.
kernel void lift_onto_rock(global int* heights, global int const* bedrock, global Ledger* ledger, int first,
                           int stride, int width) {
  if (get_global_id(0) >= width) return;
  int const index = first + get_global_id(1) * stride + get_global_id(0);
  int const lift = heights[index] == no_ground ? 0 : bedrock[index] - without_wall(heights[index]);
  if (lift <= 0) return;
  heights[index] += lift;
  add_to_total(&ledger->added, lift);
}

// Makes walls of the frozen cells, and of no others. `bed` is a surface under the heights, or null.
// A wall's is as high as the wall.
kernel void freeze_cells(global int* heights, global float const* mobility, global int* bed, int first,
                         int stride, int width) {
  if (get_global_id(0) >= width) return;
  int const index = first + get_global_id(1) * stride + get_global_id(0);
  int height = heights[index];
  if (height != no_ground) height = without_wall(height) + (mobility[index] == 0.0f ? wall_offset : 0);
  heights[index] = height;
  if (bed) bed[index] = IS_WALL(height) ? height : min(bed[index], height);
}
