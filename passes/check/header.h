/* The stage that compares the options with how Tricolor's header was read. */
#ifndef TRICOLOR_CHECK_HEADER_H
#define TRICOLOR_CHECK_HEADER_H

#include "support/pass.h"

void check_header(struct pass *pass);

#endif
