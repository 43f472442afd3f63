/* libgc's statistics. They take no lock, since its callbacks ask for them in pauses. */
#ifndef TRICOLOR_BOEHM_USAGE_H
#define TRICOLOR_BOEHM_USAGE_H

#include "base/base.h"

extern bool tri_usage_logs_cycles;
void tri_usage_end_cycle(bool major);

#endif
