/* barrier=card: dirties the card of the object that is written.
 *
 *     cleaning=pause                          cleaning=concurrent
 *     p = opaque(d)                           p = opaque(d)
 *     cards[(uint32_t)p >> shift] = dirty     p->f = s
 *     p->f = s                                fence; cards[(uint32_t)p >> shift] = dirty; hold(p)
 *
 * A pause may land anywhere in either. Between the mark and the write it finds p held, and so has
 * the object scanned then and in the next pause, whatever it does to the card. The compiler cannot
 * swap the two stores, as it cannot tell that p is not the card.
 *
 * A marker that cleans beside the program does "clean; fence; scan". If it scans the old value, our
 * write is later than its cleaning, and the fence makes our mark later still. A conditional mark
 * reads the card, so it must wait for the write as a load must: else it could see the "dirty" that
 * the marker is about to clean, while the marker misses the write. */
#include "analysis/barrier.h"
#include "barriers/kinds.h"
#include "lower/cards.h"

const struct barrier card_barrier = {.dirties_card = true, .after_writes = emit_late_marks};
