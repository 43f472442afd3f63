/* The stage that keeps a fat pointer's target alive while it is written. */
#ifndef TRICOLOR_FINISH_FAT_H
#define TRICOLOR_FINISH_FAT_H

#include "support/pass.h"

void hold_fat_origins(struct pass *pass);

#endif
