/* The second file of ours.c. */
#include <gc.h>
#include <stdarg.h>

void **make(size_t size) { return GC_MALLOC(size); }
void fill(void **slot, void *value) { *slot = value; }
__attribute__((weak)) void fill_weakly(void **slot, void *value) { *slot = value; }

void fill_all(void **slot, int count, ...) {
  va_list rest;
  va_start(rest, count);
  while (count--) slot[count] = va_arg(rest, void *);
  va_end(rest);
}

static void *first(void **slots) { return *slots; }
static void *wrap(void **slots) {
  void **box = make(16);
  fill(box, slots);
  return box;
}
void *(*volatile operations[])(void **slots) = {first, wrap};

struct triple {
  void *slots[3];
};
void make_into(void ***out) { *out = make(16); }
void (*volatile filler)(void ***out) = make_into;
struct triple make_triple(void) { return (struct triple){{make(16)}}; }
void **make_from(struct triple triple) { return triple.slots[0]; }

void **make_list(int count, ...) {
  void **list = make(count * sizeof *list);
  va_list rest;
  va_start(rest, count);
  while (count--) list[count] = va_arg(rest, void *);
  va_end(rest);
  return list;
}
