// The wind's speed-up over the envelope, from a pyramid of ever coarser copies of it. Each level adds its
// width times its curvature along the wind, and the finest adds its slope too.
//
// A processor can only filter fast down the columns. So the first of a level's two filters writes its result
// transposed, and each level is the transpose of the one before:
//
//    envelope --filter, turn--> half --filter--> level 0 --filter, turn--> half --filter--> level 1 ...
//                                                  | respond                                  | respond
//    speed_up <--filter-- half <--filter, turn-- sum 0 <--filter-- half <--filter, turn--   sum 1 ...
//
// Every term of a filter is rounded to a whole number, so the parts of a map can add up their own terms.

// Each row of `to` is a weighted sum of `taps` rows of `from`. A work-item makes 8 columns of 8 rows. Views
// are an offset and a stride. Where `from` has no data, `stand_in` does, if it is given.
kernel void filter(global int const* from, int2 from_view, global int const* stand_in, int columns,
                   global int const* rows, global float const* weights, int taps, global int* to,
                   int2 to_view, int turns) {
  int const x = get_global_id(0) * 8;
  int const y = get_global_id(1) * 8;
  if (x >= columns) return;
  int8 sums[8];
  FOR_EACH(i, 8) sums[i] = 0;
  for (int tap = 0; tap < taps; ++tap) {
    FOR_EACH(i, 8) {
      int const index = from_view.x + rows[y * taps + tap * 8 + i] * from_view.y + x;
      int8 value = vload8(0, from + index);
      if (stand_in) value = value == no_ground ? vload8(0, stand_in + index) : value;
      sums[i] += convert_int8(convert_float8(value) * weights[y * taps + tap * 8 + i]);
    }
  }
  to += to_view.x;
  if (!turns) {
    FOR_EACH(i, 8) vstore8(sums[i], 0, to + (y + i) * to_view.y + x);
    return;
  }
#define TURN(c)                                                                                      \
  if (x + c < columns)                                                                               \
  vstore8((int8)(sums[0].s##c, sums[1].s##c, sums[2].s##c, sums[3].s##c, sums[4].s##c, sums[5].s##c, \
                 sums[6].s##c, sums[7].s##c),                                                        \
          0, to + (x + c) * to_view.y + y)
  TURN(0);
  TURN(1);
  TURN(2);
  TURN(3);
  TURN(4);
  TURN(5);
  TURN(6);
  TURN(7);
}

// `level` has a ring of cells more than `sum`, in rows of the same stride. A work-item takes 8 columns.
kernel void respond(global int const* level, int stride, int columns, Response response, int is_coarsest,
                    global int* sum) {
  int const x = get_global_id(0) * 8;
  if (x >= columns) return;
  sum += get_global_id(1) * stride + x;
  level += (get_global_id(1) + 1) * stride + x + 1;
#define RISE(dx, dy) (vload8(0, level + (dy)*stride + (dx)) - vload8(0, level))
  float8 const gain =
      (convert_float8(RISE(1, 0) + RISE(-1, 0)) * response.bend[0] +
       convert_float8(RISE(0, 1) + RISE(0, -1)) * response.bend[1]) +
      convert_float8((RISE(1, 1) - RISE(1, -1)) + (RISE(-1, -1) - RISE(-1, 1))) * response.twist +
      (convert_float8(RISE(1, 0) - RISE(-1, 0)) * response.rise[0] +
       convert_float8(RISE(0, 1) - RISE(0, -1)) * response.rise[1]);
  int8 const whole = convert_int8(clamp(gain, -0x1p24f, 0x1p24f));
  vstore8(is_coarsest ? whole : whole + vload8(0, sum), 0, sum);
}
