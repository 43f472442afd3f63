// A short thread maps no memory for the collector, and joining one does not search all the others.
// REQUIRES: native
// RUN: %clang -O2 -c %S/../Inputs/count-mappings.c -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=mode=stop %t serial 1000
// RUN: %S/../Inputs/in-proportion %t unjoined 200
#include "../Inputs/support.h"

extern atomic_long mappings;
static atomic_long ended;

static void *allocate(void *id) { return new_token((long)id); }

static void one_at_a_time(long count) {
  for (long id = 0; id < count; id++) {
    if (id == 10) mappings = 0;
    CHECK(is_token(join_thread(start_thread(allocate, (void *)id)), id));
  }
  CHECK(mappings < count / 10);
}

static void *end_at_once(void *id) {
  ended++;
  return id;
}

static void oldest_first(long count) {
  pthread_t *threads = calloc(count, sizeof *threads);
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 64 << 10);
  for (long id = 0; id < count; id++) {
    CHECK(pthread_create(&threads[id], &small, end_at_once, (void *)id) == 0);
    await_count(&ended, id + 1);
  }
  for (long id = 0; id < count; id++) CHECK(join_thread(threads[id]) == (void *)id);
}

int main(int argc, char **argv) {
  CHECK(argc == 3);
  (strcmp(argv[1], "serial") == 0 ? one_at_a_time : oldest_first)(strtol(argv[2], NULL, 10));
  return 0;
}
