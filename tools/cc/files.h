/* Files that the driver reads, and those that it shares with the programs that it runs. */
#ifndef TRICOLOR_CC_FILES_H
#define TRICOLOR_CC_FILES_H

#include <stdio.h>

struct bytes {
  const char *at;
  size_t size;
};

/* Empty if the file cannot be read. */
struct bytes map_file(const char *path);

/* A file in memory, which the programs that we start inherit. */
FILE *new_scratch_file(void);
/* Flushes it, and returns the path by which they can open it. */
char *scratch_path(FILE *file);

/* Runs a command to its end, with its output and its errors in these files unless they are null.
 * Returns its exit status. */
int run_command(const char *const *command, FILE *output, FILE *errors);

#endif
