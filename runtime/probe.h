/* Lets tests drive a cycle step by step. These symbols are hidden: only a program that links the
 * static runtime can reach them, and they may change in any release. */
#ifndef TRICOLOR_PROBE_H
#define TRICOLOR_PROBE_H

#include <stdbool.h>
#include <stddef.h>

enum tri_step { TRI_STEP_REFUSED, TRI_STEP_MARKING, TRI_STEP_FINISHED };

/* Runs one pause that scans about `words` words beyond the roots, first starting a cycle if none is
 * running (a major one if asked, or if the barrier has no minor cycles). A signal handler may call
 * it; it refuses if the handler interrupted the runtime. Use it with mode=incremental. */
enum tri_step tri_probe_pause(bool major, size_t words);

/* Scans about `words` words outside any pause, as the marker thread would. */
void tri_probe_mark(size_t words);

/* Whether `address` is in an object that is gray or black. */
bool tri_probe_is_marked(const void *address);

#endif
