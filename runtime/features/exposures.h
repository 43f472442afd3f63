/* Which calls have exposed how much, for the report. */
#ifndef TRICOLOR_FEATURES_EXPOSURES_H
#define TRICOLOR_FEATURES_EXPOSURES_H

#include "base/base.h"

struct exposure {
  const void *site; /* the call's return address; null in an unused entry */
  uint64_t objects, bytes;
  char callee[232];
};
enum { MOST_EXPOSURES = 4096 };

/* It takes no lock. Sites beyond the table's room go uncounted. `callee` may be null. */
void tri_exposures_add(const char *callee, const void *site, size_t bytes);
/* The table, or null if nothing has been added. */
const struct exposure *tri_exposures(void);

#endif
