/* Command lines. The driver soon becomes clang, so it never frees anything. */
#ifndef TRICOLOR_CC_WORDS_H
#define TRICOLOR_CC_WORDS_H

#include <stdbool.h>
#include <stddef.h>

struct words {
  const char **at; /* ends in NULL once it holds anything */
  size_t count, capacity;
};

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

void words_add(struct words *words, const char *word);
void words_add_all(struct words *words, const char *const *list);
bool is_one_of(const char *word, const char *const *list);

/* What follows `prefix` in `word`, or NULL if `word` does not start with it. */
const char *after(const char *word, const char *prefix);

/* Adds `word` or, if it names a readable response file, the words in that file. */
void words_add_expanded(struct words *words, const char *word);

char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
void warn(const char *message);
_Noreturn void fail(const char *pattern, ...) __attribute__((format(printf, 1, 2)));

#endif
