/* The kinds of write barrier. Each is defined in the file of its name. */
#ifndef TRICOLOR_BARRIERS_KINDS_H
#define TRICOLOR_BARRIERS_KINDS_H

#include "analysis/barrier.h"
#include "support/options.h"

extern const struct barrier card_barrier;
extern const struct barrier dijkstra_barrier;
extern const struct barrier steele_barrier;
extern const struct barrier yuasa_barrier;
extern const struct barrier hybrid_barrier;
extern const struct barrier rc_barrier;

static inline const struct barrier *barrier_of(const struct options *options) {
  static const struct barrier none;
  static const struct barrier *const kinds[] = {
      [TRI_BARRIER_CARD] = &card_barrier,
      [TRI_BARRIER_DIJKSTRA] = &dijkstra_barrier,
      [TRI_BARRIER_STEELE] = &steele_barrier,
      [TRI_BARRIER_YUASA] = &yuasa_barrier,
      [TRI_BARRIER_HYBRID] = &hybrid_barrier,
      [TRI_BARRIER_RC] = &rc_barrier,
      [TRI_BARRIER_NONE] = &none,
  };
  return kinds[options->barrier];
}

#endif
