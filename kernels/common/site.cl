// What a rule can ask about a cell. A control that is not in use is a constant here, and folds away.

// Mirrors KernelScene in src/models/constants.hpp.
typedef struct {
  int width, height, stride;
  float repose;  // the value of the repose plane where there is none
  float rate;    // transfer or flow
  float sedimentation;
  float pressed_mobility;  // of a cell under a ball
  float distance[3];       // to a neighbour across, down and on a diagonal, over the shorter cell side
  float nearness[2];       // 1 / distance², across and down
  int tilt[2];             // what wind adds to a drop toward the right, and downward
  int wind_weights[8];
  int zero;  // unknown to the compiler, which then selects with one blend, not a mask flip and a move
} Scene;

// In the order of Plane in src/engine/board.hpp.
#define WORLD_ARGUMENTS                                                                             \
  Scene scene, global int const *bedrock, global float const *mobility, global float const *repose, \
      global int const *force, global int const *ball_force, global int const *source,              \
      global int const *source_remainder, global float *flow, global uint const *column_keys,       \
      global uint const *row_keys, global uint *ledger
#define WORLD                                                                                         \
  {                                                                                                   \
    scene, bedrock, mobility, repose, force, ball_force, source, source_remainder, flow, column_keys, \
        row_keys, ledger                                                                              \
  }

typedef struct {
  Scene scene;
  global int const* bedrock;
  global float const* mobility;
  global float const* repose;
  global int const* force;
  global int const* ball_force;
  global int const* source;
  global int const* source_remainder;
  global float* flow;
  global uint const* column_keys;
  global uint const* row_keys;
  global uint* ledger;
} World;

enum { LEFT, RIGHT, UP, DOWN, UP_LEFT, DOWN_RIGHT, UP_RIGHT, DOWN_LEFT, HERE };
#define OPPOSITE(direction) ((direction) ^ 1)
#define FOR_EACH(direction, count) _Pragma("unroll") for (int direction = 0; direction < (count); ++direction)

INLINE int offset_to(int d, int stride) {
  int const x =
      (d == RIGHT || d == UP_RIGHT || d == DOWN_RIGHT) - (d == LEFT || d == UP_LEFT || d == DOWN_LEFT);
  int const y = (d == DOWN || d == DOWN_LEFT || d == DOWN_RIGHT) - (d == UP || d == UP_LEFT || d == UP_RIGHT);
  return y * stride + x;
}

INLINE int index_of(World const* world, int x, int y) { return (y + PAD) * world->scene.stride + x + PAD; }

// The finishing rounds of MurmurHash3.
INLINE uint scramble(uint bits) {
  bits = (bits ^ (bits >> 16)) * 0x85ebca6bU;
  bits = (bits ^ (bits >> 13)) * 0xc2b2ae35U;
  return bits ^ (bits >> 16);
}

// One row in one substep.
typedef struct {
  int index;   // of its cell 0
  int parity;  // of the substep
  uint key;
} Row;

INLINE Row row_at(World const* world, int y, uint step) {
  Row const row = {index_of(world, 0, y), step & 1, scramble(world->row_keys[y + PAD] + step * 0x9e3779b9U)};
  return row;
}

typedef struct {
  World const* world;
  Row row;
  long x;
  Cells heights[9];  // by direction
} Site;

// Declares a Site from pointers to its column in three rows. A macro, so that any address space will do.
#define READ_SITE(name, world, row, x, above, here, below)                                                   \
  Site const name = {                                                                                        \
      world,                                                                                                 \
      row,                                                                                                   \
      x,                                                                                                     \
      {LOAD(int, (here)-1), LOAD(int, (here) + 1), LOAD(int, above), LOAD(int, below), LOAD(int, (above)-1), \
       LOAD(int, (below) + 1), LOAD(int, (above) + 1), LOAD(int, (below)-1), LOAD(int, here)}}

#define PLANE(site, type, plane, direction) \
  LOAD(type, site->world->plane + site->row.index + site->x + offset_to(direction, site->world->scene.stride))

// h' = h + F: the height, and on top of it the height of sand that weighs as much as the forces there.
INLINE Cells surface(Site const* site, int direction) {
  Cells height = site->heights[direction];
  if (HAS_FORCE) height += PLANE(site, int, force, direction);
  if (HAS_BALLS) height += PLANE(site, int, ball_force, direction);
  return height;
}

INLINE Cells sand_depth(Site const* site, int direction) {
  return site->heights[direction] - PLANE(site, int, bedrock, direction);
}

// `amount`, slowed by the mask of the cell that gives it. Under a ball, a change of height changes the force
// too, and h' by far more than h; slowing the flow by that factor keeps the step as stable as anywhere else.
INLINE Reals slowed(Site const* site, int direction, Reals amount) {
  if (HAS_BALLS)
    amount =
        PLANE(site, int, ball_force, direction) > 0 ? amount * site->world->scene.pressed_mobility : amount;
  return HAS_MOBILITY ? amount * PLANE(site, float, mobility, direction) : amount;
}

// The repose step T, in whatever form the rule wants it; see repose_value in src/models/constants.hpp.
INLINE Reals repose_at(Site const* site) {
  return HAS_REPOSE_MAP ? PLANE(site, float, repose, HERE) : (Reals)(site->world->scene.repose);
}

// `value` over the squared distance to the neighbour along an axis (0 across, 1 down).
INLINE Reals per_distance_squared(Site const* site, int axis, Reals value) {
  return HAS_OBLONG_CELLS ? value * site->world->scene.nearness[axis] : value;
}

// 16 random bits. The column's and the row's keys are well mixed already, so one multiply is enough.
INLINE Bits random_at(Site const* site) {
  return ((LOAD(uint, site->world->column_keys + PAD + site->x) ^ site->row.key) * 0x9e3779b1U) >> 16;
}
