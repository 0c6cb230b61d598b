// Where the cells of a window are in a plane, in a map-sized buffer and in its own.

INLINE int2 on_map(Window window, int2 cell) {
  int2 const size = (int2)(window.map_width, window.map_height);
  cell += (int2)(window.left, window.top);
  return cell < 0 ? cell + size : cell >= size ? cell - size : cell;
}
INLINE int in_plane(Window window, global int const* homes, int2 cell) {
  return index_in_plane(homes, window.stride, on_map(window, cell).x + window.rim,
                        on_map(window, cell).y + window.rim);
}
INLINE int in_map(Window window, int2 cell) {
  return on_map(window, cell).y * window.map_width + on_map(window, cell).x;
}
INLINE int in_window(Window window, int2 cell) { return cell.y * window.width + cell.x; }

// The device's square root is only a first guess, so the result is the same everywhere.
INLINE long whole_root(long value) {
  long root = (long)sqrt((float)value);
  while (root * root > value) --root;
  while ((root + 1) * (root + 1) <= value) ++root;
  return root;
}
