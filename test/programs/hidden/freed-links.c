// A dangling pointer may lead to a freed cell, whose link to the next is no reference.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=verify=1,mode=stop %run %t
#include "Inputs/minor.h"

static void *volatile dangling, *volatile other;

static APART void make_old(void) {
  dangling = GC_MALLOC_UNCOLLECTABLE(56);
  for (int i = 0; i < 100; i++) other = GC_MALLOC_UNCOLLECTABLE(56);
}

static APART void free_both(void) {
  other = GC_MALLOC_UNCOLLECTABLE(56);
  GC_FREE(other);
  other = NULL;
  GC_FREE(dangling);
}

int main(void) {
  add_ballast();
  make_old();
  minor_cycles();
  free_both();
  minor_cycles();
}
