// A library's function is not the runtime's or libstdc++'s just because its name begins alike.
// RUN: %clang -O2 -DLIBRARY -c %s -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t && %run %t
#ifdef LIBRARY
void GC_list_append(void) {}
void tri_table_fill(void) {}
void new_in_pool(void) __asm__("_ZnwmR4Pool");
void new_in_pool(void) {}
#else
#include "../core/Inputs/check.h"

#include <gc.h>

void GC_list_append(void *list);
void tri_table_fill(void *table);
void new_in_pool(size_t size, void *pool) __asm__("_ZnwmR4Pool");

int main(void) {
  GC_INIT();
  require(GC_size(GC_MALLOC(100)) && !tri_stat("bytes_exposed"));
  GC_list_append(GC_MALLOC(100));
  uint64_t exposed = tri_stat("bytes_exposed");
  require(exposed);
  tri_table_fill(GC_MALLOC(100));
  require(tri_stat("bytes_exposed") > exposed);
  exposed = tri_stat("bytes_exposed");
  new_in_pool(8, GC_MALLOC(100));
  require(tri_stat("bytes_exposed") > exposed);
}
#endif
