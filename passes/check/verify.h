/* Checks lowered IR, without the analysis. */
#ifndef TRICOLOR_CHECK_VERIFY_H
#define TRICOLOR_CHECK_VERIFY_H

#include "support/pass.h"

void verify_barriers(struct pass *pass);
void verify_new_barriers(struct pass *pass);

#endif
