/* A shared library with references in its globals and thread-locals. */
#include "support.h"

#include <dlfcn.h>

static Token *volatile from_constructor[TOKENS];
static Token *volatile in_data[TOKENS] = {(Token *)1};
static _Thread_local Token *volatile in_thread_local[TOKENS];

__attribute__((constructor)) static void on_load(void) {
  fill_tokens(from_constructor);
  collect_thoroughly();
}

__attribute__((destructor)) static void on_unload(void) {
  collect_thoroughly();
  CHECK(are_tokens(from_constructor));
}

Token *volatile *globals(void) { return in_data; }
Token *volatile *thread_locals(void) { return in_thread_local; }

void work(void) {
  fill_tokens(in_data);
  fill_tokens(in_thread_local);
  allocate_through_a_cycle();
  collect_thoroughly();
  CHECK(are_tokens(in_data) && are_tokens(in_thread_local));
}

/* dlopen searches the run path of the object that calls it. */
void *open_neighbour(const char *name) {
  void *volatile handle = dlopen(name, RTLD_NOW);
  return handle;
}
