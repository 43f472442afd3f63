/* Loads a library, has it work on two threads, and unloads it while the second still runs. */
#include "check.h"

#include <dlfcn.h>

static pthread_barrier_t barrier;

static void *work_then_linger(void *work) {
  ((void (*)(void))work)();
  pthread_barrier_wait(&barrier);
  pthread_barrier_wait(&barrier);
  return NULL;
}

int main(int argc, char **argv) {
  CHECK(argc == 2 && pthread_barrier_init(&barrier, NULL, 2) == 0);
  for (int i = 0; i < 3; i++) {
    pthread_t thread;
    void *library = dlopen(argv[1], RTLD_NOW), *work = library ? dlsym(library, "work") : NULL;
    CHECK(work && pthread_create(&thread, NULL, work_then_linger, work) == 0);
    ((void (*)(void))work)();
    pthread_barrier_wait(&barrier);
    CHECK(dlclose(library) == 0);
    pthread_barrier_wait(&barrier);
    CHECK(pthread_join(thread, NULL) == 0);
  }
  return 0;
}
