/* Tells, as a call is made, whether its callee has barriers, and exposes what it is given if not.
 */
#ifndef TRICOLOR_FEATURES_CALLEES_H
#define TRICOLOR_FEATURES_CALLEES_H

#include "base/base.h"

/* Where code with barriers enters the function; 0 if it has no barriers. */
uintptr_t tri_callee_entry(uintptr_t function);
/* The same for a call, whose label may say more: see abi.h. */
uintptr_t tri_callee_entry_for(uintptr_t function, const char *label);
/* For when code is unloaded. */
void tri_callee_forget(void);
/* Exposes what the words point at, in the heap or by way of the stack. */
void tri_callee_give_to(uintptr_t function, const uintptr_t *words, size_t count, const char *label,
                        const void *site);
INLINE void tri_callee_give(const uintptr_t *words, size_t count, const char *name,
                            const void *site) {
  tri_callee_give_to(0, words, count, name, site);
}

/* For the runtime's own calls of a function of the program. Returns what to call in its place. */
#define CALLBACK_GIVEN(function, ...)                                                              \
  ((__typeof__(function))callback_given((uintptr_t)(function), __func__,                           \
                                        __builtin_return_address(0),                               \
                                        (const void *const[2]){__VA_ARGS__}))
INLINE uintptr_t callback_given(uintptr_t function, const char *name, const void *site,
                                const void *const given[2]) {
  uintptr_t entry = tri_callee_entry(function),
            words[] = {(uintptr_t)given[0], (uintptr_t)given[1]};
  if (!entry) tri_callee_give(words, 2, name, site);
  return entry ? entry : function;
}

/* Is told of every gift, if it is set. */
extern void (*tri_callee_watcher)(const char *name, const void *site, const uintptr_t *words,
                                  size_t count);

#endif
