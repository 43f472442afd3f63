/* Opens SIZE files, 20 at a time, and leaves each to a finalizer, under the usual limit of 1,024
 * descriptors. Each request also makes 8 KiB of garbage. */
#include <fcntl.h>
#include <sys/resource.h>

#include "cliff.h"

enum { IN_USE = 20, DESCRIPTORS = 1024 };

static int *volatile in_use[IN_USE];
static long closed;

static void close_file(void *file, void *unused) {
  (void)unused;
  CHECK(close(*(int *)file) == 0);
  closed++;
}

int main(int argc, char **argv) {
  GC_INIT();
  CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){DESCRIPTORS, DESCRIPTORS}) == 0);
  long files = size_argument(argc, argv, 5000), most_open = 0;
  for (long opened = 1; opened <= files; opened++) {
    int *file = GC_MALLOC_ATOMIC(sizeof *file);
    *file = open("/dev/null", O_RDONLY);
    CHECK(*file >= 0);
    GC_REGISTER_FINALIZER(file, close_file, NULL, NULL, NULL);
    in_use[opened % IN_USE] = file;
    if (opened - closed > most_open) most_open = opened - closed;
    make_garbage(256);
  }
  printf("%ld files\n", files);
  report_figure("most_open", (double)most_open);
  return 0;
}
