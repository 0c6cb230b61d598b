// Sand that lands on the ground, from a heave or from the air, in four stages:
//
// 1. mark   Whoever will add sand marks the squares in which it may land.
// 2. clear  Those squares of four spare buffers are made ready. A step overwrites them, so they are free.
// 3. add    Amounts and momenta are added up as whole numbers, which come out the same in any order.
// 4. apply  The sums are smoothed a little, and join the rolling layer.

// `before_landing` holds the rolling depth over these bits.
#define CLOD_BITS 0x7f
#define OPEN_BIT 0x80
#define EVEN_CLOD 32
// What a hollow one d deep multiplies its share by. Chosen by eye.
#define HOLLOW_FILLING 2.5f

// Marks the squares that a rectangle of cells reaches into. It may lie over the border.
OUTLINED void mark(Ground const* ground, int2 low, int2 high) {
  if (!ground->press.wraps) {
    low = max(low, vload2(0, ground->press.map));
    high = min(high, vload2(1, ground->press.map) - 1);
  }
  PLAIN_LOOP for (int2 at = low; at.y <= high.y;) {
    int2 inside = at;
    if (!bring_in(ground, &inside)) return;
    int const square = square_at(ground, inside);
    // Cores slow each other by writing to one word, and may safely read it first.
    if ((!ON_PROCESSOR || ground->marks[square] != ground->press.stamp) &&
        atomic_xchg(ground->marks + square, ground->press.stamp) != ground->press.stamp)
      ground->marked[atomic_inc(&ground->status->marked)] = square;
    int2 const left_over = min(square_side - (inside & (square_side - 1)),
                               (int2)(ground->press.width, ground->press.height) - inside);
    at.x += left_over.x;
    if (at.x > high.x) at = (int2)(low.x, at.y + left_over.y);
  }
}

// Loose sand that lands rolls into hollows, which keeps the ground from growing pimples. Returns how much a
// cell takes, around 1.
INLINE float hollowness(Ground const* ground, int2 at, int index) {
  float depth = 0.0f;
  FOR_EACH(axis, 2) {
    int const before = ground->heights[index_at(ground, at + 2 * toward(2 * axis))];
    int const after = ground->heights[index_at(ground, at + 2 * toward(2 * axis + 1))];
    if (!IS_WALL(max(before, after)))
      depth += (float)(before - ground->heights[index]) + (float)(after - ground->heights[index]);
  }
  return 1.0f + limited(HOLLOW_FILLING * depth * ground->press.per_cell, 0.85f);
}

// Ground that holds together comes up in clods. Returns how much of what lands a cell takes, which is
// EVEN_CLOD for smooth, loose sand.
OUTLINED int clod_weight(Ground const* ground, int2 at, int index, float per_clod) {
  float const bond =
      ground->strength ? least_real(ground->strength[index] * ground->press.per_cell * per_clod * 0.25f, 1.0f)
                       : 0.0f;
  if (bond == 0.0f) return (int)(EVEN_CLOD * hollowness(ground, at, index));
  // The nearest of some scattered points, on a grid that is turned from the map's.
  float2 const way = convert_float2(at) * vload2(0, ground->press.distance) * per_clod;
  float2 const place = (float2)(0.8f * way.x + 0.6f * way.y, 0.8f * way.y - 0.6f * way.x);
  int2 const corner = (int2)(floor_of(place.x), floor_of(place.y));
  float nearest = 8.0f, next = 8.0f, tallness = 0.0f;
  FOR_EACH(near, 4) {
    int2 const point = corner + (int2)(near % 2, near / 2);
    uint const bits = bits_at(ground->press.seed, point);
    float2 const offset = convert_float2((int2)(bits & 255, bits >> 8 & 255) - 128) * 0.003f;
    float const squared = squared_length(place - convert_float2(point) - offset);
    next = least_real(next, most_real(nearest, squared));
    tallness = squared < nearest ? (float)(int)(bits >> 24) * 0x1p-8f : tallness;
    nearest = least_real(nearest, squared);
  }
  float const crack = least_real(0.55f + 2.5f * (next - nearest), 1.0f);
  return (int)(EVEN_CLOD * (1.0f + bond * ((0.75f + 0.7f * tallness) * crack - 1.0f)));
}

// Work-groups take so many marked squares in turn.
#define FOR_MARKED(turn, count) \
  PLAIN_LOOP for (int turn = group_turn(); turn < (count); turn += get_num_groups(0))

INLINE int2 marked_cell(Ground const* ground, int turn, int cell) {
  int const square = ground->marked[turn];
  return (int2)(square % ground->press.squares_across, square / ground->press.squares_across) * square_side +
         (int2)(cell & (square_side - 1), cell >> 4);
}

// `per_clod` is the reciprocal of a clod's width in d.
INLINE void clear_landings(Ground const* ground, float per_clod) {
  FOR_MARKED(turn, ground->status->marked) FOR_CELLS(cell) {
    int2 const at = marked_cell(ground, turn, cell);
    if (!is_on_map(ground, at)) continue;
    int const index = index_at(ground, at);
    ground->landed[index] = 0;
    if (has_momentum(ground)) ground->landed_x[index] = ground->landed_y[index] = 0;
    clear_landed_color(ground, index);
    int const rolling =
        has_momentum(ground) ? clamp(ground->heights[index] - ground->bed[index], 0, load_limit) : 0;
    ground->before_landing[index] =
        has_room(ground, at) ? (rolling & ~0xff) | OPEN_BIT | clod_weight(ground, at, index, per_clod) : 0;
    wake(ground, at);
  }
}

// The cell must have been marked.
INLINE void land_on(Ground const* ground, int2 at, int amount, float2 velocity) {
  if (amount == 0) return;
  int const index = index_at(ground, at);
  atomic_add(ground->landed + index, amount);
  land_color(ground, index, amount);
  if (!has_momentum(ground)) return;
  if (velocity.x != 0.0f) atomic_add(ground->landed_x + index, momentum_of(ground, amount, velocity.x));
  if (velocity.y != 0.0f) atomic_add(ground->landed_y + index, momentum_of(ground, amount, velocity.y));
}

// The index of a cell that is marked and has room, or else -1.
INLINE int open_index(Ground const* ground, int2 at) {
  if (!bring_in(ground, &at) || ground->marks[square_at(ground, at)] != ground->press.stamp) return -1;
  return ground->before_landing[index_at(ground, at)] & OPEN_BIT ? index_at(ground, at) : -1;
}

// What a cell hands to each neighbour, of the sand that has landed on it. Over an eighth lets a fine weave grow,
// which only sand with momentum rolls out again.
INLINE int smoothed(Ground const* ground, int landed) {
  return has_momentum(ground) ? max(landed, 0) / 6 : max(landed, 0) / 8;
}

kernel void apply_landings(GROUND_ARGUMENTS) {
  Ground const ground = GROUND;
  FOR_MARKED(turn, status->queued_marks) FOR_CELLS(cell) {
    int2 const at = marked_cell(&ground, turn, cell);
    if (!is_on_map(&ground, at)) continue;
    int const index = index_at(&ground, at);
    apply_landed_color(&ground, index);
    int const own = landed[index];
    bool const is_inner = is_inside_square(&ground, at);
    int const row = homes ? patch_side : press.stride;
    if (is_inner &&
        (own | landed[index - 1] | landed[index + 1] | landed[index - row] | landed[index + row]) == 0)
      continue;
    int gain = own;
    FOR_EACH(side, 4) {
      int const other = before_landing[index] & OPEN_BIT ? open_index(&ground, at + toward(side)) : -1;
      if (other < 0) continue;
      gain += smoothed(&ground, landed[other]) - smoothed(&ground, own);
      // Each cell looks after its right face and its lower one.
      float const arrived = (float)(max(own, 0) + max(landed[other], 0));
      if (side % 2 == 0 || arrived == 0.0f || !has_momentum(&ground)) continue;
      global float* speed = (side == 1 ? speed_x : speed_y) + index;
      global int const* momenta = side == 1 ? landed_x : landed_y;
      float const rolling = (float)((before_landing[index] & ~0xff) + (before_landing[other] & ~0xff));
      *speed =
          or_zero(ratio(*speed * rolling + ((float)momenta[index] + (float)momenta[other]) * press.top_speed,
                        rolling + arrived));
    }
    if (gain == 0) continue;
    if (heights[index] > height_limit - gain) note_overflow(ledger, height_overflow);
    heights[index] += gain;
  }
}
