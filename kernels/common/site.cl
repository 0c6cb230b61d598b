// What a pass can ask about a cell, and what it answers.
//
// The lists FOR_STEPPED, FOR_CONTROLS and FOR_PASSES, the table `passes` and each plane's HAS_ flag come from
// the model's declaration; see src/engine/rule.cpp. A plane that is not in use folds away.

// Only a schedule that launches each pass by itself has memory for the passing planes, and defines this.
#ifdef STORES_PASSING
#define FOR_STORED(X) FOR_PASSING(X)
#else
#define FOR_STORED(X)
#endif
#define EVOLVING_ARGUMENTS(name) global int const *name##_from, global int *name##_to,
#define PASSING_ARGUMENT(name) global int *name##_stored,
#define CONTROL_ARGUMENT(type, name) global type *name,
// In the order of Board::bind. With a kernel's own, they must stay within the 1,024 bytes that OpenCL
// promises.
// clang-format off
#define WORLD_ARGUMENTS Layout layout, Constants constants, \
  FOR_EVOLVING(EVOLVING_ARGUMENTS) FOR_STORED(PASSING_ARGUMENT) FOR_CONTROLS(CONTROL_ARGUMENT) \
  global uint const* column_keys, global uint const* row_keys, global Ledger* ledger, global int const* homes
// clang-format on

#define CONTROL_MEMBER(type, name) global type* name;
typedef struct {
  Layout layout;
  Constants constants;
  global int const* from[STEPPED];  // as the launch finds them
  global int* to[STEPPED];          // as it leaves them
  FOR_CONTROLS(CONTROL_MEMBER)
  global uint const* column_keys;
  global uint const* row_keys;
  global Ledger* ledger;
  global int const* homes;  // only IN_PATCHES
} World;

#define EVOLVING_FROM(name) name##_from,
#define EVOLVING_TO(name) name##_to,
#define PASSING_NAME(name) name##_stored,
#define CONTROL_NAME(type, name) name,
// clang-format off
#define WORLD {layout, constants, {FOR_EVOLVING(EVOLVING_FROM) FOR_STORED(PASSING_NAME)}, \
               {FOR_EVOLVING(EVOLVING_TO) FOR_STORED(PASSING_NAME)}, \
               FOR_CONTROLS(CONTROL_NAME) column_keys, row_keys, ledger, homes}
// clang-format on

enum { LEFT, RIGHT, UP, DOWN, UP_LEFT, DOWN_RIGHT, UP_RIGHT, DOWN_LEFT, HERE };
#define OPPOSITE(direction) ((direction) ^ 1)

INLINE int x_toward(int d) {
  return (d == RIGHT || d == UP_RIGHT || d == DOWN_RIGHT) - (d == LEFT || d == UP_LEFT || d == DOWN_LEFT);
}
INLINE int y_toward(int d) {
  return (d == DOWN || d == DOWN_LEFT || d == DOWN_RIGHT) - (d == UP || d == UP_LEFT || d == UP_RIGHT);
}
INLINE int offset_to(int direction, int stride) { return y_toward(direction) * stride + x_toward(direction); }

INLINE int index_of(World const* world, int x, int y) {
  return IN_PATCHES ? index_in_patches(world->homes, world->layout.stride, x, y)
                    : index_in_whole(world->layout.stride, x, y);
}

// One row in one step.
typedef struct {
  int y;
  int index;   // of its cell 0, in a whole plane
  int parity;  // of the step
  uint key;
  uint cut;  // see mottle_at
} Row;

INLINE Row row_at(World const* world, int y, uint step) {
  global uint const* keys = world->row_keys + 2 * (y + plane_padding);
  Row const row = {y, index_in_whole(world->layout.stride, 0, y), step & 1,
                   scramble(keys[0] + step * 0x9e3779b9U), keys[1]};
  return row;
}

// The cells of a plane that lie (dx, dy) from those at column x of a row. In patches, x must be a multiple of
// LANES, and a vector reaches at most one cell sideways.
INLINE Cells cells_near(World const* world, global int const* plane, Row const* row, long x, int dx, int dy) {
  if (!IN_PATCHES) return LOAD(int, plane + row->index + x + (dy * world->layout.stride + dx));
  if (LANES == 1 || dx == 0) return LOAD(int, plane + index_of(world, x + dx, row->y + dy));
  Cells const outermost = plane[index_of(world, dx < 0 ? x - 1 : x + LANES, row->y + dy)];
  return LANE_NUMBERS == (dx < 0 ? 0 : LANES - 1) ? outermost
                                                  : LOAD(int, plane + index_of(world, x, row->y + dy) + dx);
}

// A cell, and the stepped planes around it.
typedef struct {
  World const* world;
  Row row;
  long x;
  Cells near[STEPPED][2 * MOST_REACH + 1][2 * MOST_REACH + 1];
  // Only for kernels/contact/carry/second_surface.cl.
  Cells rock, may_dig, is_fed;
  Reals mobility[3][3];
} Site;

#define NEAR(site, plane, dx, dy) (site)->near[plane][MOST_REACH + (dy)][MOST_REACH + (dx)]
#define HOLDS(set, plane) ((int)((ulong)(set) >> (plane)) & 1)

// Declares a Site that sees a set of planes. `cells` is an expression in `plane`, `dx` and `dy`, which reads
// them from wherever the schedule has them. Unused loads fold away.
#define READ_SITE(name, in_world, in_row, in_x, planes, reach, cells)       \
  Site name;                                                                \
  name.world = in_world;                                                    \
  name.row = in_row;                                                        \
  name.x = in_x;                                                            \
  FOR_EACH(plane, STEPPED) FOR_RANGE(dy, -MOST_REACH, MOST_REACH + 1) {     \
    if (!HOLDS(planes, plane) || dy * dy > (reach) * (reach)) continue;     \
    FOR_RANGE(dx, -MOST_REACH, MOST_REACH + 1) {                            \
      if (dx * dx <= (reach) * (reach)) NEAR(&name, plane, dx, dy) = cells; \
    }                                                                       \
  }

// Where every amount that moves is the rule's `grain`, vectors count grains, in lanes of half the width.
#define IN_GRAINS (EQUAL_AMOUNTS && LANES > 1)
#if IN_GRAINS
typedef WIDE(short) Amounts;
#else
typedef Cells Amounts;
#endif

// What a pass decides for a cell. It starts as {0}.
typedef struct {
  Amounts to[8];          // what goes to each neighbour, of the plane that the pass moves
  Amounts given;          // the sum of those, less what the cell takes from another plane
  Cells made;             // what is created in the cell
  Cells moved;            // what counts for the flow layer; a cell cannot sleep while it is not 0
  Cells restless;         // not 0 to keep the cell awake, though nothing has changed
  Cells values[STEPPED];  // of the planes that the pass writes
} Tag;

// Each plane gets name_at(site, direction). A stepped one also gets name_near(site, dx, dy), and
// set_name(tag, value).
#define STEPPED_ACCESS(number, type, name)                              \
  INLINE WIDE(type) name##_near(Site const* site, int dx, int dy) {     \
    return REINTERPRET(type, NEAR(site, number, dx, dy));               \
  }                                                                     \
  INLINE WIDE(type) name##_at(Site const* site, int direction) {        \
    return name##_near(site, x_toward(direction), y_toward(direction)); \
  }                                                                     \
  INLINE void set_##name(Tag* tag, WIDE(type) value) { tag->values[number] = REINTERPRET(int, value); }
#define CONTROL_ACCESS(type, name)                                                                     \
  INLINE WIDE(type) name##_at(Site const* site, int direction) {                                       \
    return REINTERPRET(type, cells_near(site->world, (global int const*)site->world->name, &site->row, \
                                        site->x, x_toward(direction), y_toward(direction)));           \
  }
FOR_STEPPED(STEPPED_ACCESS)
FOR_CONTROLS(CONTROL_ACCESS)

#define CONSTANT(site, name) ((site)->world->constants.name)

// Its upper 16 bits are random. The column's and the row's keys are well mixed already, so one multiply is
// enough.
INLINE Bits random_word_at(Site const* site) {
  return (LOAD(uint, site->world->column_keys + plane_padding + site->x) ^ site->row.key) * 0x9e3779b1U;
}
INLINE Bits random_at(Site const* site) { return random_word_at(site) >> 16; }

// Smooth noise from -1 to 1 that is the same in every step, and needs no plane. A random curve follows the
// columns' keys. Each row blends two shifted copies of it: its cut holds the two shifts and then the weight
// of the second, a byte each.
INLINE Reals mottle_at(Site const* site) {
  global float const* curve =
      (global float const*)site->world->column_keys + site->world->layout.stride + plane_padding + site->x;
  uint const cut = site->row.cut;
  Reals const first = LOAD(float, curve + (cut & 255)), second = LOAD(float, curve + (cut >> 8 & 255));
  return first + (second - first) * ((float)(int)(cut >> 16) * 0x1p-8f);
}
