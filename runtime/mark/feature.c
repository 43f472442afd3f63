#include "mark/feature.h"

enum { MOST_FEATURES = 16 };
const struct feature *tri_features[MOST_FEATURES + 1];

void tri_feature_join(const struct feature *feature) {
  const struct feature **place = tri_features;
  while (*place) place++;
  *place = feature;
}
