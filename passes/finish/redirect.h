/* The stage that sends calls of libc to the runtime's wrappers. */
#ifndef TRICOLOR_FINISH_REDIRECT_H
#define TRICOLOR_FINISH_REDIRECT_H

#include "support/pass.h"

void redirect_libc(struct pass *pass);

#endif
