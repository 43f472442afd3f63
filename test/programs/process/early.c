// A library's constructors run before the program's, and may call the program's code: a wrapper of
// malloc, say, or a replaced operator new. The collector is ready by then, with its options.
// RUN: rm -rf %t.dir && mkdir %t.dir
// RUN: %clang -O2 -DLIBRARY -fPIC -shared %s -o %t.dir/libearly.so
// DEFINE: %{build} = %tricc -O2 %s %t.dir/libearly.so -o %t
// DEFINE: %{start} = env GC_FREE_SPACE_DIVISOR=7 TRICOLOR_OPTIONS=stats=%t.dir/stats %run %t
// RUN: %{build} && %{start} && grep cycles_major %t.dir/stats
// RUN: %{build} -fPIC -Wl,--gc-sections && %{start}
// RUN: %{build} -fuse-ld=lld -Wl,--gc-sections && %{start}
// RUN: %{build} -flto -Wl,--gc-sections && %{start}
// RUN: %{build} -flto=thin && %{start}
// RUN: %{build} -D_GNU_SOURCE %S/Inputs/wrappers.c && %{start}
// With the shared runtime:
// RUN: %{build} -Wl,--exclude-libs,ALL && %{start}
void *make(void);
extern void *made;

#ifdef LIBRARY
void *made;
__attribute__((constructor)) static void start(void) { made = make(); }
#else
#include "../core/Inputs/check.h"

#include <gc.h>
#include <gc/gc_mark.h>

static void *leaf(void) { return GC_MALLOC(16); }
static void *(*volatile make_leaf)(void) = leaf;

void *make(void) {
  require(GC_MALLOC(16) && GC_get_free_space_divisor() == 7);
  void **pair = GC_MALLOC(16);
  *pair = make_leaf();
  return pair;
}

int main(void) {
  GC_gcollect();
  require(GC_is_marked(made) && GC_is_marked(*(void **)made));
  return 0;
}
#endif
