// The types that rules are written over: one cell, or LANES cells side by side in a row.
//
// A true comparison is 1 for a scalar and -1 for a vector, so its result only ever feeds ?:, && and ||.

// Float +, - and * round alike on every device, as long as none of them are fused. Division, roots and
// denormals do not, so nothing that decides a height uses them.
#pragma OPENCL FP_CONTRACT OFF

// Forced inlining with the optimiser off leaves calls that Oclgrind cannot run.
#ifdef __OPTIMIZE__
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static
#endif
#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)

#if LANES <= 16
#if LANES == 1
#define WIDE(name) name
#define LOAD(type, pointer) (*(pointer))
#else
#define WIDE(name) JOIN(name, LANES)
#define LOAD(type, pointer) WIDE(vload)(0, pointer)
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
DECLARE_WIDE(int)
DECLARE_WIDE(uint)
DECLARE_WIDE(float)
DECLARE_WIDE(long)
#define LOAD(type, pointer) (*(global WIDE(unaligned_##type) const*)(pointer))
#define CONVERT(type, value) __builtin_convertvector(value, WIDE(type))
#define REINTERPRET(type, value) __builtin_astype(value, WIDE(type))
#endif

typedef WIDE(int) Cells;
typedef WIDE(uint) Bits;
typedef WIDE(float) Reals;
typedef WIDE(long) Totals;

#define NOTHING ((Cells)(0))
#define TO_REALS(cells) CONVERT(float, cells)
#define TO_CELLS(reals) CONVERT(int, reals)  // toward zero

INLINE Cells least(Cells a, Cells b) { return a < b ? a : b; }
INLINE Cells most(Cells a, Cells b) { return a > b ? a : b; }
// Unlike fmin, this needs no care for NaN.
INLINE Reals least_real(Reals a, Reals b) { return a < b ? a : b; }

INLINE Reals clamp_from_zero(Reals value, float top) {
  return least_real(value > 0.0f ? value : (Reals)(0.0f), (Reals)(top));
}

INLINE bool any_set(Cells cells) {
  int bits = 0;
  for (int lane = 0; lane < LANES; ++lane) bits |= ((int const*)&cells)[lane];
  return bits != 0;
}

// A cell that neither gives nor takes has WALL added to its height, which puts it above every other cell.
#define WALL (1 << 30)
#define IS_WALL(height) ((height) >= WALL / 2)
#define HEIGHT_LIMIT (3 << 27)
#define NO_GROUND ((3 << 29) - 1)

// Every plane has this many spare cells on each side: walls, or copies of the far side if the map wraps.
#define PAD 32
// Sleep is decided for square patches of this side.
#define PATCH 32

// Adds to a 64-bit total that is kept as two words, since 64-bit atomics are optional.
INLINE void add_to_total(global uint* total, ulong amount) {
  if (amount == 0) return;
  uint const low = (uint)amount;
  uint const carry = atomic_add(total, low) + low < low ? 1 : 0;
  atomic_add(total + 1, (uint)(amount >> 32) + carry);
}

// The words of the ledger.
enum { LEDGER_ADDED = 0, LEDGER_REMOVED = 2, LEDGER_OVERFLOW = 4 };
