// What the benchmark measures the schedules against.

// The four-neighbour sandpile as a tutorial would write it: floats, a work-item per cell, two launches.
constant int2 neighbours[4] = {(int2)(-1, 0), (int2)(1, 0), (int2)(0, -1), (int2)(0, 1)};

static bool is_inside(int2 cell, int side) {
  return cell.x >= 0 && cell.x < side && cell.y >= 0 && cell.y < side;
}

kernel void textbook_tag(int side, global float const* heights, global int* tags, float repose_step,
                         uint step) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= side) return;
  int const index = cell.y * side + cell.x;
  int candidates[4];
  int found = 0;
  for (int direction = 0; direction < 4; ++direction) {
    int2 const other = cell + neighbours[direction];
    if (is_inside(other, side) && heights[other.y * side + other.x] <= heights[index] - repose_step) {
      candidates[found++] = direction;
    }
  }
  uint const random = (index * 0x9e3779b1U ^ step) * 0x85ebca6bU >> 16;
  tags[index] = found > 0 ? candidates[random * found >> 16] : -1;
}

kernel void textbook_transfer(int side, global float* heights, global int const* tags, float amount) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= side) return;
  int const index = cell.y * side + cell.x;
  int gains = tags[index] < 0 ? 0 : -1;
  for (int direction = 0; direction < 4; ++direction) {
    int2 const other = cell + neighbours[direction];
    if (is_inside(other, side) && tags[other.y * side + other.x] == (direction ^ 1)) ++gains;
  }
  heights[index] += gains * amount;
}

// One read and one write a cell: the least that a substep costs if it goes through memory.
kernel void copy_cells(int side, global int const* from, global int* to) {
  size_t const index = get_global_id(1) * side + get_global_id(0);
  if (get_global_id(0) < side) to[index] = from[index];
}
