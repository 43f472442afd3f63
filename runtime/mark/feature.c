#include "mark/feature.h"

enum { MOST_FEATURES = 16 };
const struct feature *tri_features[MOST_FEATURES + 1];

void tri_feature_join(const struct feature *feature) {
  const struct feature **place = tri_features;
  while (*place && *place != feature) place++;
  if (*place) return;
  if (place == tri_features || !place[-1]->is_last) {
    STORE(place, feature, RELAXED);
    return;
  }
  /* A thread that walks the list without the lock may meet the last one twice, and misses none. */
  STORE(place, place[-1], RELAXED);
  STORE(place - 1, feature, RELAXED);
}
