/* Nested documents with growing arrays and strings: build, walk, and keep the latest few. */
#include "common.h"

enum { DEPTH = 4, KEPT = 32 };

typedef struct {
  long length;
  char bytes[];
} Text;

typedef struct Element {
  tri_ref(Text) name;
  tri_ref(tri_ref(struct Element)) children;
  long length, capacity;
} Element;

static void append(tri_ref(Element) parent, tri_ref(Element) child) {
  if (parent->length == parent->capacity) {
    parent->capacity = 2 * parent->capacity + 2;
    tri_ref(tri_ref(Element)) grown = tri_new_array(tri_ref(Element), parent->capacity);
    for (long i = 0; i < parent->length; i++) grown[i] = parent->children[i];
    parent->children = grown;
  }
  parent->children[parent->length++] = child;
}

static tri_ref(Element) build(int depth) {
  long length = 3 + random_below(20);
  tri_ref(Text) name = tri_new_array(Text, length);
  name->length = length;
  for (long i = 0; i < length; i++) name->bytes[i] = (char)('a' + i);
  tri_ref(Element) element = tri_new(Element);
  element->name = name;
  for (long i = depth ? 1 + random_below(12) : 0; i > 0; i--) append(element, build(depth - 1));
  return element;
}

static long walk(tri_ref(Element) element) {
  long sum = 0;
  for (long i = 0; i < element->name->length; i++) sum += element->name->bytes[i];
  for (long i = 0; i < element->length; i++) sum += walk(element->children[i]);
  return sum;
}

int main(int argc, char **argv) {
  tri_ref(tri_ref(Element)) kept = tri_new_array(tri_ref(Element), KEPT);
  long sum = 0;
  for (long i = work(argc, argv) * 40; i > 0; i--) sum += walk(kept[i % KEPT] = build(DEPTH));
  printf("%ld\n", sum);
}
