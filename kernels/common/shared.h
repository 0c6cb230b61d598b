// Numbers and layouts that the host and the kernels share. Both compile this file, and those that include it.

#ifdef __cplusplus
#pragma once
#define SHARED_CONSTANT(name, value) inline constexpr int name = value
#define SHARED_REAL(name, value) inline constexpr float name = value
#include <cstdint>
namespace slipface {
// The `long` of OpenCL C. That of C++ has 32 bits on Windows.
using Long = std::int64_t;
#else
typedef long Long;
#define SHARED_CONSTANT(name, value) enum { name = value }
#define SHARED_REAL(name, value) static constant float name = value
#endif

// Heights stay within ± this. The rest of an int holds forces, and the flag that makes a cell a wall.
SHARED_CONSTANT(height_limit, 3 << 27);
// A cell that neither gives nor takes has this added to its height, which puts it above every other cell.
SHARED_CONSTANT(wall_offset, 1 << 30);
// The height of a cell with no data, which is a wall too.
SHARED_CONSTANT(no_ground, (3 << 29) - 1);
// The most that a force may weigh, and that a source may add in one substep. Sums then fit 32 bits.
SHARED_CONSTANT(load_limit, 1 << 26);

// Every plane has this many ghost cells on each side.
SHARED_CONSTANT(plane_padding, 32);
// How many of them one work-item fills on a map that wraps.
SHARED_CONSTANT(ghost_run, 8);
// The furthest that one launch reads beyond the cells that it computes.
SHARED_CONSTANT(widest_halo, 16);
// Sleep is decided for square patches of this side.
SHARED_CONSTANT(patch_side, 32);
SHARED_CONSTANT(patch_cells, patch_side* patch_side);
// Where a board is kept in patches, this is the index of the blank one that stands for all that are not held.
SHARED_CONSTANT(blank_home, patch_cells);
// How many of them, side by side, one work-item surveys where it has vectors.
SHARED_CONSTANT(surveyed_patches, 32);

// Over how many words a survey spreads its answer.
SHARED_CONSTANT(survey_spread, 32);

// The cells that a board computes, and the length of a plane's rows.
typedef struct {
  int width, height, stride;
  int zero;  // unknown to the compiler, which then selects with one blend, not a mask flip and a move
} Layout;

// Every change of volume since the start, in quanta summed over cells.
typedef struct {
  Long added, removed;
  // A bit for each thing that has left its range. Nothing can be trusted once one is set.
  Long overflowed;
} Ledger;
SHARED_CONSTANT(height_overflow, 1);
SHARED_CONSTANT(speed_overflow, 2);

#ifdef __cplusplus
}  // namespace slipface
#endif
