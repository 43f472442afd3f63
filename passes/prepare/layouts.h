/* The stage that gives each call of tri_new its layout. */
#ifndef TRICOLOR_PREPARE_LAYOUTS_H
#define TRICOLOR_PREPARE_LAYOUTS_H

#include "support/pass.h"

void read_layouts(struct pass *pass);

#endif
