/* Nested documents, as a JSON parser builds them: arrays and strings that grow by doubling. The
 * last 500 stay alive. SIZE is the number of documents. */
#include "bench.h"

enum { KEPT = 500, DEPTH = 4 };

typedef REF(struct Value) ValueRef;
typedef struct Value {
  enum { NUMBER, STRING, ARRAY } kind;
  uint32_t length, capacity;
  union {
    long number;
    REF(char) text;
    REF(ValueRef) items;
  };
} Value;

static void append_text(ValueRef string, const char *text) {
  uint32_t length = strlen(text);
  while (string->length + length > string->capacity) {
    string->capacity *= 2;
    string->text = GROW(char, string->text, string->length, string->capacity);
  }
  memcpy((char *)string->text + string->length, text, length);
  string->length += length;
}

static void append_item(ValueRef array, ValueRef item) {
  if (array->length == array->capacity) {
    array->capacity *= 2;
    array->items = GROW(ValueRef, array->items, array->length, array->capacity);
  }
  array->items[array->length++] = item;
}

static ValueRef generate(int depth, uint64_t *seed) {
  static const char *const words[] = {"a ", "gray ", "object ", "is ", "waiting ", "somewhere "};
  ValueRef value = NEW(Value);
  uint32_t choice = depth == DEPTH ? ARRAY : random_below(seed, depth > 0 ? 5 : 2);
  if (choice == NUMBER) {
    *value = (Value){NUMBER, 0, 0, .number = random_below(seed, 1000)};
  } else if (choice == STRING) {
    *value = (Value){STRING, 0, 16, .text = NEW_DATA(char, 16)};
    for (uint32_t n = 1 + random_below(seed, 12); n > 0; n--)
      append_text(value, words[random_below(seed, 6)]);
  } else {
    *value = (Value){ARRAY, 0, 2, .items = NEW_ARRAY(ValueRef, 2)};
    for (uint32_t n = random_below(seed, 12); n > 0; n--)
      append_item(value, generate(depth - 1, seed));
  }
  return value;
}

static uint64_t digest(ValueRef value) {
  if (value->kind == NUMBER) return value->number;
  if (value->kind == STRING) return value->length + value->text[value->length / 2];
  uint64_t sum = 0;
  for (uint32_t i = 0; i < value->length; i++) sum = sum * 31 + digest(value->items[i]);
  return sum;
}

static void release(ValueRef value) {
  if (value->kind == STRING) GC_FREE(value->text);
  if (value->kind == ARRAY) {
    for (uint32_t i = 0; i < value->length; i++) release(value->items[i]);
    GC_FREE(value->items);
  }
  GC_FREE(value);
}

int main(int argc, char **argv) {
  GC_INIT();
  long documents = size_argument(argc, argv, 12000);
  REF(ValueRef) kept = NEW_ARRAY(ValueRef, KEPT);
  uint64_t seed = 1, sum = 0;
  for (long i = 0; i < documents + KEPT; i++) {
    if (i >= KEPT) {
      sum += digest(kept[i % KEPT]);
      if (MUST_FREE) release(kept[i % KEPT]);
    }
    if (i < documents) kept[i % KEPT] = generate(DEPTH, &seed);
  }
  printf("digest %lu\n", sum);
  return 0;
}
