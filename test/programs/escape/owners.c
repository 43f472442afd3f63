// A removed object puts off the finalizer of what it refers to, though nothing reads that field.
// The owner is a module of its own, since a loop beside a finalizer keeps its allocations.
//
// RUN: %tricc -O2 -DOWNER -c %s -o %t.o
// RUN: %tricc -O2 -Rpass=tricolor %s %t.o -o %t 2>&1 | grep 'allocation removed' | count 1
// RUN: %run %t
// RUN: %tricc -O1 %s %t.o -o %t && %run %t
#include <stddef.h>

void *open_owner(void);
int use_owner(void);

#ifdef OWNER
#include <gc.h>

static volatile int closed;
static void *volatile garbage;

__attribute__((noinline)) static void make_garbage(void) {
  for (int i = 0; i < 10000; i++) garbage = GC_MALLOC(100);
}

static void close_owner(void *owner, void *unused) { closed = 1; }

void *open_owner(void) {
  make_garbage();
  void *owner = GC_MALLOC(100);
  GC_REGISTER_FINALIZER(owner, close_owner, NULL, NULL, NULL);
  return owner;
}

__attribute__((noinline)) static void wipe_stack(void) {
  volatile char below[8192];
  for (unsigned i = 0; i < sizeof below; i++) below[i] = 0;
}

int use_owner(void) {
  wipe_stack();
  make_garbage();
  GC_gcollect();
  return closed;
}
#else
void *GC_malloc(size_t size); /* as generated code declares it */

typedef struct {
  void *owner;
  long left;
} View;

int main(int count, char **arguments) {
  (void)arguments;
  void *owner = open_owner();
  View *view = GC_malloc(sizeof *view);
  *view = (View){owner, count + 9};
  for (long i = 0; i < view->left; i++)
    if (use_owner()) return 1;
}
#endif
