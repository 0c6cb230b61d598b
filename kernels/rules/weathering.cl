// Rock under a depth s of sand turns to sand at a rate of exp(-s / D) times that of bare rock. The surface
// stays where it is. While bare rock would lose w, that makes D ln(1 + w / D * exp(-s / D)).

// 2 to the minus `power`, within 0.002%.
INLINE Reals halved(Reals power) {
  power = least_real(power, (Reals)(100.0f));
  Cells const whole = TO_CELLS(power);
  Reals const y = (TO_REALS(whole) - power) * M_LN2_F;
  Reals const series =
      1.0f +
      y * (1.0f + y * (0.5f + y * (0.16666667f + y * (0.041666667f + y * (0.0083333f + y * 0.0013f)))));
  return series * REINTERPRET(float, (127 - whole) << 23);
}

// ln(1 + x), as closely.
INLINE Reals log_of_one_plus(Reals x) {
  Cells const bits = REINTERPRET(int, 1.0f + x);
  Cells const exponent = (bits >> 23) - 127;
  Reals const fraction = exponent == 0 ? x : REINTERPRET(float, bits - (exponent << 23)) - 1.0f;
  Reals const z = fraction * better_reciprocal(2.0f + fraction, reciprocal(2.0f + fraction));
  Reals const square = z > 0x1p-20f ? z * z : ZERO;
  return TO_REALS(exponent) * M_LN2_F + z * (2.0f + square * (0.6666667f + square * (0.4f + square * 0.31f)));
}

// `origin` is the index of the map's first cell. `depth` is D in quanta, and `wear` is w / D. `dither` runs
// from 0 to 1, and makes amounts of less than a quantum right over time.
kernel void weather(global int const* heights, global int* bedrock, global int* worn, int origin, int stride,
                    int width, float depth, float halvings_a_quantum, float wear, float dither) {
  int const x = get_global_id(0) * LANES;
  if (x >= width) return;
  int const index = origin + get_global_id(1) * stride + x;
  Cells const height = LOAD(int, heights + index);
  Cells const rock = LOAD(int, bedrock + index);
  Reals const cover = TO_REALS(most(height - rock, NOTHING));
  Reals const share = wear * halved(cover * halvings_a_quantum);
  Reals const wanted = depth * log_of_one_plus(share > 0x1p-100f ? share : ZERO) + dither;
  Cells lost = least(TO_CELLS(least_real(wanted, (Reals)(0x1p30f))), rock + height_limit);
  lost = LANE_NUMBERS < width - x && !IS_WALL(height) ? lost : NOTHING;
  STORE(int, bedrock + index, rock - lost);
  STORE(int, worn + index, LOAD(int, worn + index) + lost);
}
