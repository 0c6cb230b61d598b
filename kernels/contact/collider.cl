// Presses an object into the sand, within one window of the map. The four kernels run in order:
//
//     before        take_excess     scan_columns,      seal
//                                   place_excess
//      |obj|          |obj|          _ |obj| _       _ |obj| _
//    __|___|__      __|   |__      _/ ||   || \_   _/ ||   || \_
//      '---'          '---'            '---'           '###'  walls, while the object stays
//
// Window buffers hold one value a cell, row by row. An underside of no_ground means no object.

// The `level` of a wall, and of another cell with no room.
#define WALLED INT_MAX
#define FULL (WALLED - 1)
// Further than any two cells are apart.
#define NOWHERE (1 << 20)
// Displaced sand leaves in a fan of this many parts.
#define FAN 9
// Marks the excess of a cell that walls shut in. It stays where it is, as rock would.
#define TRAPPED (-1)

INLINE bool is_fixed(global int const* heights, global float const* mobility, int index) {
  return heights[index] == no_ground || (mobility && mobility[index] == 0.0f);
}

// Takes away the sand above the underside. Of what the object's own motion has pressed, the share `compress`
// (in 65536ths) is lost; the rest is `excess`. `level` is the height of each cell that has room, which is
// more than `headroom` above it.
kernel void take_excess(Window window, global int const* homes, global int* heights,
                        global int const* bedrock, global float const* mobility, global int const* underside,
                        global int const* last_underside, global int const* compress_map, int compress,
                        int headroom, global int* excess, global int* level, global uchar* touched,
                        global Ledger* ledger) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const index = in_plane(window, homes, cell);
  int const own = in_window(window, cell);
  excess[own] = 0;
  level[own] = is_fixed(heights, mobility, index) ? WALLED : FULL;
  if (heights[index] == no_ground) return;
  int height = without_wall(heights[index]);
  if (height >= underside[own]) touched[index] = 1;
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
  // The place that the object is just leaving has no room either, so a thin blade pushes its sand ahead.
  if (height + headroom < min(underside[own], last_underside[own])) level[own] = height;
}

// For each cell, the step down its column to the nearest cell with room. Each work-item takes one column.
kernel void scan_columns(Window window, global int const* level, global int* to_room) {
  int const x = get_global_id(0);
  if (x >= window.width) return;
  int found = -2 * NOWHERE;
  for (int y = 0; y < window.height; ++y) {
    if (level[y * window.width + x] < FULL) found = y;
    to_room[y * window.width + x] = found - y;
  }
  found = 2 * NOWHERE;
  for (int y = window.height - 1; y >= 0; --y) {
    int const own = y * window.width + x;
    if (level[own] < FULL) found = y;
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

// Whether sand can go from a cell to one of the eight around it. Two walls that meet at a corner leave no
// gap.
INLINE bool can_step(Window window, global int const* level, int2 from, int2 to) {
  return level[in_window(window, to)] != WALLED &&
         min(level[in_window(window, (int2)(from.x, to.y))],
             level[in_window(window, (int2)(to.x, from.y))]) != WALLED;
}

INLINE bool is_in_sight(Window window, global int const* level, int2 from, int2 to) {
  int const steps = max(abs(to.x - from.x), abs(to.y - from.y));
  int2 last = from;
  for (int step = 1; step <= steps; ++step) {
    int2 const next = from + (to - from) * step / steps;
    if (!can_step(window, level, last, next)) return false;
    last = next;
  }
  return true;
}

// The nearest room along the eight ways from a cell, or the cell itself if walls shut them all. `first` says
// which of two that are equally near wins.
INLINE int2 room_in_sight(Window window, global int const* level, int2 cell, int first) {
  int2 nearest = cell;
  int fewest = INT_MAX;
  for (int turn = first; turn < first + 9; ++turn) {
    int2 const way = (int2)(turn % 3 - 1, turn / 3 % 3 - 1);
    int2 at = cell;
    for (int step = 1; step < fewest && (way.x | way.y) != 0; ++step) {
      int2 const next = at + way;
      if (next.x < 0 || next.y < 0 || next.x >= window.width || next.y >= window.height ||
          !can_step(window, level, at, next))
        break;
      at = next;
      if (level[in_window(window, at)] >= FULL) continue;
      nearest = at;
      fewest = step;
    }
  }
  return nearest;
}

// Adds each cell's excess to the nearest cells with room. Whole numbers add up the same in any order, so the
// atomics are repeatable.
kernel void place_excess(Window window, global int const* homes, global int* heights, global int const* level,
                         global int* excess, global int const* to_room, int2 weights, int has_walls,
                         global Ledger* ledger, global PressStatus* status) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const amount = excess[in_window(window, cell)];
  if (amount == 0) return;
  int const ties = cell.x + 2 * cell.y;
  int2 const nearest = nearest_room(window, to_room, weights, cell, ties);
  if (nearest.x < 0) {
    atomic_add(heights + in_plane(window, homes, cell), amount);
    atomic_or(&status->no_room, 1);
    return;
  }
  for (int part = 0; part < FAN; ++part) {
    int2 target = landing_place(window, to_room, weights, cell, nearest - cell, part, ties);
    if (has_walls && !is_in_sight(window, level, cell, target))
      target = room_in_sight(window, level, cell, part);
    if (target.x == cell.x && target.y == cell.y) excess[in_window(window, cell)] = TRAPPED;
    int const share = (amount + part) / FAN;
    if (atomic_add(heights + in_plane(window, homes, target), share) > height_limit - share) {
      note_overflow(ledger, height_overflow);
    }
  }
}

// For coloured sand, before `seal`. What a cell has been given has the colour of what was taken nearest to
// it.
kernel void tint_rims(Window window, global int const* homes, global int const* heights,
                      global int const* level, global int const* excess, global float* red,
                      global float* green, global float* blue, global float const* red_below,
                      global float const* green_below, global float const* blue_below,
                      global int const* lowest, int top_layer) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width || level[in_window(window, cell)] >= FULL) return;
  int const index = in_plane(window, homes, cell);
  int const gain = heights[index] - level[in_window(window, cell)];
  float3 const own = (float3)(red[index], green[index], blue[index]);
  float3 change = 0.0f;
  float weights = 0.0f;
  for (int near = 0; near < 49 && gain > 0; ++near) {
    int2 const at = cell + (int2)(near % 7 - 3, near / 7 - 3);
    if (at.x < 0 || at.y < 0 || at.x >= window.width || at.y >= window.height ||
        level[in_window(window, at)] != FULL)
      continue;
    int const source = in_plane(window, homes, at);
    float const amount = (float)(max(excess[in_window(window, at)], 0) + 1);
    float const dug =
        (float)clamp(without_wall(lowest[source]) - heights[source] - top_layer, 0, (int)amount);
    change += ((float3)(red[source], green[source], blue[source]) - own) * (amount - dug) +
              ((float3)(red_below[source], green_below[source], blue_below[source]) - own) * dug;
    weights += amount;
  }
  if (weights == 0.0f) return;
  float const mass = weights * ((float)gain + (float)top_layer);
  float3 color =
      own + change * ((float)gain * better_reciprocal(mass, better_reciprocal(mass, reciprocal(mass))));
  color = color > 0x1p-20f ? (color < 1.0f ? color : (float3)(1.0f)) : (float3)(0.0f);
  red[index] = color.x;
  green[index] = color.y;
  blue[index] = color.z;
}

// Makes walls of the cells that are filled to the underside, so that no more sand flows in, unless their
// own sand could slide away.
kernel void seal(Window window, global int const* homes, global int* heights, global int const* bedrock,
                 global float const* mobility, global int const* underside, global int const* level,
                 global int const* excess, int repose_step, global PressStatus* status) {
  int2 const cell = (int2)(get_global_id(0), get_global_id(1));
  if (cell.x >= window.width) return;
  int const index = in_plane(window, homes, cell);
  int const own = in_window(window, cell);
  int const height = heights[index];
  if (is_fixed(heights, mobility, index) || height < underside[own]) return;
  if (height > underside[own] && excess[own] != TRAPPED && !(bedrock && height <= bedrock[index]))
    atomic_or(&status->still_above, 1);
  int lowest = FULL;
  if (cell.x > 0) lowest = min(lowest, level[own - 1]);
  if (cell.x + 1 < window.width) lowest = min(lowest, level[own + 1]);
  if (cell.y > 0) lowest = min(lowest, level[own - window.width]);
  if (cell.y + 1 < window.height) lowest = min(lowest, level[own + window.width]);
  if (lowest < height - repose_step) return;
  heights[index] = height + wall_offset;
}
