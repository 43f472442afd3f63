/* A server with SIZE MiB of small trees alive. Each request replaces 300 of them at random, and
 * drops twice as many. It times every step of every request, and prints those times at the end. */
#define DEPTH 4
#include "forest.h"
#include "histogram.h"

/* Requests go on until the heap has been replaced three times, and enough for a 99th percentile. */
enum { STEPS = 30, TREES_PER_STEP = 10, TURNOVER = 3, LEAST_REQUESTS = 2000, TINY_MIB = 4 };

static Node *volatile dropped;

static void step(Node **trees, long count, uint64_t *seed) {
  for (int replaced = 0; replaced < TREES_PER_STEP; replaced++) {
    long i = random_below(seed, count);
    trees[i] = build(DEPTH, i);
    dropped = build(DEPTH, i);
    dropped = build(DEPTH, i);
  }
}

int main(int argc, char **argv) {
  GC_INIT();
  long mib = size_argument(argc, argv, 256), count = mib * TREES_PER_MIB;
  long requests = TURNOVER * count / ((long)STEPS * TREES_PER_STEP);
  if (requests < LEAST_REQUESTS && mib > TINY_MIB) requests = LEAST_REQUESTS;
  float *times = malloc(requests * STEPS * sizeof *times);
  CHECK(times);

  Node **trees = plant_forest(count);
  uint64_t seed = 1, before = now_ns();
  for (long i = 0; i < requests * STEPS; i++) {
    step(trees, count, &seed);
    uint64_t after = now_ns();
    times[i] = (float)(after - before);
    before = after;
  }
  check_forest(trees, count);

  setvbuf(stderr, NULL, _IOFBF, BUFSIZ);
  for (long i = 0; i < requests * STEPS; i++)
    fprintf(stderr, "%s %.0f", i % STEPS ? "" : "\nrequest", times[i]);
  fputc('\n', stderr);
  free(times);
  return 0;
}
