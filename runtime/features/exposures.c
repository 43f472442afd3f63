#include "features/exposures.h"

#include "base/os.h"
#include "base/registry.h"

#include <string.h>

enum { MOST_PROBES = 32 };
static struct exposure *table;

const struct exposure *tri_exposures(void) { return LOAD(&table, ACQUIRE); }

static struct exposure *make_table(void) {
  struct exposure *made = tri_os_map(MOST_EXPOSURES * sizeof *made), *other = NULL;
  if (CAS(&table, &other, made, ACQ_REL)) return made;
  tri_os_unmap(made, MOST_EXPOSURES * sizeof *made);
  return other;
}

void tri_exposures_add(const char *callee, const void *site, size_t bytes) {
  struct exposure *all = tri_exposures() ? table : make_table();
  for (size_t probe = 0; probe < MOST_PROBES; probe++) {
    struct exposure *entry = &all[(mix((uintptr_t)site) + probe) % MOST_EXPOSURES];
    const void *found = NULL;
    if (CAS(&entry->site, &found, site, ACQ_REL)) {
      /* The name is copied because its module may be unloaded. */
      if (callee) strncpy(entry->callee, callee, sizeof entry->callee - 1);
    } else if (found != site) {
      continue;
    }
    FETCH_ADD(&entry->objects, 1, RELAXED);
    FETCH_ADD(&entry->bytes, bytes, RELAXED);
    return;
  }
}
