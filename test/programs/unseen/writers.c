// A library without barriers may write a reference into what it was passed or allocated, however it
// is called and linked, and whenever it likes. verify aborts if the reference is lost.
// RUN: rm -rf %t && mkdir %t && %library -c -o %t/library.o && %library -shared -o %t/library.so
// RUN: llvm-ar rc %t/library.a %t/library.o
// RUN: for barrier in card dijkstra steele yuasa hybrid rc none; do \
// RUN:   %probed -O2 --tri-barrier=$barrier %s %t/library.o -o %t/a && %stepped %t/a || exit 1; done
// RUN: %probed -O0 %s %t/library.a -o %t/a && %stepped %t/a
// RUN: %probed -Os -fno-pic -no-pie %s %t/library.so -o %t/a && %stepped %t/a
// RUN: %probed -O2 -fPIC --tri-cleaning=concurrent %s %t/library.so -o %t/a && %stepped %t/a
// RUN: %probed -O2 -falign-functions=64 %s %t/library.o -o %t/a && %stepped %t/a
// RUN: %probed -O2 -flto %s %t/library.a -o %t/a && %stepped %t/a
// RUN: %probed -O2 -flto=thin %s %t/library.so -o %t/a && %stepped %t/a
//
// The test can fail: it does if the library is declared harmless.
// RUN: %probed -O2 '--tri-harmless=store*' %s %t/library.o -o %t/a
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental not --crash %run %t/a 2>&1 | FileCheck %s
// CHECK: lost object
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "Inputs/library.h"
#include "Inputs/scene.h"

#include <gc.h>
#include <pthread.h>
#include <string.h>
#include <wchar.h>

static void **volatile old, *volatile young;

static void directly(void) { store(old, young); }
static void tagged(void) { store_tagged((uintptr_t)old + 1, young); }
static void variadic(void) { store_variadic(1, old, young); }
static void very_variadic(void) {
#define EIGHT_PAIRS                                                                                \
  old, young, old, young, old, young, old, young, old, young, old, young, old, young, old, young
  store_variadic(32, EIGHT_PAIRS, EIGHT_PAIRS, EIGHT_PAIRS, EIGHT_PAIRS);
}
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

static void without_clobber(void) {
#ifdef __x86_64__
  __asm__ volatile("mov %1, (%0)" : : "r"(old), "r"(young));
#else
  __asm__ volatile("str %1, [%0]" : : "r"(old), "r"(young));
#endif
}

static void through_an_input(void) {
#ifdef __x86_64__
  __asm__ volatile("mov %1, %0" : : "m"(*old), "r"(young) : "memory");
#else
  __asm__ volatile("str %1, %0" : : "Q"(*old), "r"(young) : "memory");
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

/* The runtime calls the library. */
static void as_blocking(void) { GC_do_blocking(keep_as_start, old = new_slots()); }
static void as_locked(void) { GC_call_with_alloc_lock(keep_as_start, old = new_slots()); }
static void as_sorting(void) {
  qsort_r((int[2]){0}, 2, sizeof(int), keep_as_comparison, old = new_slots());
}

static void as_thread(void) {
  pthread_t thread;
  require(!pthread_create(&thread, NULL, keep_as_start, old = new_slots()));
  require(!pthread_join(thread, NULL));
}

static void as_finalizer(void) {
  plain();
  for (int i = 0; i < 20; i++)
    GC_register_finalizer(tri_alloc(16), keep_as_finalizer, old, NULL, NULL);
  for (int i = 0; i < 3; i++) finish_cycle();
  GC_invoke_finalizers();
}

/* The pointer is in a variable. */
static volatile int two = 2;
static void **table[2];

NOINLINE static void relay_list(va_list slots) { keep_listed(slots); }
NOINLINE static void relay_array(void ***slots) { keep_element(slots, 1); }

NOINLINE static void list(void (*take)(va_list), ...) {
  va_list slots;
  va_start(slots, take);
  take(slots);
  va_end(slots);
}

static void in_list(void) { list(keep_listed, old = new_slots()); }
static void in_relayed_list(void) { list(relay_list, old = new_slots()); }
static void in_relayed_array(void) { relay_array((void **[2]){NULL, old = new_slots()}); }
static void in_long_array(void) { keep_element((void **[99]){[98] = old = new_slots()}, 98); }
static void in_element(void) { keep_element((void **[3]){[2] = old = new_slots()} + two, 0); }
static void in_global(void) {
  table[1] = old = new_slots(), keep_element(table + 1, 0), table[1] = NULL;
}

static void in_variable_array(void) {
  void **slots[two];
  slots[0] = NULL;
  slots[1] = old = new_slots();
  keep_element(slots, 1);
}

/* The program hands it back. */
static void give_output(void ***out) { *out = old = new_slots(); }
static void give_outputs(void ***out) {
  out[0] = tri_alloc(16);
  out[1] = tri_alloc(16);
  out[2] = tri_alloc(16);
  out[3] = tri_alloc(16);
  out[4] = tri_alloc(16);
  out[5] = tri_alloc(16);
  out[6] = tri_alloc(16);
  out[7] = tri_alloc(16);
  out[8] = tri_alloc(16);
  out[9] = old = new_slots();
}
static struct large give_large(void) { return (struct large){.slot = old = new_slots()}; }
static void *give_variadic(int count, ...) { return count ? old = new_slots() : NULL; }
static uintptr_t give_word(void) { return (uintptr_t)(old = new_slots()); }
void **named(void) { return old; }

static void from_output(void) { keep_output(give_output); }
static void from_outputs(void) { keep_last_output(give_outputs); }
static void from_large(void) { keep_large(give_large); }
static void from_variadic(void) { keep_variadic(give_variadic); }
static void from_word(void) { keep_word(give_word); }
static void from_name(void) { plain(), keep_named(); }

/* It looks the object up. */
static void **many[400];
static volatile uintptr_t tagged_word;
static uintptr_t look_up_word(void) { return tagged_word - 1; }
int get(int key, void ***out) { return *out = key ? NULL : old, 1; }

static void fill_by_index(void ***out, int count) {
  for (int i = 0; i < count; i++) out[i] = i == count - 1 ? old : NULL;
}
static void fill_by_copy(void ***out, int count) { memcpy(out, many, count * sizeof *out); }
static void fill_by_fixed_copy(void ***out, int count) { (void)count, memcpy(out, many, 40 * 8); }
NOINLINE static void put(void ***out, void **object) { *out = object; }
NOINLINE static void put_at(void ***out, int index, void **object) { put(out + index, object); }
static void fill_by_helper(void ***out, int count) { (void)count, put(out + 39, old); }
static void fill_by_helpers(void ***out, int count) { put_at(out, count - 1, old); }

static void from_looked_up_word(void) {
  tagged_word = (uintptr_t)(old = new_slots()) + 1, keep_word(look_up_word), tagged_word = 0;
}
static void filled(void (*fill)(void ***out, int count), int count) {
  many[count - 1] = old = new_slots(), keep_filled(fill, count), many[count - 1] = NULL;
}
static void from_get(void) { plain(), keep_got(); }
static void from_index(void) { filled(fill_by_index, 400); }
static void from_copy(void) { filled(fill_by_copy, 400); }
static void from_fixed_copy(void) { filled(fill_by_fixed_copy, 40); }
static void from_helper(void) { filled(fill_by_helper, 40); }
static void from_helpers(void) { filled(fill_by_helpers, 400); }

/* The library follows pointers to it. */
enum { DEEP = 1000 };
static void **volatile head;

NOINLINE static void **chain(int length, void **last) {
  while (length--) {
    void **node = tri_alloc(16);
    *node = last;
    last = node;
  }
  return last;
}

static void behind_list(void) { keep_last_and_cut(chain(DEEP, old = new_slots())); }

/* Each of the other lists waits to be read meanwhile. */
static void behind_table(void) {
  void **lists = tri_alloc(10 * DEEP * sizeof *lists);
  for (int i = 0; i < 10 * DEEP; i++) lists[i] = chain(1, i ? NULL : (old = new_slots()));
  keep_last_and_cut(lists);
}

static void linked_for_a_call(int depth) {
  void **context = chain(depth, NULL), **last = depth > 1 ? *context : context;
  keep(context);
  *last = old = new_slots();
  keep_at_depth(context, depth);
  *last = NULL;
}
static void in_context(void) { linked_for_a_call(1); }
static void in_second_context(void) { linked_for_a_call(2); }

static void linked_later(void) {
  keep(head = chain(1, NULL)), *head = chain(DEEP, old = new_slots());
}
static void linked_to_own(void) { head = keep_own(), *head = chain(DEEP, old = new_slots()); }
static void far_from_kept(void) { store_from_kept(DEEP + 1, young), head = NULL; }

static void make_young(void) { young = new_token(); }

static const struct {
  void (*prepare)(void), (*write)(void);
} cases[] = {{plain, directly},
             {plain, tagged},
             {plain, variadic},
             {plain, very_variadic},
             {plain, in_registers},
             {plain, in_memory},
             {plain, on_the_stack},
             {plain, on_a_thread},
             {plain, by_a_local},
             {plain, by_pointer},
             {plain, by_assembly},
             {plain, without_clobber},
             {plain, through_an_input},
             {plain, by_libc},
             {passed, later},
             {from_callback, later},
             {from_constructor, later},
             {from_lookup, later},
             {from_gc_malloc, later},
             {as_blocking, later},
             {as_locked, later},
             {as_sorting, later},
             {as_thread, later},
             {as_finalizer, later},
             {in_list, later},
             {in_relayed_list, later},
             {in_relayed_array, later},
             {in_long_array, later},
             {in_element, later},
             {in_global, later},
             {in_variable_array, later},
             {from_output, later},
             {from_outputs, later},
             {from_large, later},
             {from_variadic, later},
             {from_word, later},
             {from_name, later},
             {from_looked_up_word, later},
             {from_get, later},
             {from_index, later},
             {from_copy, later},
             {from_fixed_copy, later},
             {from_helper, later},
             {from_helpers, later},
             {behind_list, later},
             {behind_table, later},
             {in_context, later},
             {in_second_context, later},
             {linked_later, far_from_kept},
             {linked_to_own, far_from_kept}};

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
