// A child of vfork may make a blocking call while a pause is waiting for its parent.
// RUN: %tricc -O2 %s -o %t && %run %t
#include "../Inputs/check.h"

#include <pthread.h>
#include <stdatomic.h>
#include <tricolor.h>

static atomic_int is_done;

static void *collect(void *unused) {
  while (!is_done) tri_collect();
  return unused;
}

int main(void) {
  pthread_t thread;
  void *volatile object = tri_alloc(8);
  CHECK(object && !pthread_create(&thread, NULL, collect, NULL));
  for (int i = 0; i < 10; i++) {
    // NOLINTBEGIN(*vfork,*Vfork,bugprone-unsafe-functions)
    pid_t child = vfork();
    if (!child) _exit(usleep(1000) | usleep(2000));
    // NOLINTEND(*vfork,*Vfork,bugprone-unsafe-functions)
    expect_success(child);
  }
  is_done = 1;
  CHECK(!pthread_join(thread, NULL));
}
