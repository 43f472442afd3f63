// A library's globals are roots from its first constructor to its last destructor, and no pause
// reads them once it is gone, whoever opens and closes it.
// RUN: rm -rf %t.dir && mkdir -p %t.dir/near
// RUN: %tricc -O2 -fPIC -shared %S/Inputs/library.c -o %t.dir/ours.so -Wl,-rpath,'$ORIGIN/near'
// RUN: %clang -O2 -fPIC -shared %S/Inputs/plain-library.c -o %t.dir/near/plain.so
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t %t.dir/ours.so %t.dir/near/plain.so
//
// A host that knows nothing of the collector can load and unload a library that uses it.
// RUN: %clang -O2 %S/Inputs/host.c -o %t.host
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500,mode=concurrent %run %t.host %t.dir/ours.so
#include "Inputs/support.h"

#include <dlfcn.h>

typedef struct {
  void *(*open)(const char *, int);
  int (*close)(void *);
} Loader;

static void use(Loader loader, const char *path) {
  void *library = loader.open(path, RTLD_NOW);
  CHECK(library);
  Token *volatile *(*globals)(void) = (Token *volatile * (*)(void)) dlsym(library, "globals");
  fill_tokens(globals());
  _Thread_local static long uses;
  if (uses++ % 4 < 2) collect_thoroughly();
  CHECK(are_tokens(globals()));
  CHECK(loader.close(library) == 0);
}

static void *come_and_go(void *paths) {
  /* What dlsym finds is libc's own, as code that the pass never saw would call it. */
  Loader unseen = {(void *(*)(const char *, int))dlsym(RTLD_DEFAULT, "dlopen"),
                   (int (*)(void *))dlsym(RTLD_DEFAULT, "dlclose")};
  for (int i = 0; i < 40; i++) use(i % 2 ? unseen : (Loader){dlopen, dlclose}, *(char **)paths);
  return NULL;
}

static void run_path_is_the_callers(const char *path) {
  void *library = dlopen(path, RTLD_NOW);
  void *neighbour = ((void *(*)(const char *))dlsym(library, "open_neighbour"))("plain.so");
  CHECK(neighbour && dlclose(neighbour) == 0 && dlclose(library) == 0);
  CHECK(!dlopen("plain.so", RTLD_NOW) && strstr(dlerror(), "plain.so"));
}

int main(int argc, char **argv) {
  CHECK(argc == 3);
  run_path_is_the_callers(argv[1]);
  Churner churner;
  start_churner(&churner);
  pthread_t other = start_thread(come_and_go, &argv[2]);
  come_and_go(&argv[1]);
  join_thread(other);
  stop_churner(&churner);
  CHECK(!dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) && !dlopen(argv[2], RTLD_NOW | RTLD_NOLOAD));
  collect_thoroughly();
  return 0;
}
