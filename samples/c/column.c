/* Lets a column of sand fall for a second, and prints how far it has run. */
#include <slipface.h>
#include <stdio.h>
#include <stdlib.h>

enum { side = 129, middle = side / 2 };

static void check(slipface_code code) {
  if (code == SLIPFACE_OK) return;
  fprintf(stderr, "%s\n", slipface_error());
  exit((int)code);
}

int main(void) {
  static float heights[side][side];
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x)
      heights[y][x] = (x - middle) * (x - middle) + (y - middle) * (y - middle) < 400 ? 0.3F : 0.0F;
  }

  slipface_job* job = NULL;
  check(slipface_create("run", &job));
  check(slipface_set(job, "model", "avalanche"));
  check(slipface_set(job, "cell-size", "0.01"));
  check(slipface_set_map(job, "input", &(slipface_map){heights, side, side, sizeof(float)}));
  check(slipface_start(job));
  check(slipface_advance(job, 24));
  check(slipface_get_layer(job, "height", &heights[0][0], (size_t)side * side));
  slipface_ledger ledger;
  check(slipface_get_ledger(job, &ledger));
  slipface_destroy(job);

  int reach = 0;
  while (reach < middle && heights[middle][middle + reach] > 0.001F) ++reach;
  printf("It spread from 20 cm to %d cm, and all %.4f cubic metres are there.\n", reach, ledger.end);
  return reach > 30 && ledger.end_quanta == ledger.start_quanta ? EXIT_SUCCESS : EXIT_FAILURE;
}
