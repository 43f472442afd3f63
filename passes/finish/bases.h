/* The stage that keeps objects alive while only a derived pointer is in use. */
#ifndef TRICOLOR_FINISH_BASES_H
#define TRICOLOR_FINISH_BASES_H

#include "support/pass.h"

void keep_bases(struct pass *pass);

#endif
