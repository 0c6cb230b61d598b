// IEEE 754 doubles, made of whole numbers. Doubles are optional in OpenCL, and these give the host's bits on
// every device. They round to the nearest and have denormals, but no NaN; an infinity can only be compared.

#define DOUBLE_SIGN (1UL << 63)
#define DOUBLE_INFINITY (0x7ffUL << 52)
#define DOUBLE_POWER(of_two) ((ulong)(1023 + (of_two)) << 52)
#define DOUBLE_ONE DOUBLE_POWER(0)
// Long routines are called, not copied, which keeps a program quick to build.
#define ROUTINE static __attribute__((noinline))

// Keeps a trace of the bits that it drops, in the lowest.
INLINE ulong shifted_down(ulong digits, int by) {
  return by >= 64 ? digits != 0 : digits >> by | ((digits & ((1UL << by) - 1)) != 0);
}

// The double nearest to digits * 2^power, with the sign of `signed_as`.
ROUTINE Double nearest_double(Double signed_as, ulong digits, int power) {
  Double const sign = signed_as & DOUBLE_SIGN;
  if (digits == 0) return sign;
  int const lead = clz(digits);
  int const field = power - lead + 63 + 1023;
  digits = shifted_down(digits << lead, max(1 - field, 0));
  ulong const kept = (digits >> 11) + ((digits & 0x7ff) + (digits >> 11 & 1) > 0x400);
  return sign | min(((ulong)clamp(field - 1, 0, 0x7ff) << 52) + kept, DOUBLE_INFINITY);
}

// The size of a double is digits * 2^power. Its digits are 0, or exactly 53 bits.
typedef struct {
  ulong digits;
  int power;
} Parts;

INLINE Parts parts_of(Double value) {
  int const field = value >> 52 & 0x7ff;
  ulong const digits = (value & ((1UL << 52) - 1)) | (ulong)(field != 0) << 52;
  int const lead = clz(digits) - 11;
  Parts const parts = {digits << lead, max(field, 1) - 1075 - lead};
  return parts;
}

INLINE Double double_of(long whole) { return nearest_double(whole, abs(whole), 0); }
INLINE Double negated(Double value) { return value ^ DOUBLE_SIGN; }

// A whole number that compares as the double does.
INLINE long rank_of(Double value) { return (long)value < 0 ? -(long)(value & ~DOUBLE_SIGN) : (long)value; }

INLINE Double clamped(Double value, Double low, Double high) {
  return rank_of(value) < rank_of(low) ? low : rank_of(value) > rank_of(high) ? high : value;
}

// Of a value under 2^61: toward zero, or else to the nearest with halves away from zero.
ROUTINE long whole_of(Double value, int to_nearest) {
  Parts const parts = parts_of(value);
  int const up = parts.power + 1;
  long const halves = up >= 0 ? parts.digits << up : parts.digits >> min(-up, 63);
  long const size = (halves + to_nearest) >> 1;
  return (long)value < 0 ? -size : size;
}

ROUTINE Double sum(Double a, Double b) {
  bool const in_order = a << 1 >= b << 1;
  Parts const large = parts_of(in_order ? a : b);
  Parts const small = parts_of(in_order ? b : a);
  ulong const term = shifted_down(small.digits << 10, large.power - small.power);
  ulong const digits = (large.digits << 10) + ((long)(a ^ b) < 0 ? -term : term);
  return nearest_double(digits == 0 ? a & b : in_order ? a : b, digits, large.power - 10);
}

INLINE Double difference(Double a, Double b) { return sum(a, negated(b)); }

ROUTINE Double product(Double a, Double b) {
  Parts const left = parts_of(a);
  Parts const right = parts_of(b);
  ulong const high = mul_hi(left.digits << 11, right.digits << 11);
  return nearest_double(a ^ b, high | ((left.digits << 11) * (right.digits << 11) != 0),
                        left.power + right.power + 42);
}

ROUTINE Double quotient(Double a, Double b) {
  Parts const top = parts_of(a);
  Parts const bottom = parts_of(b);
  if (bottom.digits == 0) return ((a ^ b) & DOUBLE_SIGN) | DOUBLE_INFINITY;
  ulong digits = 0;
  ulong rest = top.digits;
  FOR_EACH(round, 6) {
    ulong const next = (rest << 10) / bottom.digits;
    rest = (rest << 10) - next * bottom.digits;
    digits = (digits << 10) + next;
  }
  return nearest_double(a ^ b, digits | (rest != 0), top.power - bottom.power - 60);
}

// Of a value that is not negative. Each step of Newton's method doubles the digits of the device's guess, and
// leaves them at most 1 too high.
ROUTINE Double square_root(Double value) {
  Parts const parts = parts_of(value);
  if (parts.digits == 0) return value;
  int const odd = parts.power & 1;
  ulong const square = parts.digits << (8 + odd);
  ulong root = (ulong)sqrt((float)square);
  root = (root + square / root) / 2;
  root -= root * root > square;
  root = (root << 25) + ((square - root * root) << 25) / (2 * root);
  // Both terms wrap, and their difference is small.
  root -= (long)((square << 50) - root * root) < 0;
  return nearest_double(0, root << 1 | (square << 50 != root * root), (parts.power - odd - 58) / 2 - 1);
}
