/* Makes SIZE small handles, each of which owns 1 KiB from malloc until its finalizer runs. */
#include "cliff.h"

enum { IN_USE = 20, OWNED = 1024 };

static char **volatile in_use[IN_USE];

static void release(void *handle, void *unused) {
  (void)unused;
  free(*(char **)handle);
}

int main(int argc, char **argv) {
  GC_INIT();
  long handles = size_argument(argc, argv, 100000);
  for (long i = 0; i < handles; i++) {
    char **handle = GC_MALLOC_ATOMIC(sizeof *handle);
    *handle = malloc(OWNED);
    CHECK(*handle);
    memset(*handle, (char)i, OWNED);
    GC_REGISTER_FINALIZER(handle, release, NULL, NULL, NULL);
    char **oldest = in_use[i % IN_USE];
    CHECK(!oldest || (*oldest)[OWNED - 1] == (char)(i - IN_USE));
    in_use[i % IN_USE] = handle;
  }
  printf("%ld handles\n", handles);
  return 0;
}
