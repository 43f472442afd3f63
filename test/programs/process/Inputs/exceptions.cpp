// An exception may pass through tri_blocking and qsort.
#include <atomic>
#include <cassert>
#include <cstdlib>
#include <pthread.h>
#include <tricolor.h>

static std::atomic<bool> collected;

static void *collect(void *) {
  tri_collect();
  tri_collect();
  collected = true;
  return nullptr;
}

// If the thread were still parked, no pause would look this deep.
[[gnu::noinline]] static void keep_below(int depth) {
  long *volatile kept[16];
  pthread_t thread;
  for (auto &slot : kept) *(slot = static_cast<long *>(tri_alloc(24))) = depth;
  if (depth) keep_below(depth - 1);
  if (!depth) pthread_create(&thread, nullptr, collect, nullptr);
  while (!collected) sched_yield();
  for (auto &slot : kept) assert(*slot == depth);
}

static void *sort_and_throw(void *) {
  void *items[] = {tri_alloc(8), tri_alloc(8)};
  qsort(items, 2, sizeof *items, [](const void *, const void *) -> int { throw 1; });
  return nullptr;
}

int main() {
  int caught = 0;
  try {
    sort_and_throw(nullptr);
  } catch (int value) {
    caught += value;
  }
  try {
    tri_blocking([](void *) -> void * { throw 2; }, nullptr);
  } catch (int value) {
    caught += value;
  }
  assert(caught == 3);
  keep_below(20);
  pthread_exit(nullptr); // nothing of the abandoned calls is left for it to find
}
