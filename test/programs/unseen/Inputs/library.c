#include "library.h"

#include <pthread.h>
#include <stdarg.h>

void *GC_malloc(size_t size);

static uintptr_t kept; /* hidden */

void store(void **slot, void *value) { *slot = value; }
void store_tagged(uintptr_t slot_plus_one, void *value) { *(void **)(slot_plus_one - 1) = value; }
void store_pair(struct pair pair) { *pair.slot = pair.value; }
void store_large(struct large large) { *large.slot = large.value; }

void store_ninth(long a, long b, long c, long d, long e, long f, long g, long h, void **slot,
                 void *value) {
  if (a + b + c + d + e + f + g + h == 36) *slot = value;
}

void store_variadic(int count, ...) {
  va_list rest;
  va_start(rest, count);
  while (count--) {
    void **slot = va_arg(rest, void **);
    *slot = va_arg(rest, void *);
  }
  va_end(rest);
}

static void *store_there(void *pair) {
  store_pair(*(struct pair *)pair);
  return NULL;
}

void store_on_a_thread(void **slot, void *value) {
  pthread_t thread;
  struct pair pair = {slot, value};
  if (pthread_create(&thread, NULL, store_there, &pair) == 0) pthread_join(thread, NULL);
}

static void store_privately(void **slot, void *value) { *slot = value; }
void (*find_store(void))(void **slot, void *value) { return store_privately; }

void keep(void **slot) { kept = ~(uintptr_t)slot; }
void store_later(void *value) { *(void **)~kept = value; }

static void **keep_first(void **slots) {
  keep(slots);
  return slots;
}
void **keep_sized(void *(*allocate)(size_t size)) { return keep_first(allocate(4096)); }
void **keep_given(void *(*give)(void)) { return keep_first(give()); }
void **keep_own(void) { return keep_first(GC_malloc(4096)); }

void store_beyond(void ***holder, void *value) { **holder = value; }

long count_words(void **slots, size_t count) {
  long found = 0;
  while (count--) found += slots[count] != NULL;
  return found;
}

void *keep_as_start(void *slot) { return keep(slot), NULL; }
int keep_as_comparison(const void *a, const void *b, void *slot) { return keep(slot), a != b; }
void keep_as_finalizer(void *object, void *slot) { (void)object, keep(slot); }
void keep_listed(va_list slots) { keep(va_arg(slots, void **)); }
void keep_element(void ***slots, int index) { keep(slots[index]); }
void keep_large(struct large (*give)(void)) { keep(give().slot); }
void keep_variadic(void *(*give)(int count, ...)) { keep(give(1, 2)); }
void keep_word(uintptr_t (*give)(void)) { keep((void **)give()); }

void keep_output(void (*give)(void ***out)) {
  void **slot = NULL;
  give(&slot);
  keep(slot);
}

void keep_last_output(void (*give)(void ***out)) {
  void **slots[10] = {0};
  give(slots);
  keep(slots[9]);
}

__attribute__((weak)) void **named(void);
void keep_named(void) { keep(named()); }

static void **at_depth(void **node, int depth) {
  while (depth--) node = *node;
  return node;
}
void keep_at_depth(void *head, int depth) { keep(at_depth(head, depth)); }
void store_at_depth(void *head, int depth, void *value) { *at_depth(head, depth) = value; }
void store_from_kept(int depth, void *value) { *at_depth((void **)~kept, depth) = value; }

void keep_last_and_cut(void *head) {
  for (void **node = head, **next; node; node = next) {
    keep(node);
    next = *node;
    *node = NULL;
  }
}

void keep_filled(void (*fill)(void ***out, int count), int count) {
  void **slots[500] = {0};
  fill(slots, count);
  keep(slots[count - 1]);
}

__attribute__((weak)) int get(int key, void ***out);
void keep_got(void) {
  void **slot = NULL;
  if (get(0, &slot)) keep(slot);
}
