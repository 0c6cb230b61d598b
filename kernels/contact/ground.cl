// What the kernels for solids share: their arguments, the way from a cell to its plane and its slot, and
// random numbers.

// In the order of Workspace::bind. Planes that the scene lacks are null. Those for landings are the spare
// buffers of evolving planes; see landings.cl.
// clang-format off
#if HAS_COLOR
#define FOR_COLOR_BUFFERS(X) \
  X(float, color_0) X(float, color_1) X(float, color_2) X(float, below_0) X(float, below_1) X(float, below_2) \
  X(int, lowest) X(int, landed_0) X(int, landed_1) X(int, landed_2) X(int, landed_in_all) \
  X(Tint, tints) X(float, load_colors) X(float, parcel_colors)
#else
#define FOR_COLOR_BUFFERS(X)
#endif
#define FOR_BUFFERS(X) \
  X(int, homes) X(int, heights) X(int, bed) X(float, speed_x) X(float, speed_y) X(int, bedrock) X(float, mobility) \
  X(float, strength) X(uchar, busy) X(Ledger, ledger) X(Status, status) X(int, slots) X(int, list) \
  X(Square, squares) X(Column, columns) X(Load, loads) X(uint, marks) X(int, marked) \
  X(int, landed) X(int, landed_x) X(int, landed_y) X(int, before_landing) FOR_COLOR_BUFFERS(X)
// clang-format on
#define BUFFER_ARGUMENT(type, name) , global type* name
#define BUFFER_MEMBER(type, name) global type* name;
#define BUFFER_NAME(type, name) , name
#define GROUND_ARGUMENTS Press press FOR_BUFFERS(BUFFER_ARGUMENT)
#define GROUND \
  { press FOR_BUFFERS(BUFFER_NAME) }

typedef struct {
  Press press;
  FOR_BUFFERS(BUFFER_MEMBER)
  float3 tint;  // of the sand that is being laid down or launched; see tints.cl
} Ground;

// A model without momentum has no bed and no speeds. Its sand neither flies nor keeps moving once it has
// landed.
INLINE bool has_momentum(Ground const* ground) { return ground->bed != 0; }

// A work-group takes a square. On a processor it is one work-item.
#define FOR_CELLS(cell) \
  PLAIN_LOOP for (int cell = get_local_id(0); cell < square_cells; cell += get_local_size(0))
// Each of so many workers takes an equal run of a list.
#define FOR_RUN_OF(i, count, worker, workers)                                                  \
  PLAIN_LOOP for (int run = ((count) + (int)(workers)-1) / (int)(workers), i = run * (worker), \
                  end = min(i + run, (count));                                                 \
                  i < end; ++i)
#define FOR_RUN(i, count) FOR_RUN_OF(i, count, get_local_id(0), get_local_size(0))
// All work-items share a list. A processor's cores want runs, and a GPU's neighbouring items neighbouring
// entries.
#if ON_PROCESSOR
#define FOR_SHARE(i, count) FOR_RUN_OF(i, count, get_global_id(0), get_global_size(0))
#else
#define FOR_SHARE(i, count) PLAIN_LOOP for (int i = get_global_id(0); i < (count); i += get_global_size(0))
#endif

#define WIDEST_GROUP 64

// The sum of the `count` of the work-items before this one in its group. Every work-item must call it.
INLINE int prefix_sum(int count, local int* counts) {
  counts[get_local_id(0)] = count;
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  int sum = 0;
  PLAIN_LOOP for (int item = 0; item < get_local_id(0); ++item) sum += counts[item];
  return sum;
}

// Which item of a list a work-group takes. Drivers give each core a run of groups, so neighbours are dealt
// apart.
INLINE int group_turn() {
  uint const run = get_num_groups(0) / group_rounds;
  return (uint)get_group_id(0) % run * group_rounds + (uint)get_group_id(0) / run;
}

// Left, right, up and down.
INLINE int2 toward(int side) { return (int2)((side == 1) - (side == 0), (side == 3) - (side == 2)); }

INLINE bool is_on_map(Ground const* ground, int2 at) {
  return at.x >= ground->press.map[0] && at.y >= ground->press.map[1] && at.x < ground->press.map[2] &&
         at.y < ground->press.map[3];
}

// Brings a place onto a map that wraps. False if it is beyond one that does not.
INLINE bool bring_in(Ground const* ground, int2* at) {
  if (is_on_map(ground, *at)) return true;
  int2 const size = (int2)(ground->press.width, ground->press.height);
  if (!ground->press.wraps) return false;
  *at = (*at % size + size) % size;
  return true;
}

// These take a place on the map.
INLINE int index_at(Ground const* ground, int2 at) {
  return index_in_plane(ground->homes, ground->press.stride, at.x, at.y);
}
INLINE int square_at(Ground const* ground, int2 at) {
  return (at.y >> 4) * ground->press.squares_across + (at.x >> 4);
}
INLINE int cell_at(int2 at) { return (at.y & (square_side - 1)) * square_side + (at.x & (square_side - 1)); }
INLINE int patch_at(Ground const* ground, int2 at) {
  return (uint)at.y / patch_side * ground->press.patches_across + (uint)at.x / patch_side;
}
// Whether the four cells beside it are in its square, and on the map.
INLINE bool is_inside_square(Ground const* ground, int2 at) {
  return ((at.x + 1) & (square_side - 2)) != 0 && ((at.y + 1) & (square_side - 2)) != 0 &&
         at.x > ground->press.map[0] && at.y > ground->press.map[1] && at.x + 1 < ground->press.map[2] &&
         at.y + 1 < ground->press.map[3];
}
INLINE void wake(Ground const* ground, int2 at) { ground->busy[patch_at(ground, at)] = 1; }

INLINE int2 place_of(global Square const* square, int cell) {
  return (int2)(square->place[0] + (cell & (square_side - 1)), square->place[1] + (cell >> 4));
}
INLINE bool is_live(Ground const* ground, int slot) {
  return slot >= 0 && ground->squares[slot].is_live - ground->press.stamp <= 1;
}

// The slot of the listed square that a work-group takes, or -1 if it has no work.
INLINE int slot_of_group(Ground const* ground) {
  return group_turn() < ground->press.listed && is_live(ground, ground->list[group_turn()])
             ? ground->list[group_turn()]
             : -1;
}

// The number of a cell's Column and Load, or -1 if no body is near.
INLINE int number_at(Ground const* ground, int2 at) {
  int const slot = ground->slots[square_at(ground, at)];
  return is_live(ground, slot) ? slot * square_cells + cell_at(at) : -1;
}

// It has no data, or is frozen.
INLINE bool is_fixed(Ground const* ground, int index) {
  return ground->heights[index] == no_ground || (ground->mobility && ground->mobility[index] == 0.0f);
}
INLINE int height_at(Ground const* ground, int index) { return without_wall(ground->heights[index]); }
INLINE int rock_at(Ground const* ground, int index) {
  return ground->bedrock ? ground->bedrock[index] : -height_limit;
}

INLINE bool has_room(Ground const* ground, int2 at) {
  int const number = number_at(ground, at);
  return number >= 0 ? ground->columns[number].has_room : !is_fixed(ground, index_at(ground, at));
}

INLINE uint bits_at(uint key, int2 at) { return scramble(scramble(key + at.y * 0x9e3779b9U) + at.x); }

// From 0 to 1. It moves `bits` on, so that each call gives another.
INLINE float next_share(uint* bits) {
  *bits = scramble(*bits + 0x9e3779b9U);
  return (float)(int)(*bits >> 8) * 0x1p-24f;
}
// From -1 to 1, and most often near 0.
INLINE float next_scatter(uint* bits) { return next_share(bits) - next_share(bits); }

INLINE float ratio(float dividend, float divisor) {
  return dividend * better_reciprocal(divisor, better_reciprocal(divisor, reciprocal(divisor)));
}

INLINE float root(float value) {
  float guess = over_root(1.0f, value);
  guess *= 1.5f - (0.5f * value * guess) * guess;
  return value * guess;
}

INLINE float squared_length(float2 way) { return way.x * way.x + way.y * way.y; }
// Too short a way gives none.
INLINE float2 of_length_one(float2 way) {
  return squared_length(way) > 0x1p-40f ? way * over_root(1.0f, squared_length(way)) : (float2)(0.0f);
}

// Within 6%, for a base above 0.
INLINE float rough_power(float base, float exponent) {
  return as_float((int)((float)(as_int(base) - 0x3f7a3bea) * exponent) + 0x3f7a3bea);
}

// The unit vector at so many 65536ths of a turn, within 0.1%.
INLINE float2 heading_of(uint turn) {
  float2 const halves = convert_float2((int2)((short)(turn + 16384), (short)turn)) * 0x1p-15f;
  float2 const arch = 4.0f * halves * (1.0f - fabs(halves));
  return arch + 0.225f * (arch * fabs(arch) - arch);
}

INLINE int floor_of(float value) { return (int)value - ((float)(int)value > value); }
INLINE int nearest_whole(float value) { return floor_of(value + 0.5f); }
INLINE float limited(float value, float limit) { return most_real(least_real(value, limit), -limit); }
// What is too small to matter could go denormal, on which devices differ.
INLINE float or_zero(float value) { return magnitude(value) > 0x1p-20f ? value : 0.0f; }

// Keeps the sum of a momentum within the size of its amount.
INLINE int momentum_of(Ground const* ground, int amount, float speed) {
  return nearest_whole((float)amount * limited(ratio(speed, ground->press.top_speed), 1.0f));
}

// How far a body's top is drawn behind its true place in this press, in cells; see carry.cl. `shift` gets the
// whole cells that its load moves.
INLINE float2 lag_of(Ground const* ground, global Travel const* travel, int2* shift) {
  float2 const way = vload2(0, travel->remainder) +
                     vload2(0, travel->velocity) *
                         (float2)(ground->press.closeness[0], ground->press.closeness[1]) * ground->press.dt;
  *shift = (int2)(nearest_whole(way.x), nearest_whole(way.y));
  return way - convert_float2(*shift);
}
