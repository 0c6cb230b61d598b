// How balls fly and meet each other, under every model. The host compiles this file too, with its own doubles
// in place of those of doubles.cl; both give the same bits. `MovingBall` has a position, a radius, a mass and
// a velocity.

// Moves a ball at its velocity, and stops it at the bounds of its centre.
ROUTINE void fly(MovingBall* ball, Double seconds, Double const* low, Double const* high) {
  for (int axis = 0; axis < 3; ++axis) {
    Double const wanted = sum(ball->position[axis], product(ball->velocity[axis], seconds));
    ball->position[axis] = clamped(wanted, low[axis], high[axis]);
    if (ball->position[axis] != wanted) ball->velocity[axis] = 0;
  }
}

// Two balls that overlap stop closing on each other, and are parted by the share `easing` of the overlap.
// Returns whether they touch.
ROUTINE bool collide(MovingBall* a, MovingBall* b, Double easing) {
  Double line[3];
  Double squared = 0;
  Double closing = 0;
  for (int axis = 0; axis < 3; ++axis) {
    line[axis] = difference(b->position[axis], a->position[axis]);
    squared = sum(squared, product(line[axis], line[axis]));
    closing = sum(closing, product(line[axis], difference(a->velocity[axis], b->velocity[axis])));
  }
  Double const distance = square_root(squared);
  Double const radii = sum(a->radius, b->radius);
  if (distance == 0 || rank_of(distance) >= rank_of(radii)) return false;
  Double const stop = quotient(rank_of(closing) > 0 ? closing : 0, squared);
  Double const part = quotient(product(easing, difference(radii, distance)), distance);
  for (int second = 0; second < 2; ++second) {
    MovingBall* ball = second != 0 ? b : a;
    Double const share = quotient(second != 0 ? a->mass : negated(b->mass), sum(a->mass, b->mass));
    for (int axis = 0; axis < 3; ++axis) {
      ball->velocity[axis] = sum(ball->velocity[axis], product(product(share, stop), line[axis]));
      ball->position[axis] = sum(ball->position[axis], product(product(share, part), line[axis]));
    }
  }
  return true;
}
