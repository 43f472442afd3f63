#ifndef CELL_H
#define CELL_H

#define GC_THREADS
#include <gc/gc_allocator.h>
#include <gc_cpp.h>

#include <cstdio>
#include <cstdlib>

#define CHECK(condition)                                                                           \
  ((condition) ? (void)0                                                                           \
               : (std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition), std::abort()))
#define SHOW(expression) std::printf("%s = %ld\n", #expression, static_cast<long>(expression))

// A collected number that notices when it has been freed and used again.
struct Cell : gc {
  explicit Cell(long number) : number(number), check(~number) {}
  long get() const { return CHECK(check == ~number), number; }
  long number, check;
};

[[gnu::noinline]] inline void make_garbage(int count) {
  for (int i = 0; i < count; i++) {
    Cell *volatile garbage = new Cell(-1);
    garbage->check = -1;
  }
}

#endif
