/* The stage that refuses typed code that loses track of an object. */
#ifndef TRICOLOR_CHECK_TYPED_H
#define TRICOLOR_CHECK_TYPED_H

#include "support/pass.h"

void check_typed_code(struct pass *pass);

#endif
