// Presses an object into the sand, within one window of the map. The four kernels run in order:
//
//     before        take_excess     scan_columns,      seal
//                                   place_excess
//      |obj|          |obj|          _ |obj| _       _ |obj| _
//    __|___|__      __|   |__      _/ ||   || \_   _/ ||   || \_
//      '---'          '---'            '---'           '###'  walls, while the object stays
//
// Window buffers hold one value a cell, row by row. An underside of no_ground means no object.
//
// Where sand has momentum, `shove` runs before `seal`. Elsewhere `bed`, `shoves` and `landings` are null.

#define FULL INT_MAX
// Further than any two cells are apart.
#define NOWHERE (1 << 20)
// Displaced sand leaves in a fan of this many parts.
#define FAN 9

INLINE bool is_fixed(global int const* heights, global float const* mobility, int index) {
  return heights[index] == no_ground || (mobility && mobility[index] == 0.0f);
}

// Takes away the sand above the underside. Of what the object's own motion has pressed, the share `compress`
// (in 65536ths) is lost; the rest is `excess`. `level` is the height of each cell that has room, which is
// more than `headroom` above it.
kernel void take_excess(Window window, global int* heights, global int const* bedrock,
                        global float const* mobility, global int const* underside,
                        global int const* last_underside, global int const* compress_map, int compress,
                        int headroom, global int* excess, global int* level, global uchar* touched,
                        global Ledger* ledger, global int* bed, global Landing* landings) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const index = in_plane(window, cell);
  int const own = in_window(window, cell);
  excess[own] = 0;
  level[own] = FULL;
  if (landings) landings[own].amount = landings[own].right = landings[own].down = 0;
  if (heights[index] == no_ground) return;
  int height = without_wall(heights[index]);
  if (height >= underside[own]) touched[in_map(window, cell)] = 1;
  if (is_fixed(heights, mobility, index)) return;

  int const above = height - max(underside[own], bedrock ? bedrock[index] : -height_limit);
  if (above > 0) {
    long const pressed = clamp(last_underside[own] - underside[own], 0, above);
    int const lost = pressed * (compress_map ? compress_map[in_map(window, cell)] : compress) >> 16;
    add_to_total(&ledger->removed, lost);
    excess[own] = above - lost;
    height -= above;
  }
  heights[index] = height;
  if (bed) bed[index] = min(bed[index], height);
  // The place that the object is just leaving has no room either, so a thin blade pushes its sand ahead.
  if (height + headroom < min(underside[own], last_underside[own])) level[own] = height;
}

// For each cell, the step down its column to the nearest cell with room. Each work-item takes one column.
kernel void scan_columns(Window window, global int const* level, global int* to_room) {
  int const x = get_global_id(0);
  if (x >= window.width) return;
  int found = -2 * NOWHERE;
  for (int y = 0; y < window.height; ++y) {
    if (level[y * window.width + x] != FULL) found = y;
    to_room[y * window.width + x] = found - y;
  }
  found = 2 * NOWHERE;
  for (int y = window.height - 1; y >= 0; --y) {
    int const own = y * window.width + x;
    if (level[own] != FULL) found = y;
    // Ties alternate, so that no side is favoured.
    if (found - y < -to_room[own] + ((x + y) & 1)) to_room[own] = found - y;
  }
}

// The nearest cell with room, or (-1, -1). `weights` are the squared sides of a cell. Bit 0 of `ties`
// prefers the left of two that are equally near, and bit 1 the one that is further across.
INLINE int2 nearest_room(Window window, global int const* to_room, int2 weights, int2 from, int ties) {
  int const first_side = ties & 1;
  int const later_wins = ties >> 1 & 1;
  from = clamp(from, (int2)(0), (int2)(window.width - 1, window.height - 1));
  int2 nearest = (int2)(-1);
  // In floats, since Mesa's llvmpipe runs this loop wrongly in 64-bit integers.
  float best = FLT_MAX;
  for (int reach = 0; reach < window.width; ++reach) {
    float const across = (float)reach * reach * weights.x - later_wins;
    if (across >= best) break;
    for (int side = 0; side < 2; ++side) {
      int const x = from.x + (side == first_side ? reach : -reach);
      if (x < 0 || x >= window.width) continue;
      int const down = to_room[from.y * window.width + x];
      float const distance = across + (float)down * down * weights.y;
      if (down > -NOWHERE && down < NOWHERE && distance < best) {
        best = distance + later_wins;
        nearest = (int2)(x, from.y + down);
      }
    }
  }
  return nearest;
}

// Where one part of a cell's excess lands, given the way `out` to the nearest room. An outline made of
// squares has corners that are nearest to whole wedges of its inside, and would get heaps. So the parts aim
// at points on a line across that way, and each takes the room nearest to its aim:
//
//    cell ---------> aims : : : --> outline --> a step aside, so that a load that is moved again spreads out
INLINE int2 landing_place(Window window, global int const* to_room, int2 weights, int2 cell, int2 out,
                          int part, int ties) {
  int2 const aim = cell + (6 * out + (part - FAN / 2) * (int2)(-out.y, out.x)) / 8;
  int2 const outline = nearest_room(window, to_room, weights, aim, ties + part);
  int2 const aside = (int2)(part % 3 - 1, part / 3 - 1);
  return nearest_room(window, to_room, weights, outline + aside, ties - part);
}

// Books the momentum of sand that an object throws along `way`, in cells. Sand takes all of the object's
// speed in that direction, and half of its speed across it.
INLINE void throw_sand(global Landing* landing, int amount, Shove shove, int2 way, global Ledger* ledger) {
  long const x = way.x;
  long const y = way.y;
  // In 256ths of a cell.
  long const length = max(whole_root((x * x + y * y) << 16), 1L);
  long const outward = max((shove.right * x + shove.down * y) * 128 / length, 0L) + shove.splash;
  long const right = shove.right / 2 + outward * x * 256 / length;
  long const down = shove.down / 2 + outward * y * 256 / length;
  if (max(abs(right), abs(down)) >= speed_limit * speed_parts / 4) note_overflow(ledger, speed_overflow);
  add_to_total(&landing->amount, amount);
  add_to_total(&landing->right, amount * right);
  add_to_total(&landing->down, amount * down);
}

// Adds each cell's excess to the nearest cells with room. Whole numbers add up the same in any order, so the
// atomics are repeatable.
kernel void place_excess(Window window, global int* heights, global int const* excess,
                         global int const* to_room, int2 weights, global Ledger* ledger,
                         global PressStatus* status, global Shove const* shoves, global Landing* landings) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const amount = excess[in_window(window, cell)];
  if (amount == 0) return;
  int const ties = cell.x + 2 * cell.y;
  int2 const nearest = nearest_room(window, to_room, weights, cell, ties);
  if (nearest.x < 0) {
    atomic_add(heights + in_plane(window, cell), amount);
    atomic_or(&status->no_room, 1);
    return;
  }
  for (int part = 0; part < FAN; ++part) {
    int2 const target = landing_place(window, to_room, weights, cell, nearest - cell, part, ties);
    int const share = (amount + part) / FAN;
    if (atomic_add(heights + in_plane(window, target), share) > height_limit - share) {
      note_overflow(ledger, height_overflow);
    }
    if (landings)
      throw_sand(landings + in_window(window, target), share, shoves[in_window(window, cell)], target - cell,
                 ledger);
  }
}

INLINE long rolling_depth(global int const* heights, global int const* bed, int index) {
  return IS_WALL(heights[index]) ? 0 : max(heights[index] - bed[index], 0);
}

// Mixes the momentum that has landed on each side of a face with that of the sand that was rolling there.
kernel void shove(Window window, global int const* heights, global int const* bed,
                  global Landing const* landings, global float* speed_x, global float* speed_y) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const index = in_plane(window, cell);
  for (int axis = 0; axis < 2; ++axis) {
    int2 const next = cell + (int2)(1 - axis, axis);
    if (next.x == window.width || next.y == window.height) continue;
    Landing const here = landings[in_window(window, cell)];
    Landing const there = landings[in_window(window, next)];
    long const landed = here.amount + there.amount;
    if (landed == 0) continue;
    long const mass =
        max(rolling_depth(heights, bed, index) + rolling_depth(heights, bed, in_plane(window, next)), landed);
    global float* speed = (axis == 0 ? speed_x : speed_y) + index;
    long const momentum = (mass - landed) * (int)(*speed * speed_parts) +
                          (axis == 0 ? here.right + there.right : here.down + there.down);
    *speed = (float)(int)(momentum / mass) * (1.0f / speed_parts);
  }
}

// Makes walls of the cells that are filled to the underside, so that no more sand flows in, unless their
// own sand could slide away.
kernel void seal(Window window, global int* heights, global int const* bedrock, global float const* mobility,
                 global int const* underside, global int const* level, int repose_step,
                 global PressStatus* status, global int* bed) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const index = in_plane(window, cell);
  int const own = in_window(window, cell);
  int const height = heights[index];
  if (is_fixed(heights, mobility, index) || height < underside[own]) return;
  if (height > underside[own] && !(bedrock && height <= bedrock[index])) atomic_or(&status->still_above, 1);
  int lowest = FULL;
  if (cell.x > 0) lowest = min(lowest, level[own - 1]);
  if (cell.x + 1 < window.width) lowest = min(lowest, level[own + 1]);
  if (cell.y > 0) lowest = min(lowest, level[own - window.width]);
  if (cell.y + 1 < window.height) lowest = min(lowest, level[own + window.width]);
  if (lowest < height - repose_step) return;
  heights[index] = height + wall_offset;
  if (bed) bed[index] = height + wall_offset;
}
