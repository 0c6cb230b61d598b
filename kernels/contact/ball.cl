// Spring-damper contact between balls and the cells that they overlap (Pla-Castells, García-Fernández and
// Martínez, "Interactive Terrain Simulation and Force Distribution Models in Sand Piles", section 2.3).

// Sums what the cells push on each ball, and sets what the balls press on each cell.
kernel void press_balls(Window window, global int const* heights, global SprungBall const* balls, int count,
                        global int* ball_force, global uchar* touched, global BallPush* pushes) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const index = in_plane(window, cell);
  if (heights[index] == no_ground) return;
  int const height = without_wall(heights[index]);
  long load = 0;
  for (int i = 0; i < count; ++i) {
    SprungBall const ball = balls[i];
    long const x = (ball.start[0] + (window.left + cell.x) * ball.step[0]) / 65536;
    long const y = (ball.start[1] + (window.top + cell.y) * ball.step[1]) / 65536;
    if (abs(x) >= 32768 || abs(y) >= 32768 || x * x + y * y >= 1 << 30) continue;
    long const overlap = height - ball.centre + (whole_root((1 << 30) - x * x - y * y) * ball.radius >> 15);
    if (overlap <= 0) continue;
    long const push = clamp(overlap + ball.lead, 0L, 1L << 30);
    add_to_total(&pushes[i].up, push);
    add_to_total(&pushes[i].right, -x * push / 32768);
    add_to_total(&pushes[i].down, -y * push / 32768);
    add_to_total(&pushes[i].contacts, 1);
    touched[in_map(window, cell)] = 1;
    load += push * ball.weight >> 8;
  }
  ball_force[index] = min(load, (long)load_limit);
}
