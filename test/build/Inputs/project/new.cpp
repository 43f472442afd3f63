// Prints "collected" if objects that only a plain vector points at came through several cycles,
// which takes the operator new of -lgccpp, and if that operator throws when it must.
#include <cstdio>
#include <gc.h>
#include <new>
#include <vector>

static bool throws_when_exhausted() {
  try {
    volatile size_t size = ~size_t(0) / 2;
    void *volatile object = operator new[](size);
    operator delete[](object);
    return false;
  } catch (const std::bad_alloc &) {
    return true;
  }
}

int main() {
  const long count = 20000;
  std::vector<long *> numbers;
  for (long i = 0; i < count; i++) {
    numbers.push_back(static_cast<long *>(GC_MALLOC(sizeof(long))));
    *numbers.back() = i;
  }
  GC_gcollect();
  for (long i = 0; i < 4 * count; i++) *static_cast<volatile long *>(GC_MALLOC(sizeof(long))) = -1;

  bool is_right = GC_base(numbers.data()) && throws_when_exhausted();
  for (long i = 0; i < count; i++) is_right &= *numbers[i] == i;
  return puts(is_right ? "collected" : "wrong") < 0;
}
