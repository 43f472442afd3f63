/* tri_stat, and the `stats` file. */
#ifndef TRICOLOR_INSPECT_STATISTICS_H
#define TRICOLOR_INSPECT_STATISTICS_H

/* Opens the `stats` and `trace` files. */
void tri_statistics_start(void);
void tri_statistics_after_fork(void);

#endif
