/* The verifier: a stop-the-world trace of its own, which shares with the marker only the list of
 * roots and the description of cells. */
#ifndef TRICOLOR_VERIFY_H
#define TRICOLOR_VERIFY_H

#include "mark/feature.h"

extern const struct feature tri_verify_feature;

#endif
