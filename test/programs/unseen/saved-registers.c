// A callee that saves every register lets its caller keep values in those that a stub would use.
// REQUIRES: x86_64, native
// RUN: %clang -O2 -DLIBRARY -mgeneral-regs-only -c %s -o %t.o && %tricc -O2 %s %t.o -o %t && %t
__attribute__((no_caller_saved_registers)) void bump(long *number);

#ifdef LIBRARY
void bump(long *number) { ++*number; }
#else
#include <gc.h>

__attribute__((noinline)) long crowded(long *number, long a, long b, long c, long d, long e) {
  long f = a * b, g = b * c, h = c * d, i = d * e;
  __asm__ volatile("" : "+r"(f), "+r"(g), "+r"(h), "+r"(i));
  bump(number);
  return a + b + c + d + e + f + g + h + i + *number;
}

int main(void) { return crowded(GC_MALLOC(sizeof(long)), 1, 2, 3, 4, 5) != 15 + 40 + 1; }
#endif
