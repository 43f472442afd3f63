/* How weak references, finalizers, pins, counts, moving and the verifier join a cycle. Each
 * supplies a table of what it does at each phase, and the collector knows none of them by name. */
#ifndef TRICOLOR_MARK_FEATURE_H
#define TRICOLOR_MARK_FEATURE_H

#include "base/registry.h"

/* Marking stops after `words`, or once it has done `at_least` and the deadline has passed. */
struct budget {
  size_t words, at_least;
  uint64_t deadline;
};
#define UNLIMITED ((struct budget){SIZE_MAX, 0, UINT64_MAX})

/* Any entry may be null. Within a phase, features run in the order in which they joined. */
struct feature {
  bool is_last;          /* it checks the others, so it runs after them however early it joined */
  void (*prepare)(void); /* just before the heap is made */

  /* ---- Round each pause, with the cycle lock alone. They may allocate, but nothing is collected.
   * The argument says whether the pause has ended a cycle. */
  void (*before_pause)(void);
  void (*after_pause)(bool last);

  /* ---- In pauses, in this order */
  void (*stopped)(void);
  void (*begin)(bool major);
  void (*visit_stacks)(span_visitor *visit); /* words that are roots, and are Held */
  void (*visit_roots)(span_visitor *visit);  /* words that are roots */
  /* In every pause, after the roots: shades more, and may raise the budget. */
  void (*gather)(bool first_pause, struct budget *budget);
  /* Nothing is gray. Marks more; false if the budget ran out, when a later pause calls it again.
   * All features are asked again until none marks anything. */
  bool (*trace)(struct budget *budget);
  void (*shaded)(uintptr_t start); /* a cell has turned gray, while tri_mark_watch is in force */
  void (*marked)(void);      /* all that is reachable is marked, and the program may mark more */
  void (*clear)(void);       /* what is white now is unreachable */
  void (*revive)(void);      /* marks what must live on all the same */
  void (*settle)(void);      /* nothing more will be marked: the last chance to pin */
  void (*prune)(bool major); /* what is white now is dead */
  void (*end)(bool major);   /* sweeping has begun */
  void (*follow)(forwarder *forward); /* objects are about to move */
  void (*resuming)(void);             /* the pause is over, whether or not the cycle is */

  /* ---- For the verifier: words that `gather` keeps alive, and those that `clear` has left. */
  void (*visit_kept)(span_visitor *visit);
  void (*visit_weak)(span_visitor *visit);
  void (*visit_gray)(span_visitor *visit); /* marked memory that `trace` will scan */

  /* ---- Outside pauses */
  bool (*work)(
      struct budget *budget);      /* between cycles, with the work lock; true if none is left */
  void (*own_block)(size_t block); /* with the heap locked: a thread will allocate from it */
  bool (*wants_major)(void);       /* with the heap locked, as a cycle ends */
  void (*poll)(void);              /* on an allocating thread that holds no lock */
  bool (*forbids_idle)(void);      /* whether pauses must come only from the program's own calls */
  bool (*needs_one_pause)(void);   /* whether the program must not run during a cycle */
  void (*lose_threads)(void);      /* in a forked child */
};

/* Ends in null. */
extern const struct feature *tri_features[];
/* With the heap locked. A feature that has joined already is left where it is. */
void tri_feature_join(const struct feature *feature);

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define FOR_EACH_FEATURE(item, phase)                                                              \
  for (const struct feature **place = tri_features, *item; (item = LOAD(place, RELAXED)); place++) \
    if (item->phase)
#define RUN_FEATURES(phase, ...)                                                                   \
  FOR_EACH_FEATURE (feature, phase) feature->phase(__VA_ARGS__)
// NOLINTEND(bugprone-macro-parentheses)

#endif
