// Spring-damper contact between balls and the cells that they overlap (Pla-Castells, García-Fernández and
// Martínez, "Interactive Terrain Simulation and Force Distribution Models in Sand Piles", section 2.3).

INLINE bool covers(global int const* area, int2 cell) {
  return cell.x >= area[0] && cell.y >= area[1] && cell.x < area[2] && cell.y < area[3];
}

// Those under each ball now, and then those that each pressed in the last step.
INLINE global int const* area_of(global SprungBall const* balls, global FlyingBall const* states, int count,
                                 int number) {
  return number < count ? balls[number].area : states[number - count].pressed;
}

// Sums what the cells push on each ball, and sets what the balls press on each cell. Each area gets `rows`
// rows of work-items, and a cell belongs to the first that covers it. `window` is the whole map, whose
// `corner` is on the grid of patches.
kernel void press_balls(Window window, global int const* heights, global SprungBall const* balls,
                        global FlyingBall const* states, int count, int rows, global int* ball_force,
                        global uchar* touched, global BallPush* pushes, global uchar* busy, int2 corner,
                        int patches_across) {
  int const number = (int)get_global_id(1) / rows;
  global int const* area = area_of(balls, states, count, number);
  int2 const cell = (int2)(area[0] + get_global_id(0), area[1] + get_global_id(1) - number * rows);
  if (!covers(area, cell)) return;
  for (int earlier = 0; earlier < number; ++earlier) {
    if (covers(area_of(balls, states, count, earlier), cell)) return;
  }
  busy[(corner.y + cell.y) / patch_side * patches_across + (corner.x + cell.x) / patch_side] = 1;
  int const index = in_plane(window, 0, cell);
  if (heights[index] == no_ground) return;
  int const height = without_wall(heights[index]);
  long load = 0;
  for (int i = 0; i < count; ++i) {
    SprungBall const ball = balls[i];
    long const x = (ball.start[0] + cell.x * ball.step[0]) / 65536;
    long const y = (ball.start[1] + cell.y * ball.step[1]) / 65536;
    if (abs(x) >= 32768 || abs(y) >= 32768 || x * x + y * y >= 1 << 30) continue;
    long const overlap = height - ball.centre + (whole_root((1 << 30) - x * x - y * y) * ball.radius >> 15);
    if (overlap <= 0) continue;
    long const push = clamp(overlap + ball.lead, 0L, 1L << 30);
    add_to_total(&pushes[i].up, push);
    add_to_total(&pushes[i].right, -x * push / 32768);
    add_to_total(&pushes[i].down, -y * push / 32768);
    add_to_total(&pushes[i].contacts, 1);
    touched[index] = 1;
    load += push * ball.weight >> 8;
  }
  ball_force[index] = min(load, (long)load_limit);
}
