/* The functions of glibc that are known to write no reference. Any other exposes its arguments. */
#ifndef TRICOLOR_UNSEEN_GLIBC_H
#define TRICOLOR_UNSEEN_GLIBC_H

enum glibc_effect {
  GLIBC_UNKNOWN,
  GLIBC_READS,       /* it writes through no argument, but for a FILE's */
  GLIBC_WRITES_DATA, /* it writes text or numbers, perhaps over a reference */
};
enum glibc_effect glibc_effect(const char *name);

#endif
