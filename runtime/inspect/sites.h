/* The counters of modules compiled with count=on. */
#ifndef TRICOLOR_INSPECT_SITES_H
#define TRICOLOR_INSPECT_SITES_H

#include "base/base.h"

#include <stdio.h>

/* Their sum, and their JSON array. */
uint64_t tri_sites_total(bool reads);
void tri_sites_write(FILE *out);

#endif
