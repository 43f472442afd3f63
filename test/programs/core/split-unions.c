// The optimiser would keep a local union in halves if a function touches a narrow member, even on
// the path where it holds a reference. The reference must stay whole: seen, guarded and healed.
// RUN: for level in -O1 -O2 -O3 '-O2 -fno-strict-aliasing'; do \
// RUN:   %tricc $level %s -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t || exit 1; done
// RUN: for kind in full thin; do %tricc -O2 -flto=$kind -DAPART %S/Inputs/negate.c %s -o %t && \
// RUN:   env TRICOLOR_OPTIONS=verify=1 %run %t || exit 1; done
// RUN: %tricc -O2 --tri-refs=typed --tri-moving=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all %run %t
#include "Inputs/check.h"
#include <stdbool.h>
#include <string.h>
#include <tricolor.h>

typedef struct {
  long key;
} Object;

typedef struct {
  tri_ref(Object) object;
} Handle;

typedef union {
  float real;
  int integer;
  unsigned halves[2];
  Handle handle;
} Value;

typedef struct {
  Handle exact;
  Value value;
} Box;

static tri_ref(Box) volatile box;
static volatile bool never;
static volatile unsigned zero;

NOINLINE static void fill(void) {
  box = tri_new(Box);
  box->exact.object = tri_new(Object);
  box->exact.object->key = 42;
}

NOINLINE static void forget_and_collect(void) {
  box->exact.object = NULL;
  scrub_stack();
  tri_collect();
  tri_collect();
}

#ifdef APART
void negate(float *real);
#else
static void negate(float *real) { *real = -*real; }
#endif

NOINLINE static void lend(Value *value) { __asm__ volatile("" : : "r"(value) : "memory"); }

/* While it collects, only `value` holds the object. */
#define CARRY(name, change)                                                                        \
  NOINLINE static void name(void) {                                                                \
    Value value, *alias = &value;                                                                  \
    value.handle = box->exact;                                                                     \
    change;                                                                                        \
    forget_and_collect();                                                                          \
    box->value = *alias;                                                                           \
  }
CARRY(carry_beside_real, if (never) value.real *= 2)
CARRY(carry_beside_integer, if (never) value.integer++)
CARRY(carry_beside_alias, if (never) alias->real = 1)
CARRY(carry_beside_call, if (never) negate(&value.real))
CARRY(carry_beside_dead_escape, if (never) value.real = 1;
      for (int i = 0; i < 2; i++) if (i == 5) lend(&value))

NOINLINE static void carry_in_large_array(void) {
  Value values[100];
  for (int i = 0; i < 2; i++) values[i].handle = box->exact;
  for (int i = 0; i < 2; i++)
    if (never) values[i].real *= 2;
  forget_and_collect();
  for (int i = 0; i < 2; i++) box->value = values[i];
}

NOINLINE static void carry_in_struct(void) {
  Handle handle = box->exact;
  if (never) memcpy(&handle, &(int){7}, sizeof(int));
  forget_and_collect();
  box->value.handle = handle;
}

NOINLINE static void carry_in_bytes(void) {
  Value *value = __builtin_alloca(sizeof *value);
  value->handle = box->exact;
  if (never) value->real *= 2;
  forget_and_collect();
  box->value = *value;
}

/* Each half is written on both sides of the call, so no whole store need stay. */
NOINLINE static void carry_while_tagged(void) {
  box->value.handle = box->exact;
  Value value = box->value;
  box->value.handle.object = NULL;
  value.halves[0] |= zero;
  value.halves[1] |= zero << 16;
  forget_and_collect();
  value.halves[1] &= 0xffff;
  value.halves[0] &= ~7U;
  box->value = value;
}

typedef struct {
  char *at;
} Cursor;

static void put(Cursor *cursor, unsigned number) { memcpy(cursor->at, &number, sizeof number); }

NOINLINE static void carry_behind_cursor(void) {
  Handle handle = box->exact;
  Cursor cursor = {(char *)&handle};
  if (never) put(&cursor, zero);
  forget_and_collect();
  box->value.handle = handle;
}

NOINLINE static void carry_in_indexed_structs(void) {
  Handle handles[2];
  for (int i = 0; i < 2; i++) handles[i] = box->exact;
  for (int i = 0; i < 2; i++) {
    if (!never) continue;
    float real;
    memcpy(&real, &handles[i], sizeof real);
    real *= 2;
    memcpy(&handles[i], &real, sizeof real);
  }
  forget_and_collect();
  for (int i = 0; i < 2; i++) box->value.handle = handles[i];
}

NOINLINE static bool is_intact(void) { return box->value.handle.object->key == 42; }

int main(void) {
  void (*carriers[])(void) = {carry_beside_real,   carry_beside_integer,     carry_beside_alias,
                              carry_beside_call,   carry_beside_dead_escape, carry_in_large_array,
                              carry_in_struct,     carry_in_bytes,           carry_while_tagged,
                              carry_behind_cursor, carry_in_indexed_structs};
  for (size_t i = 0; i < COUNT(carriers); i++) {
    fill();
    scrub_stack();
    tri_collect();
    carriers[i]();
    require(is_intact());
  }
}
