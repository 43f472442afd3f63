/* What TRICOLOR_OPTIONS says. */
#ifndef TRICOLOR_BASE_OPTIONS_H
#define TRICOLOR_BASE_OPTIONS_H

#include "base/base.h"

enum mode { MODE_DEFAULT, MODE_CONCURRENT, MODE_INCREMENTAL, MODE_STOP };

struct options {
  unsigned verify, mode, breadth_first, move_all;
  size_t stress, max_heap;
  size_t growth, markers; /* zero for the default; they may change at any time */
  int signal;             /* that stops threads; zero for the default */
  const char *stats, *trace;
};

/* Refuses to start if the text is wrong. */
void tri_options_parse(struct options *options, const char *text);

#endif
