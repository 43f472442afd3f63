// A thread's entry for an unloaded plugin's thread-locals may be taken for those of a larger one.
// The program's own may be larger than the marker thread's stack.
// RUN: %clang -O2 -fPIC -shared -DPLUGIN=64 %s -o %t.small.so
// RUN: %clang -O2 -fPIC -shared -DPLUGIN=4000000 %s -o %t.large.so
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=2000,mode=concurrent %run %t %t.small.so %t.large.so
#ifdef PLUGIN
_Thread_local volatile char scratch[PLUGIN];
void touch(void) { scratch[0] = 1; }
#else
#include "../Inputs/support.h"

#include <dlfcn.h>
#include <sys/stat.h>

static _Thread_local Token *volatile large[MIB / sizeof(Token *)];
static atomic_long touched, released;

static void *touch_and_wait(void *touch) {
  ((void (*)(void))touch)();
  touched = 1;
  await_count(&released, 1);
  return NULL;
}

static long thread_count(void) {
  struct stat tasks;
  CHECK(stat("/proc/self/task", &tasks) == 0);
  return (long)tasks.st_nlink - 2;
}

int main(int argc, char **argv) {
  CHECK(argc == 3);
  void *small = dlopen(argv[1], RTLD_NOW);
  pthread_t thread = start_thread(touch_and_wait, dlsym(small, "touch"));
  await_count(&touched, 1);
  CHECK(dlclose(small) == 0 && dlopen(argv[2], RTLD_NOW));
  for (long i = 0; i < COUNT(large); i += 4) large[i] = new_token(i);
  for (int round = 0; thread_count() < 3; round++) { /* until the marker runs */
    CHECK(round < 1000);
    make_garbage(1000);
  }
  collect_thoroughly();
  for (long i = 0; i < COUNT(large); i += 4) CHECK(is_token(large[i], i));
  released = 1;
  join_thread(thread);
  return 0;
}
#endif
