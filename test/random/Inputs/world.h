/* The heap that generated programs shuffle. With NO_COLLECTOR it is made of calloc's memory, and
 * nothing is ever freed: that build gives the right answers. */
#ifndef WORLD_H
#define WORLD_H

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef NO_COLLECTOR
#define tri_ref(T) __typeof__(T) *
#define tri_alloc(size) calloc(1, size)
#define tri_new(T) ((T *)calloc(1, sizeof(T)))
#define tri_collect() ((void)0)
#else
#include <tricolor.h>
#endif

#define NOINLINE __attribute__((noinline))
/* For code that takes a reference apart: a whole copy has to last until it is stored. */
#define STILL_HELD(reference) __asm__ volatile("" : : "r"(reference) : "memory")

/* Wide is a small object of several cards. Huge is large, and longer than two windows. */
enum { ROOTS = 8, SLOTS = 4, WIDE = 120, HUGE = 400, SHORTEST = 8 };

typedef tri_ref(struct Node) Ref;
typedef tri_ref(Ref) Slots;
typedef struct {
  Ref node;
} Box;
typedef union {
  double real;
  float single;
  int integer;
  Ref node;
} Value;
typedef struct {
  Ref left, right;
} Pair;
typedef struct {
  Ref slots[SLOTS];
  Box box;
} Group;

typedef struct {
  long visit;
  Ref slots[WIDE];
} Wide;
typedef struct {
  long visit;
  Ref slots[HUGE];
} Huge;
typedef struct {
  long visit, length;
  Ref slots[];
} Vector;

typedef struct Node {
  long visit, id;
  bool has_no_layout;
  Pair pair;
  Group group;
  Value value;
  tri_ref(char) inside; /* null, or one byte into a node */
  uintptr_t word;       /* plain code only: a number if even, else a node's address plus one */
  tri_ref(Wide) wide;
  tri_ref(Huge) huge;
  tri_ref(Vector) vector;
#ifdef FAT
  tri_fat(struct Node, 16) fat;
#else
  Ref fat;
#endif
} Node;

extern Ref roots[ROOTS];
extern _Thread_local Ref thread_root;
extern long last_id;
extern void *(*volatile copy_function)(void *, const void *, size_t);

/* These are in world.c, where the analysis of a generated program cannot see them. */
unsigned long roll(unsigned long sides);
Ref pick(void);
tri_ref(Wide) pick_wide(void);
tri_ref(Huge) pick_huge(void);
tri_ref(Vector) pick_vector(void);
void keep(Ref node);
void age(void);
void maybe_jump(jmp_buf *target);
int by_id(const void *left, const void *right);
Ref interposed(void); /* generated programs define it weakly, as a constructor */

/* These are in unseen.c, which gets no barriers. */
void unseen_store(Slots slot, Ref value);
extern void (*volatile unseen_store_pointer)(Slots slot, Ref value);
void unseen_remember(Slots slot);
void unseen_store_later(Ref value);
void unseen_store_in_each(Ref value, int count, ...);

void interrupt_soon(void);

extern const struct program {
  unsigned long seed;
  void (*round)(void);
} programs[];

static inline unsigned long roll_dice(uint64_t *dice, unsigned long sides) {
  *dice = *dice * 6364136223846793005U + 1442695040888963407U;
  return (*dice >> 33) % sides;
}

static inline Ref named(Ref node) {
  node->id = ++last_id;
  return node;
}

static inline Ref untyped(Ref node) {
  node->has_no_layout = true;
  return named(node);
}

static inline Ref either(Ref first, Ref second) { return first ? first : second; }

static inline tri_ref(Vector) new_vector(long length) {
#if defined(TRICOLOR_TYPED)
  tri_ref(Vector) vector = tri_new_array(Vector, length);
#else
  Vector *vector = tri_alloc(sizeof(Vector) + length * sizeof(Ref));
#endif
  vector->length = length;
  return vector;
}

#ifdef FAT
/* After the first time, only the index changes. Without a layout, only the base is traced. */
static inline void set_fat(Ref owner, Ref target) {
  if (owner->has_no_layout || !owner->fat.base)
    owner->fat.base = owner->has_no_layout ? target : owner;
  owner->fat.index = ((intptr_t)target - (intptr_t)owner->fat.base) / 16;
  STILL_HELD(target);
}
static inline Ref get_fat(Ref owner) { return tri_fat_target(owner->fat); }
#else
static inline void set_fat(Ref owner, Ref target) { owner->fat = target; }
static inline Ref get_fat(Ref owner) { return owner->fat; }
#endif

#endif
