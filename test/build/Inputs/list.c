/* Appends young cells to an old list, so it goes wrong without its barrier. */
#include "list.h"
#include <gc.h>

struct cell *append(struct cell *last, long value) {
  struct cell *cell = GC_MALLOC(sizeof *cell);
  cell->value = value;
  last->next = cell;
  return cell;
}
