/* A library that is compiled without the pass, and writes references into what it is given. */
#include <stdarg.h>

/* Like a list's last node, which gets its link only when the next one comes. */
static void **remembered;

void unseen_store(void **slot, void *value) { *slot = value; }

void (*volatile unseen_store_pointer)(void **, void *) = unseen_store;

void unseen_remember(void **slot) { remembered = slot; }

void unseen_store_later(void *value) {
  if (remembered) *remembered = value;
}

void unseen_store_in_each(void *value, int count, ...) {
  va_list slots;
  va_start(slots, count);
  while (count--) *va_arg(slots, void **) = value;
  va_end(slots);
}
