/* The card barrier: a write dirties its destination's card, whether or not a cycle is running. */
#ifndef TRICOLOR_BARRIERS_CARD_H
#define TRICOLOR_BARRIERS_CARD_H

#include "base/config.h"

extern const struct barrier tri_barrier_card;

#endif
