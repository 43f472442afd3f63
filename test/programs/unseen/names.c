// A function of glibc exposes nothing, or only what it is given. Another of the same name exposes
// all that its arguments lead to.
// RUN: %tricc -O2 %s -o %t && %run %t | FileCheck %s --check-prefix=GLIBC
// RUN: %tricc -O2 -fPIC %s -o %t && %run %t | FileCheck %s --check-prefix=GLIBC
// RUN: %clang -O2 -fno-builtin -DLIBRARY -c %s -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t && %run %t | FileCheck %s --check-prefix=OTHER
// GLIBC: remove 0, bind 0, getline 1, sscanf 1
// OTHER: remove 3, bind 3, getline 3, sscanf 1
#ifdef LIBRARY
int remove(void) { return 0; }
int bind(void) { return 0; }
long getline(void) { return 0; }
#else
#include <stdio.h>
#include <sys/socket.h>
#include <tricolor.h>

struct node {
  struct sockaddr address;
  char *line;
  size_t size;
  struct node *next;
};

static struct node *new_list(int length) {
  struct node *node = length ? tri_alloc(100) : NULL;
  if (node) node->next = new_list(length - 1);
  return node;
}

static int newly_exposed(void) {
  static int before;
  int count = (int)tri_stat("bytes_exposed") / 112 - before;
  return before += count, count;
}

int main(void) {
  FILE *empty = fopen("/dev/null", "r");
  struct node *lists[] = {new_list(3), new_list(3), new_list(3), new_list(3)};
  (void)remove(lists[3]->address.sa_data);
  printf("remove %d, ", newly_exposed());
  if (bind(-1, &lists[0]->address, sizeof lists[0]->address) > 0) return 1;
  printf("bind %d, ", newly_exposed());
  (void)getline(&lists[1]->line, &lists[1]->size, empty);
  printf("getline %d, ", newly_exposed());
  (void)sscanf("7", "%zu", &lists[2]->size);
  printf("sscanf %d\n", newly_exposed());
  return 0;
}
#endif
