// A std::thread is a root from its start, though it neither allocates nor registers itself.
// RUN: %prefix/bin/tricolor-c++ -std=c++20 -O2 %s -lgc -lgctba -o %t && %t
// RUN: %prefix/bin/tricolor-c++ -std=c++20 -O0 %s -lgc -lgctba -o %t && %t
#include "Inputs/cell.h"

#include <latch>
#include <thread>

static Cell *volatile handed;
static GC_hidden_pointer watch = 1;

[[gnu::noinline]] static void hand_over() {
  handed = new Cell(7);
  GC_general_register_disappearing_link(reinterpret_cast<void **>(&watch), handed);
}

int main() {
  GC_INIT();
  GC_allow_register_threads();
  std::thread(hand_over).join(); // so that no copy stays on this stack
  std::latch taken(1), collected(1);
  std::thread worker([&] {
    Cell *volatile cell = handed;
    handed = nullptr;
    taken.count_down();
    collected.wait();
    CHECK(watch && cell->get() == 7);

    // The program sees what it would see with libgc.
    GC_stack_base base;
    GC_get_stack_base(&base);
    CHECK(!GC_thread_is_registered());
    CHECK(GC_register_my_thread(&base) == GC_SUCCESS && GC_thread_is_registered());
    CHECK(GC_register_my_thread(&base) == GC_DUPLICATE);
    CHECK(GC_unregister_my_thread() == GC_SUCCESS && !GC_thread_is_registered());
  });
  taken.wait();
  GC_gcollect();
  GC_gcollect();
  collected.count_down();
  worker.join();
}
