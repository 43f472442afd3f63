// A plugin works in a host that has taken the tables' fixed addresses, and leaves those alone.
//
// RUN: %clang -O1 -DHOST -I%src/runtime %s -ldl -o %t.host
// RUN: for options in barrier=card cleaning=concurrent barrier=dijkstra barrier=steele barrier=yuasa \
// RUN:     barrier=hybrid refs=typed,barrier=rc refs=typed,moving=on; do \
// RUN:   %tricc -O2 -fPIC -shared --tri-$options %s -o %t.so && \
// RUN:   env TRICOLOR_OPTIONS=verify=1,move=all %run %t.host %t.so || exit 1; done
// RUN: for lto in -flto -flto=thin; do %tricc -O2 -fPIC -shared $lto %s -o %t.so && \
// RUN:   env TRICOLOR_OPTIONS=verify=1 %run %t.host %t.so || exit 1; done
#ifdef HOST
#include <dlfcn.h>
#include <err.h>
#include <sys/mman.h>

#define TRI_ABI_CONSTANTS_ONLY
#include "abi.h"

int main(int count, char **arguments) {
  /* Any access at a fixed address faults. */
  void *taken = (void *)(uintptr_t)(TRI_CARD_TABLE - (16 << 20));
  if (mmap(taken, 32 << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != taken)
    errx(1, "cannot take the tables' addresses");
  void *plugin = dlopen(arguments[count - 1], RTLD_NOW);
  if (!plugin) errx(1, "%s", dlerror());
  ((void (*)(void))dlsym(plugin, "run"))();
}
#else
#include "../typed/Inputs/support.h"

#include <setjmp.h>

static tri_ref(Node) volatile list;

NOINLINE static void insert(tri_ref(Node) after, long key) {
  after->next = new_node(after->next, key);
}

void run(void) {
  enum { NODES = 300 };
  jmp_buf buffer;
  list = new_node(NULL, 0);
  if (!setjmp(buffer)) {
    COLLECT();
    for (long key = 1; key <= NODES; key++) insert(list, key), churn(2000);
    longjmp(buffer, 1);
  }
  long key = NODES;
  for (tri_ref(Node) node = list->next; node; node = node->next) REQUIRE(node->key == key--);
  REQUIRE(key == 0);
}
#endif
