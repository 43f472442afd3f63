/* The stage that ties a module to the runtime. */
#ifndef TRICOLOR_FINISH_ATTACH_H
#define TRICOLOR_FINISH_ATTACH_H

#include "support/pass.h"

void attach_module(struct pass *pass);

#endif
