// The classes gc and gc_cleanup, and each placement form of new.
// RUN: %compare_with_boehm
// RUN: flags='-O0 -DGC_NAMESPACE -DGC_INCLUDE_NEW'; %compare_with_boehm
// RUN: printf '#include <gc_cpp.h>\n#include <gc/gc_allocator.h>\ntemplate class gc_allocator<int>;\n' > %t.old.cpp
// RUN: %prefix/bin/tricolor-c++ -std=c++98 -Wall -Wextra -Werror -fsyntax-only %t.old.cpp
#define GC_THREADS
#include <gc_cpp.h>
#ifdef GC_NAMESPACE
using namespace boehmgc;
#endif
#include "Inputs/cell.h"

constexpr long MANY = 200;
static long destroyed, cleaned;
static GC_hidden_pointer hidden[MANY];

struct Base {
  virtual ~Base() = default;
  long padding = 0;
};

// Its gc_cleanup is not at its start, and it points at itself.
struct Resource : Base, gc_cleanup {
  ~Resource() override { destroyed += cell->get(); }
  Cell *cell = new Cell(1);
  Resource *self = this;
};

struct Holder {
  Cell *cell;
};

static void clean_up(void *object, void *data) {
  CHECK(data == &cleaned);
  cleaned += static_cast<Holder *>(object)->cell->get();
}

template <class Make> [[gnu::noinline]] static void make_and_collect(Make make) {
  destroyed = cleaned = 0;
  for (long i = 0; i < MANY; i++) make(i);
  for (int i = 0; i < 4; i++) make_garbage(1000), GC_gcollect();
}

// A stale word may keep a few.
static bool is_nearly_all(long count) { return count > MANY * 9 / 10 && count <= MANY; }

int main() {
  GC_INIT();
  make_and_collect([](long) { new Resource; });
  SHOW(is_nearly_all(destroyed));
  make_and_collect([](long) { delete new Resource; });
  SHOW(destroyed >= MANY && destroyed < MANY * 11 / 10);
  make_and_collect([](long) { new (UseGC, clean_up, &cleaned) Holder{new Cell(1)}; });
  SHOW(is_nearly_all(cleaned));

  make_and_collect([](long i) { hidden[i] = GC_HIDE_POINTER(new (NoGC) Holder{new Cell(i)}); });
  for (long i = 0; i < MANY; i++)
    CHECK(static_cast<Holder *>(GC_REVEAL_POINTER(hidden[i]))->cell->get() == i);

  Cell **array = new (UseGC) Cell *[MANY];
  make_and_collect([&](long i) { array[i] = new (PointerFreeGC) Cell(i); });
  for (long i = 0; i < MANY; i++) CHECK(array[i]->get() == i);

  GC_set_warn_proc(GC_ignore_warn_proc);
  volatile size_t huge = size_t(1) << 60;
  try {
    char *volatile never = new (PointerFreeGC) char[huge];
    CHECK(!never);
  } catch (const std::bad_alloc &) {
    std::puts("new throws");
  }
  try {
    CHECK(!gc_allocator<char>().allocate(huge));
  } catch (const std::bad_alloc &) {
    std::puts("allocate throws");
  }
}
