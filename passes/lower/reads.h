/* The stage that emits the read barriers of moving=on. */
#ifndef TRICOLOR_LOWER_READS_H
#define TRICOLOR_LOWER_READS_H

#include "support/pass.h"

void insert_read_barriers(struct pass *pass);

#endif
