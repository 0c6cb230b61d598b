// A rectangle of the map, and where its cells are in a plane, in a map-sized buffer and in its own.

// Mirrors Window in src/engine/board.hpp.
typedef struct {
  int left, top, width, height;  // in the map
  int origin, stride;            // where the map's first cell is in a plane, and a plane's row length
  int map_width;
} Window;

INLINE int in_plane(Window window, int2 cell) {
  return window.origin + (window.top + cell.y) * window.stride + window.left + cell.x;
}
INLINE int in_map(Window window, int2 cell) {
  return (window.top + cell.y) * window.map_width + window.left + cell.x;
}
INLINE int in_window(Window window, int2 cell) { return cell.y * window.width + cell.x; }

// The height of a cell that has data, without the flag that makes it a wall.
INLINE int without_wall(int stored) { return IS_WALL(stored) ? stored - WALL : stored; }
