/* What is known of the functions of glibc. Any other exposes all that its arguments lead to. */
#ifndef TRICOLOR_UNSEEN_GLIBC_H
#define TRICOLOR_UNSEEN_GLIBC_H

#include <stdbool.h>

enum glibc_effect {
  GLIBC_UNKNOWN,
  GLIBC_READS,       /* it writes through no argument, but for a FILE's */
  GLIBC_WRITES_DATA, /* it writes text or numbers, perhaps over a reference */
  GLIBC_WRITES_NEAR, /* it writes references only where its arguments point */
};
enum glibc_effect glibc_effect(const char *name);
/* Whether the name alone does not show that a function is glibc's. */
bool is_everyday_name(const char *name);

#endif
