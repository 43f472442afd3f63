// What the program has freed does not fill a limited heap, though pointers to it are left.
// RUN: %tricc -O2 %s -o %t && %run %t
#include "Inputs/compare.h"

static struct node {
  struct node *next;
  char text[];
} *volatile first_of_all;

static void queue(size_t size) {
  struct node *head = first_of_all = GC_MALLOC(size);
  for (size_t total = 0; total < 100 * MIB; total += size) {
    struct node *next = head->next = GC_MALLOC(size);
    CHECK(next);
    GC_FREE(head);
    head = next;
  }
}

int main(void) {
  static char *volatile buffer;
  GC_set_max_heap_size(32 * MIB);
  queue(1000);
  queue(100000);
  for (int i = 0; i < 4; i++) {
    GC_FREE(buffer);
    buffer = GC_MALLOC_ATOMIC(20 * MIB);
    CHECK(buffer);
  }
}
