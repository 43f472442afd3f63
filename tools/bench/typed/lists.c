/* Functional lists: generate, merge-sort without mutation of the input, and fold. */
#include "common.h"

enum { LENGTH = 20000 };

typedef struct List {
  tri_ref(struct List) rest;
  long first;
} List;

static tri_ref(List) cons(long first, tri_ref(List) rest) {
  tri_ref(List) list = tri_new(List);
  list->first = first;
  list->rest = rest;
  return list;
}

static tri_ref(List) merge(tri_ref(List) one, tri_ref(List) other) {
  tri_ref(List) head = cons(0, NULL);
  tri_ref(List) tail = head;
  while (one && other) {
    if (other->first < one->first) {
      tail = tail->rest = cons(other->first, NULL);
      other = other->rest;
    } else {
      tail = tail->rest = cons(one->first, NULL);
      one = one->rest;
    }
  }
  tail->rest = one ? one : other;
  return head->rest;
}

static tri_ref(List) sort(tri_ref(List) list, long length) {
  if (length == 1) return cons(list->first, NULL);
  tri_ref(List) middle = list;
  for (long i = 0; i < length / 2; i++) middle = middle->rest;
  return merge(sort(list, length / 2), sort(middle, length - length / 2));
}

int main(int argc, char **argv) {
  unsigned long sum = 0;
  for (long round = work(argc, argv); round > 0; round--) {
    tri_ref(List) list = NULL;
    for (long i = 0; i < LENGTH; i++) list = cons(random_below(1000000), list);
    for (list = sort(list, LENGTH); list; list = list->rest) sum = sum * 31 + list->first;
  }
  printf("%lu\n", sum);
}
