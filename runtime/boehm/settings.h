/* libgc's settings. Each can come from a setter, a deprecated variable or the environment. */
#ifndef TRICOLOR_BOEHM_SETTINGS_H
#define TRICOLOR_BOEHM_SETTINGS_H

#include "base/base.h"

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ACCESSORS(name, T, variable)                                                               \
  void GC_set_##name(T value) { STORE(&variable, value, RELAXED); }                                \
  T GC_get_##name(void) { return LOAD(&variable, RELAXED); }
// NOLINTEND(bugprone-macro-parentheses)

/* With the heap locked, once: reads the environment. */
void tri_settings_start(void);
/* Acts on the variables, which the program may have assigned. */
void tri_settings_apply(void);
/* A program installs its callbacks before they can run, and counts on libgc not to collect while
 * the heap is tiny. This gives it that time. */
void tri_settings_allow_start_up(void);

#endif
