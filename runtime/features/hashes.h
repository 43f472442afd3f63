/* The identity hashes of objects that can move. */
#ifndef TRICOLOR_FEATURES_HASHES_H
#define TRICOLOR_FEATURES_HASHES_H

#include "mark/feature.h"

extern const struct feature tri_hashes_feature;

#endif
