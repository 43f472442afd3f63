#include "words.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_RESPONSE_DEPTH = 64 };

void warn(const char *message) { fprintf(stderr, TRICOLOR_DRIVER ": warning: %s\n", message); }

void fail(const char *pattern, ...) {
  va_list values;
  va_start(values, pattern);
  fputs(TRICOLOR_DRIVER ": error: ", stderr);
  vfprintf(stderr, pattern, values);
  fputc('\n', stderr);
  va_end(values);
  exit(EXIT_FAILURE);
}

char *format(const char *pattern, ...) {
  char *text;
  va_list values;
  va_start(values, pattern);
  if (vasprintf(&text, pattern, values) < 0) fail("out of memory");
  va_end(values);
  return text;
}

void words_add(struct words *words, const char *word) {
  if (words->count + 1 >= words->capacity) {
    words->capacity = 2 * words->capacity + 16;
    words->at = reallocarray(words->at, words->capacity, sizeof *words->at);
    if (!words->at) fail("out of memory");
  }
  words->at[words->count++] = word;
  words->at[words->count] = NULL;
}

void words_add_all(struct words *words, const char *const *list) {
  for (; list && *list; list++) words_add(words, *list);
}

bool is_one_of(const char *word, const char *const *list) {
  for (; *list; list++)
    if (strcmp(word, *list) == 0) return true;
  return false;
}

const char *after(const char *word, const char *prefix) {
  size_t length = strlen(prefix);
  return strncmp(word, prefix, length) == 0 ? word + length : NULL;
}

static char *read_text(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file) return NULL;
  char *text = NULL;
  size_t capacity = 0;
  bool is_empty = getdelim(&text, &capacity, '\0', file) < 0;
  bool failed = ferror(file);
  fclose(file);
  if (failed) return NULL;
  return is_empty ? format("%s", "") : text;
}

/* Cuts the next word out of `*text`, in place, by clang's rules: white space parts words, either
 * kind of quote joins them, and a backslash escapes any character, inside quotes too. */
static char *cut_word(char **text) {
  char *from = *text;
  while (isspace((unsigned char)*from)) from++;
  if (!*from) return NULL;
  char *word = from, *to = from, quote = 0;
  for (; *from && (quote || !isspace((unsigned char)*from)); from++) {
    if (*from == '\\' && from[1])
      *to++ = *++from;
    else if (*from == quote)
      quote = 0;
    else if (!quote && (*from == '"' || *from == '\''))
      quote = *from;
    else
      *to++ = *from;
  }
  *text = *from ? from + 1 : from;
  *to = '\0';
  return word;
}

static void expand(struct words *words, const char *word, int depth) {
  char *text = word[0] == '@' ? read_text(word + 1) : NULL;
  if (!text) {
    words_add(words, word);
    return;
  }
  if (depth == MAX_RESPONSE_DEPTH) fail("the response file %s includes itself", word + 1);
  static const char byte_order_mark[] = "\xef\xbb\xbf";
  if (after(text, byte_order_mark)) text += strlen(byte_order_mark);
  while ((word = cut_word(&text))) expand(words, word, depth + 1);
}

void words_add_expanded(struct words *words, const char *word) { expand(words, word, 0); }
