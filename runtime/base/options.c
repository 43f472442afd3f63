#include "base/options.h"

#include "base/os.h"

#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static char *trim(char *text) {
  while (isspace((unsigned char)*text)) text++;
  for (char *end = strchr(text, 0); end > text && isspace((unsigned char)end[-1]);) *--end = 0;
  return text;
}

static _Noreturn void reject(const char *name, const char *value, const char *valid) {
  if (!*value)
    tri_refuse("TRICOLOR_OPTIONS: %s needs a value, as %s=VALUE; it takes %s", name, name, valid);
  tri_refuse("TRICOLOR_OPTIONS: '%s' is not a valid value of %s; it takes %s", value, name, valid);
}

/* Returns the place of `value` among `choices`, which are separated by '|'. */
static unsigned parse_choice(const char *name, const char *value, const char *choices) {
  const char *choice = choices;
  for (unsigned index = 0;; index++) {
    size_t length = strcspn(choice, "|");
    if (length == strlen(value) && strncasecmp(choice, value, length) == 0) return index;
    if (!choice[length]) reject(name, value, choices);
    choice += length + 1;
  }
}

static bool parse_number(const char *value, size_t *number, char **rest) {
  errno = 0;
  *number = strtoull(value, rest, 10);
  return isdigit((unsigned char)*value) && errno == 0;
}

static unsigned parse_verify(const char *name, const char *value) {
  static const unsigned levels[] = {0, 1, 0, 1, 2};
  return levels[parse_choice(name, value, "off|on|0|1|2")];
}

static size_t parse_stress(const char *name, const char *value) {
  size_t count;
  char *rest;
  if (strcasecmp(value, "off") == 0) return 0;
  if (!parse_number(value, &count, &rest) || *rest)
    reject(name, value, "the number of allocations between collections, such as 1000, or off");
  return count;
}

static int signal_named(const char *name) {
  size_t number = 0;
  char *rest;
  if (strncasecmp(name, "SIG", 3) == 0) name += 3;
  if (strcasecmp(name, "RTMIN") == 0) return SIGRTMIN;
  int first = strncasecmp(name, "RTMIN+", 6) == 0 ? SIGRTMIN : 0;
  if (parse_number(first ? name + 6 : name, &number, &rest) && !*rest)
    return number < NSIG ? first + (int)number : 0;
  for (int known = 1; known < SIGRTMIN; known++)
    if (sigabbrev_np(known) && strcasecmp(name, sigabbrev_np(known)) == 0) return known;
  return 0;
}

static int parse_signal(const char *name, const char *value) {
  int number = signal_named(value);
  if (!tri_os_can_borrow_signal(number))
    reject(name, value, "a signal that can be caught and is no fault, such as PWR, RTMIN+4 or 30");
  return number;
}

static size_t parse_within(const char *name, const char *value, const char *unit, size_t most,
                           const char *valid) {
  size_t number;
  char *rest;
  if (!parse_number(value, &number, &rest) || (*rest && strcmp(rest, unit) != 0) || !number ||
      number > most)
    reject(name, value, valid);
  return number;
}

static size_t parse_size(const char *name, const char *value) {
  static const char units[] = "kmgt";
  size_t size;
  char *rest;
  bool valid = parse_number(value, &size, &rest);
  rest = trim(rest);
  const char *unit = *rest ? strchr(units, tolower((unsigned char)*rest)) : NULL;
  if (unit) {
    valid &= !__builtin_mul_overflow(size, KIB << 10 * (unit - units), &size);
    rest += strcasecmp(rest + 1, "ib") == 0 ? 2 : 1;
  }
  if (!valid || (*rest && strcasecmp(rest, "b") != 0) || size < MIB)
    reject(name, value, "a size of at least 1M, such as 512M or 2G");
  return size;
}

static const char *parse_path(const char *name, const char *value) {
  if (!*value) reject(name, value, "a file name");
  return value;
}

static void set_option(struct options *options, const char *name, const char *value) {
#define IS(option) (strcasecmp(name, option) == 0)
  if (IS("verify"))
    options->verify = parse_verify(name, value);
  else if (IS("stress"))
    options->stress = parse_stress(name, value);
  else if (IS("mode"))
    options->mode = MODE_CONCURRENT + parse_choice(name, value, "concurrent|incremental|stop");
  else if (IS("order"))
    options->breadth_first = parse_choice(name, value, "depth|breadth");
  else if (IS("move"))
    options->move_all = parse_choice(name, value, "sparse|all");
  else if (IS("max-heap"))
    options->max_heap = parse_size(name, value);
  else if (IS("growth"))
    options->growth = parse_within(name, value, "%", 10000, "a percentage from 1 to 10000");
  else if (IS("markers"))
    options->markers = parse_within(name, value, "", 1024, "a number of threads from 1 to 1024");
  else if (IS("signal"))
    options->signal = parse_signal(name, value);
  else if (IS("stats"))
    options->stats = parse_path(name, value);
  else if (IS("trace"))
    options->trace = parse_path(name, value);
  else
    tri_refuse("TRICOLOR_OPTIONS: unknown option '%s'; the options are verify, stress, mode, "
               "order, move, max-heap, growth, markers, signal, stats and trace",
               name);
#undef IS
}

void tri_options_parse(struct options *options, const char *text) {
  if (!*text) return;
  int saved = errno;
  size_t size = strlen(text) + 1;
  char *rest = memcpy(tri_os_map(size), text, size); /* the file names stay in this copy */
  while (rest) {
    char *value = trim(strsep(&rest, ",;"));
    if (!*value) continue;
    char *name = trim(strsep(&value, "="));
    set_option(options, name, value ? trim(value) : "");
  }
  errno = saved;
}
