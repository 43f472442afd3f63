/* Names an address of code in a way that holds from run to run. */
#ifndef TRICOLOR_INSPECT_PLACES_H
#define TRICOLOR_INSPECT_PLACES_H

#include "base/base.h"

struct place {
  const char *module; /* its path; "" if no loaded module holds the address */
  uintptr_t offset;   /* the address less the module's load bias */
};

struct place tri_place_of(const void *address);
/* The path of the running program. */
const char *tri_program_path(void);

#endif
