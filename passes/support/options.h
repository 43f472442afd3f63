/* The pass's options, and the collector's contract that every elision follows from. */
#ifndef TRICOLOR_OPTIONS_H
#define TRICOLOR_OPTIONS_H

#include <stdbool.h>

#define TRI_ABI_CONSTANTS_ONLY
#include "abi.h"

enum { SYMBOL_SIZE = 128, LIST_SIZE = 4096 + 1, OPTIONS_ERROR_SIZE = 640 };

/* In each of these, zero is the worst case. */
enum new_objects { NEW_UNKNOWN, NEW_WHITE, NEW_BLACK };
enum safepoints { SAFEPOINTS_ANYWHERE, SAFEPOINTS_CALLS };
enum root_scan { ROOTS_SCANNED_FIRST = 1, ROOTS_SCANNED_LAST = 2 };

struct contract {
  unsigned new_objects, safepoints, root_scan;
  unsigned held, deferred, covered;
  unsigned small, window; /* in bytes; see abi.h */
  unsigned card_count, card_dirty;
  /* A foreign collector's symbols; empty if it has none. */
  char card_table[SYMBOL_SIZE], marking_flag[SYMBOL_SIZE];
  char dirty_function[SYMBOL_SIZE], shade_function[SYMBOL_SIZE];
  char allocators[4 * SYMBOL_SIZE]; /* separated by + or a comma */
};

/* Every choice is an unsigned, so that one table can drive the parser. */
struct options {
  unsigned barrier;  /* enum tri_barrier */
  unsigned cleaning; /* enum tri_cleaning */
  unsigned typed, address_space, moving, precise_roots, card_size;
  unsigned foreign; /* the collector is not libtricolor: call nothing from abi.h */
  struct contract contract;
  unsigned pieces, integers; /* a reference may be stored in pieces, or as an integer */
  char removable[LIST_SIZE]; /* a list of allocators that only give zeroed memory */
  /* Modules that are linked as IR may differ in these. */
  unsigned elide, conditional, count, check, inline_allocation, escape, refs_given;
  unsigned jit;             /* the code links no thread-locals, and its constructors may not run */
  unsigned past_end;        /* a pointer just past an object may be stored */
  char harmless[LIST_SIZE]; /* a list of functions that write no references */
};

/* Reads "NAME=VALUE;...", or the same with commas. A later NAME overrides an earlier one, but for
 * `harmless` and `removable`, whose values add up. On failure, fills `error`. */
bool options_parse(struct options *options, const char *text, char error[OPTIONS_ERROR_SIZE]);

/* Whether code built with one can share a heap with code built with the other. */
bool options_agree(const struct options *a, const struct options *b);

/* Whether a list of symbols, separated by + or a comma, has the name. */
bool options_list_has(const char *list, const char *name);

bool options_use_cards(const struct options *options);
unsigned options_card_shift(const struct options *options);
/* The word to give tri_attach. */
uint32_t options_config(const struct options *options);

#endif
