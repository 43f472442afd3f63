#include "prepare/old_layout.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* A layout for x86-64 has "i64:64-f80:" before LLVM 18, and "i128:128-f80:" since. */
#define MARK "-f80:"
#define OLD_END "64"

enum { LETTER_BITS = 12, MARK_BITS = LETTER_BITS * (sizeof MARK - 1) };

/* The layout's record has no abbreviation, so each letter takes two groups of six bits: its low
 * five bits with a flag that more follow, then the rest. The first bit of the file is the lowest.
 */
static uint64_t encode(const char *text) {
  uint64_t bits = 0;
  for (size_t i = strlen(text); i-- > 0;) {
    uint64_t letter = (unsigned char)text[i];
    bits = bits << LETTER_BITS | (letter >> 5) << 6 | 32 | (letter & 31);
  }
  return bits;
}

/* The record comes before any constant or metadata, so the first match is the layout. */
static bool is_old_bitcode(FILE *file) {
  enum { END_BITS = LETTER_BITS * (sizeof OLD_END - 1) };
  uint64_t mark = encode(MARK), latest = 0, before = 0;
  for (int byte; (byte = getc(file)) != EOF;)
    for (int bit = 0; bit < 8; bit++) {
      before = before >> 1 | (latest & 1) << (END_BITS - 1);
      latest = latest >> 1 | (uint64_t)(byte >> bit & 1) << (MARK_BITS - 1);
      if (latest == mark) return before == encode(OLD_END);
    }
  return false;
}

static bool is_old_text(FILE *file) {
  static const char start[] = "target datalayout";
  for (char line[512]; fgets(line, sizeof line, file);)
    if (!strncmp(line + strspn(line, " \t"), start, sizeof start - 1))
      return strstr(line, OLD_END MARK);
  return false;
}

bool declares_old_layout(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  FILE *file = fopen(path, "rbe");
  if (!file) return false;
  const char *suffix = strrchr(path, '.');
  char magic[4];
  bool is_bitcode = fread(magic, sizeof magic, 1, file) && !memcmp(magic, "BC\xc0\xde", 4);
  bool is_old = is_bitcode ? is_old_bitcode(file)
                           : suffix && !strcmp(suffix, ".ll") && !fseek(file, 0, SEEK_SET) &&
                                 is_old_text(file);
  (void)fclose(file);
  return is_old;
}
