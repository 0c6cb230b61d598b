// Small jobs between launches, the same for every model.

INLINE int wrapped(int place, int period) {
  // Only a map that is narrower than its padding needs the division.
  place += place < 0 ? period : place >= period ? -period : 0;
  return place >= 0 && place < period ? place : (place % period + period) % period;
}

// Fills a plane's ghost cells with the far side of the map. A work-item takes a run of them: first
// come those beside the map, and then those of the rows above and below it.
kernel void wrap_plane(global int* plane, int2 size, int stride, int rows) {
  int const runs_beside = (stride - size.x + ghost_run - 1) / ghost_run;
  int const runs_across = stride / ghost_run;
  int const item = get_global_id(0);
  int const other = item - runs_beside * size.y;
  int x, y;
  if (other < 0) {
    x = item % runs_beside * ghost_run - plane_padding;
    x = x < 0 ? x : size.x + x;
    y = item / runs_beside;
  } else {
    x = other % runs_across * ghost_run - plane_padding;
    y = other / runs_across - plane_padding;
    y = y < 0 ? y : size.y + y;
  }
  if (y >= rows - plane_padding) return;
  plane += plane_padding * stride + plane_padding;
  global int const* from = plane + wrapped(y, size.y) * stride;
  int const first = wrapped(x, size.x);
  int const count = min((int)ghost_run, stride - plane_padding - x);
  if (count == ghost_run && first + ghost_run <= size.x) {
    vstore8(vload8(0, from + first), 0, plane + y * stride + x);
  } else {
    for (int i = 0; i < count; ++i) plane[y * stride + x + i] = from[wrapped(x + i, size.x)];
  }
}

// A patch is busy if the last launch changed it or left sand moving in it. It is awake if it or a patch near
// it is busy, or has an alarm set. One launch carries nothing as far as a patch's width, so the others
// cannot change, and both buffers of each plane hold the same values for them. A patch that is awake is
// `stale` for the next survey. Only the alarms that share a bit with `ringing` count. Each work-item takes
// one row.
kernel void wake(global uchar const* busy, global uchar const* alarms, int ringing, global uchar* awake,
                 global uchar* stale, int2 patches, int wraps) {
  int const y = get_global_id(0);
  if (y >= patches.y) return;
  // The last patch may be a sliver, so across a seam the one beyond it is near too.
  int const reach = wraps ? 2 : 1;
  global uchar* out = awake + y * patches.x;
  for (int x = 0; x < patches.x; ++x) out[x] = 0;
  for (int near_y = y - reach; near_y <= y + reach; ++near_y) {
    if (!wraps && (near_y < 0 || near_y >= patches.y)) continue;
    int const row = (near_y + 2 * patches.y) % patches.y * patches.x;
    for (int x = 0; x < patches.x; ++x) {
      if (!busy[row + x] && !(alarms[row + x] & ringing)) continue;
      for (int near_x = x - reach; near_x <= x + reach; ++near_x) {
        if (near_x >= 0 && near_x < patches.x) {
          out[near_x] = 1;
        } else if (wraps) {
          out[(near_x + 2 * patches.x) % patches.x] = 1;
        }
      }
    }
  }
  for (int x = 0; x < patches.x; ++x) stale[y * patches.x + x] |= out[x];
}

// `area` is left, top, right and bottom, in patches.
kernel void mark_busy(global uchar* busy, int patches_across, int4 area) {
  int const x = area.s0 + get_global_id(0);
  if (x < area.s2) busy[(area.s1 + get_global_id(1)) * patches_across + x] = 1;
}
