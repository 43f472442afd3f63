/* The stages that set function attributes. */
#ifndef TRICOLOR_PREPARE_MARKERS_H
#define TRICOLOR_PREPARE_MARKERS_H

#include "support/pass.h"

void read_markers(struct pass *pass);
void isolate_instrumented(struct pass *pass);

#endif
