// The types that rules are written over: one cell, or LANES cells side by side in a row.
//
// A true comparison is 1 for a scalar and -1 for a vector, so its result only ever feeds ?:, && and ||.

// Float +, - and * round alike on every device, as long as none of them are fused. Division, roots and
// denormals do not, so nothing that decides a height uses them.
#pragma OPENCL FP_CONTRACT OFF

#if defined(__x86_64__) || defined(__aarch64__)
#define ON_PROCESSOR 1
#else
#define ON_PROCESSOR 0
#endif

// Forced inlining with the optimiser off leaves calls that Oclgrind cannot run. A program with long functions
// may define HAS_LONG_FUNCTIONS: on a processor, calls to those cost nothing measurable, and build sooner.
#if defined(__OPTIMIZE__) && !(ON_PROCESSOR && defined(HAS_LONG_FUNCTIONS))
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static
#endif
// For a long function. PoCL compiles a kernel's own body several times over, and what it calls only once.
#if ON_PROCESSOR
#define OUTLINED static __attribute__((noinline))
#else
#define OUTLINED INLINE
#endif
#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
// A loop that the compiler writes out, so that whatever depends on its counter is a constant.
#define FOR_RANGE(counter, first, end) \
  _Pragma("unroll") for (int counter = (first); counter < (end); ++counter)
// One that it leaves as it is, which saves time in building.
#define PLAIN_LOOP _Pragma("nounroll") _Pragma("clang loop vectorize(disable) interleave(disable)")
#define FOR_EACH(counter, count) FOR_RANGE(counter, 0, count)

#if LANES <= 16
#if LANES == 1
#define WIDE(name) name
#define LOAD(type, pointer) (*(pointer))
#define STORE(type, pointer, value) (*(pointer) = (value))
#else
#define WIDE(name) JOIN(name, LANES)
#define LOAD(type, pointer) WIDE(vload)(0, pointer)
#define STORE(type, pointer, value) WIDE(vstore)(value, 0, pointer)
#endif
#define CONVERT(type, value) WIDE(convert_##type)(value)
#define REINTERPRET(type, value) WIDE(as_##type)(value)
#else
// Wider than OpenCL's own vectors, for compilers built on Clang; see lanes_for in src/engine/strips.cpp.
#define WIDE(name) JOIN(name##_x, LANES)
#define DECLARE_WIDE(type)                                                                    \
  typedef type WIDE(type) __attribute__((ext_vector_type(LANES), aligned(4 * sizeof(type)))); \
  typedef type WIDE(unaligned_##type) __attribute__((ext_vector_type(LANES), aligned(sizeof(type))));
DECLARE_WIDE(uchar)
DECLARE_WIDE(short)
DECLARE_WIDE(ushort)
DECLARE_WIDE(int)
DECLARE_WIDE(uint)
DECLARE_WIDE(float)
DECLARE_WIDE(long)
#define LOAD(type, pointer) (*(global WIDE(unaligned_##type) const*)(pointer))
#define STORE(type, pointer, value) (*(global WIDE(unaligned_##type)*)(pointer) = (value))
#define CONVERT(type, value) __builtin_convertvector(value, WIDE(type))
#define REINTERPRET(type, value) __builtin_astype(value, WIDE(type))
#endif

typedef WIDE(int) Cells;
typedef WIDE(uint) Bits;
typedef WIDE(float) Reals;
typedef WIDE(long) Totals;

#define EIGHT_FROM(n) n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6, n + 7
#if LANES == 32
#define LANES_FROM(n) EIGHT_FROM(n), EIGHT_FROM(n + 8), EIGHT_FROM(n + 16), EIGHT_FROM(n + 24)
#define LANE_NUMBERS ((Cells){LANES_FROM(0)})
#elif LANES == 16
#define LANE_NUMBERS (Cells)(EIGHT_FROM(0), EIGHT_FROM(8))
#elif LANES == 8
#define LANE_NUMBERS (Cells)(EIGHT_FROM(0))
#else
#define LANE_NUMBERS 0
#endif

#define NOTHING ((Cells)(0))
#define ZERO ((Reals)(0.0f))
#define TO_REALS(cells) CONVERT(float, cells)
#define TO_CELLS(reals) CONVERT(int, reals)  // toward zero

INLINE Cells least(Cells a, Cells b) { return a < b ? a : b; }
INLINE Cells most(Cells a, Cells b) { return a > b ? a : b; }
// Unlike fmin, this needs no care for NaN.
INLINE Reals least_real(Reals a, Reals b) { return a < b ? a : b; }
INLINE Reals most_real(Reals a, Reals b) { return a > b ? a : b; }
// Unlike ?:, this reads both. A choice between two reads may become an index, which keeps a site out of
// registers.
INLINE Reals pick(Cells first, Reals a, Reals b) { return first ? a : b; }
INLINE Reals magnitude(Reals value) { return REINTERPRET(float, REINTERPRET(int, value) & INT_MAX); }

INLINE Reals clamp_from_zero(Reals value, float top) {
  return least_real(value > 0.0f ? value : (Reals)(0.0f), (Reals)(top));
}

INLINE bool any_set(Cells cells) {
  int bits = 0;
  for (int lane = 0; lane < LANES; ++lane) bits |= ((int const*)&cells)[lane];
  return bits != 0;
}

INLINE int greatest_lane(Cells cells) {
  int greatest = INT_MIN;
  for (int lane = 0; lane < LANES; ++lane) greatest = max(greatest, ((int const*)&cells)[lane]);
  return greatest;
}

#define IS_WALL(height) ((height) >= wall_offset / 2)

// The height of a cell that has data, without the flag that makes it a wall.
INLINE int without_wall(int stored) { return IS_WALL(stored) ? stored - wall_offset : stored; }

// Where a cell of the grid, or a ghost cell, is in a plane. A whole plane has rows of `stride` cells.
INLINE int index_in_whole(int stride, int x, int y) {
  return (y + plane_padding) * stride + x + plane_padding;
}

// The same for a board that is kept in patches, each of which lies where `homes` says.
INLINE int index_in_patches(global int const* homes, int stride, int x, int y) {
  uint const column = x + plane_padding, row = y + plane_padding;
  return homes[row / patch_side * ((uint)stride / patch_side) + column / patch_side] +
         row % patch_side * patch_side + column % patch_side;
}

// For either kind of board. A whole one has no `homes`.
INLINE int index_in_plane(global int const* homes, int stride, int x, int y) {
  return homes ? index_in_patches(homes, stride, x, y) : index_in_whole(stride, x, y);
}

// False for an index in the blank patch, which must not be written. In a whole plane those are ghost cells.
INLINE bool is_held(int index) { return index >= blank_home + patch_cells; }

// The finishing rounds of MurmurHash3.
INLINE uint scramble(uint bits) {
  bits = (bits ^ (bits >> 16)) * 0x85ebca6bU;
  bits = (bits ^ (bits >> 13)) * 0xc2b2ae35U;
  return bits ^ (bits >> 16);
}

// Adds to a 64-bit total a word at a time, since 64-bit atomics are optional.
INLINE void add_to_total(global long* total, ulong amount) {
  if (amount == 0) return;
  global uint* words = (global uint*)total;
  uint const low = (uint)amount;
  uint const carry = atomic_add(words, low) + low < low ? 1 : 0;
  atomic_add(words + 1, (uint)(amount >> 32) + carry);
}

INLINE void note_overflow(global Ledger* ledger, int what) {
  atomic_or((global uint*)&ledger->overflowed, what);
}
