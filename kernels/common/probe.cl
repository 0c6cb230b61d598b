// The arithmetic that the rules lean on, for src/checks/arithmetic.cpp to hold against the host's.

kernel void probe(global float const* operands, global int* results, int count) {
  PLAIN_LOOP for (int i = 0; i < count; ++i, operands += 4, results += 8) {
    float const a = operands[0], b = operands[1], c = operands[2];
    int const whole = as_int(operands[3]);
    results[0] = as_int(a + c);
    results[1] = as_int(a * c);
    results[2] = as_int(TO_REALS(whole));
    results[3] = TO_CELLS(c);
    results[4] = as_int((b + 0x1.8p17f) - 0x1.8p17f);
    // Each product is used once, as a compiler that fuses would want it.
    results[5] = as_int(a * b + c);
    results[6] = as_int(c - b * b);
    float const product = a * a;
    results[7] = as_int(product + b);
  }
}
