/* The stage that records frames for roots=precise. */
#ifndef TRICOLOR_FINISH_FRAMES_H
#define TRICOLOR_FINISH_FRAMES_H

#include "support/pass.h"

void record_frames(struct pass *pass);

#endif
