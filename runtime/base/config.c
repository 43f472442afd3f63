#include "base/config.h"

#include "base/os.h"
#include "base/valgrind.h"

#include <pthread.h>
#include <stdlib.h>

static uint8_t no_flags[WORD];
struct config tri_config = {.flags = no_flags};

enum { LEAST_CARD_SHIFT = 6 };
static size_t reserved;

static size_t tables_size(unsigned card_shift) {
  return TRI_CARD_TABLE - TRI_KNOWN_TABLE + (4 * GIB >> card_shift);
}

void tri_config_reserve_tables(void) {
  size_t most = tables_size(LEAST_CARD_SHIFT);
  if (!tri_config.card_shift && tri_os_map_at(TRI_KNOWN_TABLE, most)) reserved = most;
}

static void map_tables(void) {
  size_t size = tables_size(tri_config.card_shift), kept = align_up(size, tri_os_page_size());
  if (reserved > kept) tri_os_unmap((void *)(TRI_KNOWN_TABLE + kept), reserved - kept);
  if (!reserved && !tri_os_map_at(TRI_KNOWN_TABLE, size)) {
    uintptr_t elsewhere = (uintptr_t)tri_os_try_map(size);
    if (!elsewhere)
      tri_refuse("cannot map %zu KiB of barrier tables: the address space is limited", size / KIB);
    tri_config.displacement = elsewhere - TRI_KNOWN_TABLE;
  }
  tri_config.flags = table_at(TRI_MARKING_FLAG);
}

static void start_once(void) {
  const char *text = secure_getenv("TRICOLOR_OPTIONS");
  tri_options_parse(&tri_config.options, text ? text : "");
}

void tri_config_start(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_once);
}

void tri_config_adopt(uint32_t config, const struct barrier *barrier) {
  tri_config.barrier = *barrier;
  tri_config.typed = TRI_CONFIG_TYPED(config);
  tri_config.moving = TRI_CONFIG_MOVING(config);
  tri_config.concurrent_cleaning = TRI_CONFIG_CLEANING(config) == TRI_CLEANING_CONCURRENT;
  tri_config.card_shift = TRI_CONFIG_CARD_SHIFT(config);
  map_tables();
  if (tri_config.barrier.cards && !tri_config.typed && !tri_config.concurrent_cleaning)
    tri_config.short_copy = TRI_WINDOW + 1;
  if (tri_config.card_shift == USUAL_CARD_SHIFT && !tri_config.displacement)
    tri_config.usual_copy = tri_config.short_copy;
}

void tri_config_freeze(void) {
  tri_config.processors = tri_os_processors();
  unsigned *mode = &tri_config.options.mode;
  if (!tri_config.barrier.cards && !barrier_uses_marks()) *mode = MODE_STOP;
  /* Only a pause can tell Memcheck that the heap's padding bytes are fit to read. */
  if (*mode == MODE_DEFAULT && is_under_memcheck()) *mode = MODE_STOP;
  /* On one processor a marker thread could only preempt the program, for whole time slices. */
  if (*mode == MODE_DEFAULT && tri_config.processors == 1) *mode = MODE_INCREMENTAL;
}
