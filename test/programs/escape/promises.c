// check=on stops a program that breaks pieces=off or integers=off, and no other.
//
// RUN: %tricc -O2 --tri-pieces=off --tri-integers=off --tri-check=on %s -o %t && %run %t
// RUN: not --crash %run %t pieces 2>&1 | FileCheck %s
// RUN: not --crash %run %t integers 2>&1 | FileCheck %s
// RUN: %tricc -O2 --tri-check=on %s -o %t && %run %t pieces && %run %t integers
// CHECK: no reference: the value points at an object
#include <gc.h>

void *volatile kept;

__attribute__((noinline)) void copy_bytes(volatile char *to, const char *from) {
  for (unsigned i = 0; i < sizeof(long); i++) to[i] = from[i];
}

__attribute__((noinline)) void add(long *total, long size) { *total += size; }

int main(int count, char **arguments) {
  GC_INIT();
  long *words = kept = GC_MALLOC(2 * sizeof(long));
  long number = 12345, reference = (long)GC_MALLOC(1);
  char broken = count > 1 ? *arguments[1] : 0;
  copy_bytes(kept, (char *)(broken == 'p' ? &reference : &number));
  add(words + 1, broken == 'i' ? reference : number);
}
