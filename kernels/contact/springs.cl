// Moves balls on springs, so that the host need not wait for each step's push.

INLINE long rounded(Double value, int most_bits) {
  return whole_of(clamped(value, negated(DOUBLE_POWER(most_bits)), DOUBLE_POWER(most_bits)), 1);
}

ROUTINE void find_area(BallWorld const* world, global FlyingBall const* ball, global int* area) {
  FOR_EACH(side, 4) {
    int const axis = side % 2;
    Double const edge = sum(ball->position[axis], side < 2 ? negated(ball->radius) : ball->radius);
    int const cell =
        whole_of(clamped(quotient(edge, world->cell[axis]), negated(DOUBLE_ONE), DOUBLE_POWER(20)), 0);
    area[side] = clamp(cell + side / 2, 0, world->cells[axis]);
  }
}

INLINE void accelerate(BallWorld const* world, global FlyingBall* ball, BallSpring spring, BallPush push) {
  Double const dt = world->seconds;
  // An implicit step: however many cells the ball meets, they cannot throw it back faster than it came.
  Double const stiffness = product(product(spring.per_cell, double_of(push.contacts)), dt);
  Double const gentled = quotient(dt, sum(DOUBLE_ONE, product(stiffness, sum(dt, spring.lead_seconds))));
  long const totals[3] = {push.right, push.down, push.up};
  global Double* velocity = ball->velocity;
  Double lift = 0;
  FOR_EACH(axis, 3) {
    lift = product(product(double_of(totals[axis]), world->quantum), spring.per_cell);
    velocity[axis] =
        sum(velocity[axis], product(axis == 2 ? difference(lift, world->gravity) : lift, gentled));
  }
  Double const speed = square_root(sum(product(velocity[0], velocity[0]), product(velocity[1], velocity[1])));
  Double const braking = product(product(world->friction, lift), gentled);
  Double const kept =
      rank_of(speed) > rank_of(braking) ? difference(DOUBLE_ONE, quotient(braking, speed)) : 0;
  FOR_EACH(axis, 2) velocity[axis] = product(velocity[axis], kept);
}

INLINE bool are_apart(global int const* a, global int const* b) {
  return a[0] > b[2] || b[0] > a[2] || a[1] > b[3] || b[1] > a[3];
}

INLINE long in_radii(Double length, Double radius) {
  return rounded(product(quotient(length, radius), DOUBLE_POWER(31)), 60);
}
INLINE long in_quanta(BallWorld const* world, Double length) {
  return rounded(quotient(length, world->quantum), 46);
}

INLINE void aim(BallWorld const* world, global FlyingBall const* ball, BallSpring spring,
                global SprungBall* next) {
  FOR_EACH(axis, 2) {
    next->start[axis] = in_radii(
        difference(product(world->cell[axis], DOUBLE_POWER(-1)), ball->position[axis]), ball->radius);
    next->step[axis] = in_radii(world->cell[axis], ball->radius);
  }
  next->centre = in_quanta(world, difference(ball->position[2], world->datum));
  next->radius = in_quanta(world, ball->radius);
  next->lead = in_quanta(world, product(negated(ball->velocity[2]), spring.lead_seconds));
  next->weight = spring.weight;
}

// If `moves`, takes a step under the `pushes`. Then makes all ready for the next press. It runs as one group.
kernel void move_balls(BallWorld shared, global FlyingBall* states, global BallSpring const* springs,
                       int count, int moves, global SprungBall* balls, global BallPush* pushes) {
  BallWorld const world = shared;
  for (int i = get_local_id(0); i < count; i += get_local_size(0)) {
    if (moves) {
      FOR_EACH(side, 4) states[i].pressed[side] = balls[i].area[side];
      accelerate(&world, states + i, springs[i], pushes[i]);
      fly(states + i, world.seconds, world.low, world.high);
    }
    find_area(&world, states + i, balls[i].area);
  }
  barrier(CLK_GLOBAL_MEM_FENCE);
  // Each collision depends on those before it.
  for (int i = 1; i < count && moves && get_local_id(0) == 0; ++i) {
    for (int other = 0; other < i; ++other) {
      if (are_apart(balls[other].area, balls[i].area) || !collide(states + other, states + i, world.easing))
        continue;
      find_area(&world, states + other, balls[other].area);
      find_area(&world, states + i, balls[i].area);
    }
  }
  barrier(CLK_GLOBAL_MEM_FENCE);
  for (int i = get_local_id(0); i < count; i += get_local_size(0)) {
    aim(&world, states + i, springs[i], balls + i);
    pushes[i].up = pushes[i].right = pushes[i].down = pushes[i].contacts = 0;
  }
}
