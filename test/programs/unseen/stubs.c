// What the pass puts between a call and its callee changes nothing that a program can see.
// REQUIRES: native, x86_64
// RUN: rm -rf %t && mkdir %t && %tricc -O2 -DPART=1 -mavx2 -c %s -o %t/1.o
// RUN: %tricc -O2 -DPART=2 -c %s -o %t/2.o
// RUN: for flags in -static -fuse-ld=lld; do %tricc -O2 $flags %t/1.o %t/2.o %s -o %t/a && %t/a || exit 1; done
//
// An object can be combined with others, and have its symbols made local.
// RUN: ld -r %t/1.o -o %t/1r.o && llvm-objcopy --keep-global-symbol=part_1 %t/1r.o
// RUN: %tricc -O2 %t/1r.o %t/2.o %s -o %t/a && %t/a
// RUN: %tricc -O2 %t/2.o %t/1r.o %s -o %t/a && %t/a
#include "../core/Inputs/check.h"

#include <gc.h>

long part_1(void *object), part_2(void *object), shared(void *object);
void *choose(void);

#ifdef PART
#define PASTE(name, number) name##number
#define NAME(number) PASTE(part_, number)

/* Each part has its own, of the same name. */
__attribute__((naked, noinline)) static long own(__attribute__((unused)) void *object) {
  __asm__("mov %0, %%eax; ret" : : "i"(PART));
}

long NAME(PART)(void *object) { return own(object) + shared(object); }

#if PART == 2
static long seven(void) { return 7; }
void *choose(void) { return (void *)seven; }
#endif
#else
long shared(void *object) { return object ? 10 : 0; }

__attribute__((used)) static void *resolve(void) { return choose(); }
long chosen(void) __attribute__((ifunc("resolve")));

__attribute__((section("makers"))) void *make(void) { return GC_MALLOC(16); }
extern char __start_makers[], __stop_makers[]; // NOLINT(bugprone-reserved-identifier)

__attribute__((noinline)) void *labelled(int count, ...) {
  __asm__ volatile("only_once: nop");
  return GC_MALLOC(count);
}

int main(void) {
  char *volatile address = (char *)make;
  require(part_1(make()) == 11 && part_2(make()) == 12 && chosen() == 7);
  require(address >= __start_makers && address < __stop_makers);
  return 0;
}
#endif
