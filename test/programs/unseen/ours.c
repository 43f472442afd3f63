// Code that has barriers exposes nothing, in whatever file or library it lies, and the program
// keeps its minor cycles.
// RUN: for flags in -O0 -O2 '-O2 -fPIC' '-O2 -falign-functions=64' '-O2 -flto=thin' '-O2 -ffunction-sections -Wl,--gc-sections'; do \
// RUN:   %tricc $flags %s %S/Inputs/other.c -o %t && %run %t || exit 1; done
// RUN: %tricc -O2 -fPIC -shared %S/Inputs/other.c -o %t.so
// RUN: %tricc -O2 %s %t.so -o %t && %run %t
// RUN: %tricc -O2 -fno-pic -no-pie %s %t.so -o %t && %run %t
//
// The compiler may put other things before a function.
// RUN: for flags in -fsanitize=kcfi -fpatchable-function-entry=5,3 '-Os -fsanitize=kcfi -fpatchable-function-entry=14,13'; do \
// RUN:   %tricc -O2 $flags %s %S/Inputs/other.c -o %t && %run %t || exit 1; done
//
// Calls still go where the linker sends them.
// RUN: %tricc -O2 -DWRAPPED -Wl,--wrap=fill %s %S/Inputs/other.c -o %t && %run %t
#include "../core/Inputs/check.h"

#include <gc.h>
#include <string.h>

void **make(size_t size);
void fill(void **slot, void *value), fill_weakly(void **slot, void *value);
void fill_all(void **slot, int count, ...);
void make_into(void ***out), **make_list(int count, ...);
struct triple {
  void *slots[3];
} make_triple(void);
void **make_from(struct triple triple);
extern void (*volatile filler)(void ***out);
extern void *(*volatile operations[])(void **slots);

#ifdef WRAPPED
static int wrapped;
void __real_fill(void **slot, void *value);
void __wrap_fill(void **slot, void *value) { wrapped++, __real_fill(slot, value); }
#endif

enum { KEPT = 1000 };
static void **kept[KEPT];

static void *allocate(size_t size) { return GC_MALLOC(size); }
#if __has_feature(kcfi)
#define GC_malloc allocate /* only a function that was built with it can be called by pointer */
#endif
static void *(*volatile allocator)(size_t size) = allocate,
                                          *(*volatile libgcs)(size_t size) = GC_malloc;

int main(void) {
  for (int i = 0; i < 200 * KEPT; i++) {
    void **object = kept[i % KEPT] = make(64);
    char *text = allocator(300);
    (void)snprintf(text, 300, "%d", i);
    fill(object, operations[1](make(16)));
    fill_weakly(object + 1, operations[0](object));
    fill_all(object + 2, 2, text, GC_REALLOC(make(16), 100));
    void **other = NULL;
    make_into(&other);
    filler(&other);
    fill(object + 4, make_list(2, other, libgcs(16)));
    fill(object + 5, make_from(make_triple()));
    require(strlen(object[3]) > 0);
  }
  require(tri_stat("bytes_exposed") == 0 && tri_stat("cycles_minor") > 0);
#ifdef WRAPPED
  require(wrapped);
#endif
  return 0;
}
