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

INLINE int near_patch(int place, int count, int wraps) {
  place += ((place < 0) - (place >= count)) * wraps * count;
  return place < 0 ? 0 : place < count ? place : count - 1;
}

// A patch is busy if the last launch changed it or left sand moving in it. It is awake if it or a patch near
// it is busy, or has an alarm set. One launch carries nothing as far as a patch's width, so the others
// cannot change, and both buffers of each plane hold the same values for them. A patch that is awake is
// `stale` for the next survey, and `changed` for the host. Only the alarms that share a bit with `ringing`
// count. A work-item takes a `run` of patches along a row, or else one of the `count` that are `listed`.
kernel void wake(global uchar const* busy, global uchar const* alarms, int ringing, global uchar* awake,
                 global uchar* stale, global uchar* changed, int2 patches, int wraps, int run,
                 global int2 const* listed, int count) {
  if (listed && get_global_id(0) >= count) return;
  int const first = listed ? listed[get_global_id(0)].x : get_global_id(0) * run;
  int const end = min(first + run, patches.x);
  int const y = listed ? listed[get_global_id(0)].y : get_global_id(1);
  // The last patch may be a sliver, so across a seam the one beyond it is near too.
  int const reach = wraps ? 2 : 1;
  // A bit for each of the last few columns that has such a patch near this row.
  int columns = 0;
  PLAIN_LOOP for (int x = first - reach; x < end + reach && first < end; ++x) {
    int found = 0;
    int const column = near_patch(x, patches.x, wraps);
    PLAIN_LOOP for (int near_y = y - reach; near_y <= y + reach; ++near_y) {
      int const index = near_patch(near_y, patches.y, wraps) * patches.x + column;
      found |= busy[index] | (alarms[index] & ringing);
    }
    columns = (columns << 1 | (found != 0)) & ((2 << 2 * reach) - 1);
    if (x - reach < first) continue;
    awake[y * patches.x + x - reach] = columns != 0;
    stale[y * patches.x + x - reach] |= columns != 0;
    changed[y * patches.x + x - reach] |= columns != 0;
  }
}

// Copies patches of `words` words between a plane and a buffer in which they lie end to end, in the order of
// their `homes`. A row of work-items takes a patch, and each of them 16 words.
kernel void copy_patches(global int* plane, global int* packed, global int const* homes, int words,
                         int to_plane) {
  int const word = 16 * get_global_id(0);
  if (word >= words) return;
  plane += homes[get_global_id(1)] / patch_cells * words + word;
  packed += get_global_id(1) * words + word;
  vstore16(vload16(0, to_plane ? packed : plane), 0, to_plane ? plane : packed);
}

// `area` is left, top, right and bottom, in patches.
kernel void mark_busy(global uchar* busy, int patches_across, int4 area) {
  int const x = area.s0 + get_global_id(0);
  if (x < area.s2) busy[(area.s1 + get_global_id(1)) * patches_across + x] = 1;
}
