/* The stage that takes the attributes of malloc from allocators. */
#ifndef TRICOLOR_PREPARE_NOT_MALLOC_H
#define TRICOLOR_PREPARE_NOT_MALLOC_H

#include "support/pass.h"

void expose_allocators(struct pass *pass);

#endif
