// What the benchmark measures the schedules against.

// The four-neighbour sandpile as a tutorial would write it: floats, a work-item per cell, two launches.
#define FOR_NEIGHBOURS(direction) _Pragma("unroll") for (int direction = 0; direction < 4; ++direction)

// Left, right, up or down, or -1 past the border.
static int neighbour(int x, int y, int side, int direction) {
  int const here = y * side + x;
  if (direction == 0) return x > 0 ? here - 1 : -1;
  if (direction == 1) return x + 1 < side ? here + 1 : -1;
  if (direction == 2) return y > 0 ? here - side : -1;
  return y + 1 < side ? here + side : -1;
}

kernel void textbook_tag(int side, global float const* heights, global int* tags, float repose_step,
                         uint step) {
  int const x = get_global_id(0);
  int const y = get_global_id(1);
  if (x >= side) return;
  int const index = y * side + x;
  int candidates[4];
  int found = 0;
  FOR_NEIGHBOURS(direction) {
    int const other = neighbour(x, y, side, direction);
    if (other >= 0 && heights[other] <= heights[index] - repose_step) candidates[found++] = direction;
  }
  uint const random = (index * 0x9e3779b1U ^ step) * 0x85ebca6bU >> 16;
  tags[index] = found > 0 ? candidates[random * found >> 16] : -1;
}

kernel void textbook_transfer(int side, global float* heights, global int const* tags, float amount) {
  int const x = get_global_id(0);
  int const y = get_global_id(1);
  if (x >= side) return;
  int const index = y * side + x;
  int gains = tags[index] < 0 ? 0 : -1;
  FOR_NEIGHBOURS(direction) {
    int const other = neighbour(x, y, side, direction);
    if (other >= 0 && tags[other] == (direction ^ 1)) ++gains;
  }
  heights[index] += gains * amount;
}

// One read and one write a cell: the least that a substep costs if it goes through memory.
kernel void copy_cells(int side, global int const* from, global int* to) {
  size_t const index = get_global_id(1) * side + get_global_id(0);
  if (get_global_id(0) < side) to[index] = from[index];
}
