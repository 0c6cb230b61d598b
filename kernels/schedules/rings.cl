// The scratch rows through which the strips schedule streams a block.
//
// A stage is one pass of one step. Each has a ring of RING_ROWS rows for every plane that it changes, and
// reads each plane from the ring of the last stage that changed it, or else from the board. The stages move
// down the block together, each as far behind the one before as it must be to find its rows finished:
//
//   row     board      ring of step 0      ring of step 1     (one pass a step, which moves a plane)
//   y + 1   read   ->  gets what falls
//   y       tagged ->  keeps the rest
//   y - 1   read   ->  finished, read   -> gets what falls
//   y - 2              tagged           -> keeps the rest
//   y - 3              read             -> finished: stored, or read by step 2

// A board that is kept in patches has no whole rows, so they are first gathered into the rings of a step -1.

// A worker's scratch rows, all indexed by the board's columns, and the part of the board that it owns.
typedef struct {
  int left, top, right, bottom;  // left and right are on patch borders
  bool watched;                  // false leaves its patches marked busy, unchecked
  global int* scratch;
} Block;

// The rows before the rings. ACTIVITY is not 0 in the columns where something has happened since the last
// patch border. The others hold what the last sweep recorded of its tags.
enum { ACTIVITY, STIRRED, MOVED, MADE, FIRST_RING };

INLINE global int* scratch_row(Block const* block, int row) { return block->scratch + (long)row * PITCH; }

// Unlike popcount, this folds to a constant under every compiler.
INLINE int count_bits(ulong bits) {
  bits -= bits >> 1 & 0x5555555555555555UL;
  bits = (bits & 0x3333333333333333UL) + (bits >> 2 & 0x3333333333333333UL);
  return ((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fUL) * 0x0101010101010101UL >> 56;
}

// The rows of one step's rings that stand for one row of the board lie together. All of them are then a
// constant away from one pointer.
INLINE global int* ring_row(Block const* block, int step, int pass, int plane, int y) {
  int ring = 0;
  FOR_EACH(other, PASSES)
  ring += count_bits(changed_by(other) & (other < pass ? ~0UL : other == pass ? (1UL << plane) - 1 : 0));
  int const slot = (step + IN_PATCHES) * RING_ROWS + (uint)(y + plane_padding) % RING_ROWS;
  return scratch_row(block, FIRST_RING + slot * RINGS_A_STEP) + ring * PITCH;
}

// The last pass before `end` that changes a plane, or -1.
INLINE int last_to_change(int plane, int end) {
  int last = -1;
  FOR_EACH(pass, PASSES) last = pass < end && HOLDS(changed_by(pass), plane) ? pass : last;
  return last;
}

// A row of a plane as a stage finds it.
INLINE global int const* input_row(World const* world, Block const* block, int step, int pass, int plane,
                                   int y) {
  if (last_to_change(plane, pass) >= 0) return ring_row(block, step, last_to_change(plane, pass), plane, y);
  if (step == 0 && !IN_PATCHES) return world->from[plane] + index_of(world, 0, y);
  return ring_row(block, step - 1, last_to_change(plane, PASSES), plane, y);
}
