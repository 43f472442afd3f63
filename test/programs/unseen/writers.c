// A library without barriers may write a reference into what it was passed or allocated, however it
// is called and linked, and whenever it likes. verify aborts if the reference is lost.
// RUN: rm -rf %t && mkdir %t && %library -c -o %t/library.o && %library -shared -o %t/library.so
// RUN: llvm-ar rc %t/library.a %t/library.o
// RUN: for barrier in card dijkstra steele yuasa hybrid rc none; do \
// RUN:   %probed -O2 --tri-barrier=$barrier %s %t/library.o -o %t/a && %stepped %t/a || exit 1; done
// RUN: %probed -O0 %s %t/library.a -o %t/a && %stepped %t/a
// RUN: %probed -Os -fno-pic -no-pie %s %t/library.so -o %t/a && %stepped %t/a
// RUN: %probed -O2 -fPIC --tri-cleaning=concurrent %s %t/library.so -o %t/a && %stepped %t/a
// RUN: %probed -O2 -flto %s %t/library.a -o %t/a && %stepped %t/a
// RUN: %probed -O2 -flto=thin %s %t/library.so -o %t/a && %stepped %t/a
//
// The test can fail: it does if the library is declared harmless.
// RUN: %probed -O2 '--tri-harmless=store*' %s %t/library.o -o %t/a
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental not --crash %run %t/a 2>&1 | FileCheck %s
// CHECK: lost object
#include "Inputs/library.h"
#include "Inputs/scene.h"

#include <wchar.h>

static void **volatile old, *volatile young;

static void directly(void) { store(old, young); }
static void tagged(void) { store_tagged((uintptr_t)old + 1, young); }
static void variadic(void) { store_variadic(1, old, young); }
static void in_registers(void) { store_pair((struct pair){old, young}); }
static void in_memory(void) { store_large((struct large){.slot = old, .value = young}); }
static void on_the_stack(void) { store_ninth(1, 2, 3, 4, 5, 6, 7, 8, old, young); }
static void on_a_thread(void) { store_on_a_thread(old, young); }
static void by_a_local(void) { store_beyond(&(void **){old}, young); }
static void by_pointer(void) { find_store()(old, young); }
static void later(void) { store_later(young); }

static void by_assembly(void) {
#ifdef __x86_64__
  __asm__ volatile("mov %1, (%0)" : : "r"(old), "r"(young) : "memory");
#else
  __asm__ volatile("str %1, [%0]" : : "r"(old), "r"(young) : "memory");
#endif
}

/* It has no wrapper. The token is no number, so the end is its start. */
static void by_libc(void) { (void)wcstol(young, (wchar_t **)old, 10); }

static void *allocate(size_t size) { return tri_alloc(size); }
static void *allocate_fixed(void) { return new_slots(); }
static void *look_up(void) { return old; }

static void plain(void) { old = new_slots(); }
static void passed(void) { keep(old = new_slots()); }
static void from_callback(void) { old = keep_sized(allocate); }
static void from_constructor(void) { old = keep_given(allocate_fixed); }
static void from_lookup(void) { plain(), keep_given(look_up); }
static void from_gc_malloc(void) { old = keep_own(); }
static void make_young(void) { young = new_token(); }

static const struct {
  void (*prepare)(void), (*write)(void);
} cases[] = {{plain, directly},      {plain, tagged},           {plain, variadic},
             {plain, in_registers},  {plain, in_memory},        {plain, on_the_stack},
             {plain, on_a_thread},   {plain, by_a_local},       {plain, by_pointer},
             {plain, by_assembly},   {plain, by_libc},          {passed, later},
             {from_callback, later}, {from_constructor, later}, {from_lookup, later},
             {from_gc_malloc, later}};

NOINLINE static void without_trace(void (*volatile step)(void)) {
  step();
  scrub_stack();
}

static void check(void) { require(*(long *)old[0] == TOKEN); }

int main(void) {
  for (size_t i = 0; i < COUNT(cases); i++) {
    without_trace(cases[i].prepare);
    blacken_all();
    without_trace(make_young);
    without_trace(cases[i].write);
    young = NULL;
    finish_cycle();
    finish_cycle();
    without_trace(check);
  }
  /* Exposed objects are no roots. */
  old = NULL;
  scrub_stack();
  tri_collect();
  require(tri_stat("bytes_exposed") <= 2 * 4672);
  return 0;
}
