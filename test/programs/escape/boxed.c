// A loop of boxed iterators, options and closures, as a simple compiler emits it, allocates less
// than a fifth of what it does with escape=off, and computes the same.
//
// RUN: %tricc -O2 --tri-escape=off %s -o %t.off && %run %t.off > %t.expected
// RUN: %tricc -O2 --tri-check=on %s -o %t && %run %t $(cat %t.expected)
// RUN: %tricc -O2 -flto %s -o %t && %run %t $(cat %t.expected)
// RUN: %tricc -O2 -flto=thin %s -o %t && %run %t $(cat %t.expected)
#include <assert.h>
#include <gc.h>
#include <stdio.h>
#include <stdlib.h>
#include <tricolor.h>

#define NEW(T, ...)                                                                                \
  ({                                                                                               \
    T *made = GC_MALLOC(sizeof(T));                                                                \
    *made = (T){__VA_ARGS__};                                                                      \
    made;                                                                                          \
  })

typedef struct {
  long value;
} Integer;
typedef struct {
  int is_some;
  Integer *value;
} Option;
typedef struct Closure {
  long (*code)(struct Closure *, Integer *);
  Integer *captured;
} Closure;
typedef struct {
  long at, end;
} Cursor;
typedef struct {
  Cursor *source;
  Closure *function;
} Mapped;

static Integer *box(long value) { return NEW(Integer, value); }
static Option *some(Integer *value) { return NEW(Option, 1, value); }
static Option *none(void) { return NEW(Option, 0, NULL); }

static long scale(Closure *self, Integer *x) { return x->value * self->captured->value; }
static long shift(Closure *self, Integer *x) { return x->value + self->captured->value; }
static long divides(Closure *self, Integer *x) { return x->value % self->captured->value == 0; }

static Option *cursor_next(Cursor *self) {
  return self->at < self->end ? some(box(self->at++)) : none();
}

static Option *mapped_next(Mapped *self) {
  Option *next = cursor_next(self->source);
  return next->is_some ? some(box(self->function->code(self->function, next->value))) : none();
}

__attribute__((noinline)) static long holds(Closure *test, Option *option) {
  return option->is_some && test->code(test, option->value);
}

__attribute__((noinline)) static long pipeline(long round) {
  Closure *function = NEW(Closure, round % 2 ? scale : shift, box(round));
  Closure *test = NEW(Closure, divides, box(3));
  Mapped *items = NEW(Mapped, NEW(Cursor, 0, 50), function);
  Integer *sum = box(0);
  for (Option *item; (item = mapped_next(items))->is_some;)
    if (holds(test, item)) sum = box(sum->value + item->value->value);
  return sum->value;
}

/* Each step makes a new iterator. */
__attribute__((noinline)) static long persistent(long round) {
  Integer *older = box(0), *newer = box(1);
  for (Cursor *at = NEW(Cursor, 0, round % 40); at->at < at->end;
       at = NEW(Cursor, at->at + 1, at->end)) {
    Integer *next = box(older->value + newer->value);
    older = newer;
    newer = next;
  }
  return newer->value;
}

int main(int count, char **arguments) {
  GC_INIT();
  long total = 0;
  for (long round = 0; round < 5000; round++) total += pipeline(round) + persistent(round);
  long bytes = (long)tri_stat("bytes_allocated");
  printf("%ld %ld\n", total, bytes);
  if (count == 1) return bytes < 10 << 20;
  assert(total == atol(arguments[1]));
  assert(bytes < atol(arguments[2]) / 5);
}
