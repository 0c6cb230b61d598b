// Reciprocals and roots that are the same on every device, as its own division and sqrt are not. Each starts
// from a guess made of the float's bits. A reciprocal may be of any value but 0.

// Within 5%.
INLINE Reals rough_reciprocal(Reals value) {
  return REINTERPRET(float, 0x7ef311c7U - REINTERPRET(uint, value));
}

// Up to 9% low, and never high, for a value that is not negative.
INLINE Reals low_reciprocal(Reals value) { return REINTERPRET(float, 0x7eea0000 - REINTERPRET(int, value)); }

// A step of Newton's method. It squares the error, and leaves the answer a little low.
INLINE Reals better_reciprocal(Reals value, Reals guess) { return guess * (2.0f - value * guess); }

// Within 0.3%.
INLINE Reals reciprocal(Reals value) { return better_reciprocal(value, rough_reciprocal(value)); }

// Within 4%. It stays finite at 0.
INLINE Reals rough_inverse_root(Reals value) {
  return REINTERPRET(float, 0x5f3759df - (REINTERPRET(int, value) >> 1));
}

// Within 4%, and next to nothing at 0.
INLINE Reals rough_root(Reals value) {
  return REINTERPRET(float, 0x1fbb4f2e + (REINTERPRET(int, value) >> 1));
}

// dividend / sqrt(value), within 0.2% and a little low.
INLINE Reals over_root(Reals dividend, Reals value) {
  Reals const guess = rough_inverse_root(value);
  return ((0.5f * dividend) * guess) * (3.0f - (value * guess) * guess);
}
