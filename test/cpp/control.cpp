// References that live across exceptions, in threads and in the frames of coroutines.
// RUN: %compare_with_boehm
#include "Inputs/cell.h"

#include <coroutine>
#include <mutex>
#include <thread>

struct Link : gc {
  Link(Cell *cell, Link *next) : cell(cell), next(next) {}
  Cell *cell;
  Link *next;
};

static long sum(const Link *list) {
  long total = 0;
  for (; list; list = list->next) total += list->cell->get();
  return total;
}

// Stores into an old object while the stack unwinds.
struct Recorder {
  ~Recorder() {
    make_garbage(20);
    log->next = new Link(cell, log->next); // NOLINT(bugprone-unhandled-exception-at-new)
  }
  Link *log;
  Cell *cell;
};

[[gnu::noinline]] static void descend(Link *log, long depth) {
  Recorder recorder{log, new Cell(depth)};
  if (!depth) throw depth;
  descend(log, depth - 1);
}

static long exceptions() {
  Link *log = new Link(new Cell(0), nullptr);
  for (long i = 0; i < 300; i++) {
    Link *fresh = new Link(nullptr, nullptr);
    try {
      descend(log, 8);
    } catch (long) {
      fresh->cell = new Cell(i); // `fresh` has aged
    }
    fresh->next = log->next;
    log->next = fresh;
  }
  return sum(log);
}

static long threads() {
  Link *shared = new Link(new Cell(0), nullptr);
  std::mutex lock;
  std::thread workers[3];
  GC_allow_register_threads();
  for (std::thread &worker : workers)
    worker = std::thread([&] {
      GC_stack_base base;
      GC_get_stack_base(&base);
      GC_register_my_thread(&base);
      for (long i = 0; i < 2000; i++) {
        Cell *cell = new Cell(i);
        make_garbage(8);
        std::lock_guard<std::mutex> guard(lock);
        shared->next = new Link(cell, shared->next);
      }
      GC_unregister_my_thread();
    });
  for (std::thread &worker : workers) worker.join();
  return sum(shared);
}

// Its frame is a collected object.
struct Generator {
  struct promise_type {
    static void *operator new(size_t size) { return GC_MALLOC(size); }
    static void operator delete(void *frame) { GC_FREE(frame); }
    Generator get_return_object() {
      return {std::coroutine_handle<promise_type>::from_promise(*this)};
    }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(Link *list) { return latest = list, std::suspend_always{}; }
    void unhandled_exception() { std::abort(); }
    Link *latest = nullptr;
  };
  std::coroutine_handle<promise_type> handle;
};

static Generator grow() {
  Link *list = nullptr;
  for (long i = 0;; i++) {
    Link *pending = new Link(nullptr, list);
    co_yield list;
    pending->cell = new Cell(i); // `pending` has aged in the frame
    list = pending;
  }
}

static long coroutines() {
  constexpr int COUNT = 100;
  Generator *all = new (UseGC) Generator[COUNT];
  for (int i = 0; i < COUNT; i++) all[i] = grow();
  for (int i = 0; i < 50 * COUNT; i++) all[i % COUNT].handle.resume(), make_garbage(8);
  long total = 0;
  for (int i = 0; i < COUNT; i++) total += sum(all[i].handle.promise().latest);
  return total;
}

int main() {
  GC_INIT();
  SHOW(exceptions());
  SHOW(threads());
  SHOW(coroutines());
}
