/* Growing arrays of tagged unions, as in a scripting language: push, insert, slice and reverse. A
 * reference travels here as a double or inside a copy. SIZE is the number of operations. */
#include "bench.h"

enum { ARRAYS = 2000, LONGEST = 200 };

typedef struct {
  double x, y;
} Point;

typedef struct {
  union {
    double real;
    long integer;
    Point *point;
  };
  enum { REAL, INTEGER, POINT } kind;
} Value;

typedef struct {
  Value *items;
  long length, capacity;
} Array;

static Array *new_array(long capacity) {
  Array *array = GC_MALLOC(sizeof *array);
  *array = (Array){GC_MALLOC(capacity * sizeof(Value)), 0, capacity};
  return array;
}

static void insert(Array *array, long at, Value value) {
  if (array->length == array->capacity) {
    array->capacity += array->capacity / 2 + 1;
    array->items = GC_REALLOC(array->items, array->capacity * sizeof(Value));
  }
  if (at < array->length)
    memmove(array->items + at + 1, array->items + at, (array->length - at) * sizeof(Value));
  array->items[at] = value;
  array->length++;
}

static Array *slice(const Array *array, long start, long length) {
  Array *part = new_array(length + 1);
  for (long i = 0; i < length; i++) part->items[i] = array->items[start + i];
  part->length = length;
  return part;
}

static void reverse(Array *array) {
  for (long low = 0, high = array->length - 1; low < high; low++, high--) {
    Value value = array->items[low];
    array->items[low] = array->items[high];
    array->items[high] = value;
  }
}

static Value random_value(uint64_t *seed) {
  long n = random_below(seed, 1000);
  if (n % 4 == REAL) return (Value){.real = (double)n, .kind = REAL};
  if (n % 4 == INTEGER) return (Value){.integer = n, .kind = INTEGER};
  Point *point = GC_MALLOC_ATOMIC(sizeof *point);
  *point = (Point){(double)n, (double)-n};
  return (Value){.point = point, .kind = POINT};
}

static long number(Value value) {
  if (value.kind == REAL) return (long)value.real;
  if (value.kind == INTEGER) return value.integer;
  CHECK(value.point->x == -value.point->y);
  return (long)value.point->x;
}

int main(int argc, char **argv) {
  GC_INIT();
  long operations = size_argument(argc, argv, 1300000);
  Array **arrays = GC_MALLOC(ARRAYS * sizeof(Array *));
  for (int i = 0; i < ARRAYS; i++) arrays[i] = new_array(1);
  uint64_t seed = 1, digest = 0;
  for (long i = 0; i < operations; i++) {
    Array **slot = &arrays[random_below(&seed, ARRAYS)], *array = *slot;
    for (int n = 0; n < 8; n++) insert(array, array->length, random_value(&seed));
    insert(array, random_below(&seed, array->length), random_value(&seed));
    if (i % 8 == 0) reverse(array);
    digest = digest * 31 + number(array->items[array->length / 2]);
    if (array->length > LONGEST) *slot = slice(array, array->length / 2, 10);
  }
  printf("digest %lu\n", digest);
  return 0;
}
