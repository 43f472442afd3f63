/* Exposed objects: those into which code without barriers may write at any time.
 *
 * A library can write only to an object whose address it can find, and it may keep that address. So
 * an object stays exposed until it dies, and a pause ends a cycle only after it has scanned every
 * exposed object that is marked. They are not roots.
 *
 * An exposed object is also *followed* if the library may read pointers out of it. What it points
 * at is then followed too: as the object is first given, and again in each of those pauses. */
#ifndef TRICOLOR_FEATURES_EXPOSED_H
#define TRICOLOR_FEATURES_EXPOSED_H

#include "heap/heap.h"
#include "mark/feature.h"

/* Exposes what `word` points at, if anything. `name` and `site` are for the report. It is safe in a
 * signal handler. */
void tri_expose_at(uintptr_t word, const char *name, const void *site);
/* The same, for code that may follow its pointers. The second is for an object that has none yet.
 */
void tri_follow_at(uintptr_t word, const char *name, const void *site);
void tri_follow_new(uintptr_t word, const char *name, const void *site);
/* Treats the copy of an exposed object as the original was treated. */
void tri_expose_copy(uintptr_t copy, struct cell original, const char *name, const void *site);
/* The cell will hold another object, whose pointers have yet to be followed. */
void tri_follow_anew(struct cell cell);

extern uint64_t *tri_exposed; /* one bit a cell */
INLINE bool is_exposed(struct cell cell) { return test_bit(tri_exposed, cell.bit); }

struct two_entries {
  void (*outer)(void), (*inner)(void);
};

/* Opens the definition of tri_inner_NAME, which instrumented code and the runtime call, and defines
 * NAME for all other code. See TRI_INNER_ALLOCATORS. The sections let a call through a pointer find
 * the first from the second. */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EXPOSING_ALLOCATOR(name, parameters, arguments)                                            \
  EXPORT void *tri_inner_##name parameters;                                                        \
  static const struct two_entries entries_of_##name                                                \
      __attribute__((used, retain, section("tricolor_entries"))) = {                               \
          (void (*)(void))name, (void (*)(void))tri_inner_##name};                                 \
  __attribute__((section("tricolor_outer"))) void *name parameters {                               \
    void *made = tri_inner_##name arguments;                                                       \
    tri_follow_new((uintptr_t)made, #name, __builtin_return_address(0));                           \
    return made;                                                                                   \
  }                                                                                                \
  void *tri_inner_##name parameters
// NOLINTEND(bugprone-macro-parentheses)

extern const struct feature tri_exposed_feature;

#endif
