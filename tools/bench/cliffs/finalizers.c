/* Keeps SIZE objects that have finalizers, and replaces each of them three times. */
#include "cliff.h"

enum { ROUNDS = 4 };

static void finish(void *object, void *unused) {
  (void)unused;
  CHECK(*(long *)object >= 0);
  *(long *)object = -1;
}

int main(int argc, char **argv) {
  GC_INIT();
  long count = size_argument(argc, argv, 100000), **objects = GC_MALLOC(count * sizeof *objects);
  for (long round = 0; round < ROUNDS; round++)
    for (long i = 0; i < count; i++) {
      CHECK(!objects[i] || *objects[i] == i + round - 1);
      objects[i] = new_number(i + round);
      GC_REGISTER_FINALIZER_NO_ORDER(objects[i], finish, NULL, NULL, NULL);
      make_garbage(4);
    }
  printf("%ld objects\n", count);
  return 0;
}
