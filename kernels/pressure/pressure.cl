// One layer of the pressure model (Pla-Castells, García-Fernández and Martínez, section 3), as the
// recurrence p(n) = m(n) + φ * p(n + 1), with φ = (ε, 1 - 2ε, ε) along each axis in turn.
//
// Loads are whole numbers, with BLOCK the weight of a full block. A column is negative where there is no
// data.

#define BLOCK (1L << 22)

INLINE long share_of(long load, int spread) { return load * spread >> 22; }

// φ along one axis. What would leave the map, or enter a cell with no data, stays.
INLINE long spread_along(global long const* loads, global float const* columns, int index, int step,
                         bool has_back, bool has_ahead, int spread) {
  long load = loads[index];
  long const sent = share_of(load, spread);
  if (has_back && columns[index - step] >= 0.0f) load += share_of(loads[index - step], spread) - sent;
  if (has_ahead && columns[index + step] >= 0.0f) load += share_of(loads[index + step], spread) - sent;
  return load;
}

// `area` is left, top, right and bottom.
kernel void spread_across(int4 area, int2 size, global float const* columns, global long const* loads,
                          int spread, global long* result) {
  int const x = area.s0 + get_global_id(0);
  if (x >= area.s2) return;
  int const index = (area.s1 + get_global_id(1)) * size.x + x;
  result[index] = spread_along(loads, columns, index, 1, x > 0, x + 1 < size.x, spread);
}

// Spreads down the picture, unless this is the top layer, and adds the layer's own blocks. A force joins its
// column's top block.
kernel void spread_down_and_add(int4 area, int2 size, global float const* columns, global float const* forces,
                                global long const* loads, int spread, int layer, int is_top,
                                global long* result) {
  int const x = area.s0 + get_global_id(0);
  int const y = area.s1 + get_global_id(1);
  if (x >= area.s2) return;
  int const index = y * size.x + x;
  long const left = (long)columns[index] - layer * BLOCK;
  long load = clamp(left, 0L, BLOCK);
  if (forces && left <= BLOCK && (left > 0 || layer == 0)) load += (long)forces[index];
  if (!is_top) load += spread_along(loads, columns, index, size.x, y > 0, y + 1 < size.y, spread);
  result[index] = load;
}
