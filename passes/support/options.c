/* Parses options, rejects combinations that cannot work, and fills in libtricolor's contract. */
#include "support/options.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum syntax { CHOICE, SWITCH, NUMBER, POWER_OF_TWO, SYMBOLS, GROWING_LIST };

struct option {
  const char *name;
  size_t offset;
  enum syntax syntax;
  const char *choices; /* in the order of their values */
  unsigned least, most;
};

#define AT(field) offsetof(struct options, field)
static const struct option known[] = {
    {"barrier", AT(barrier), CHOICE, "card, dijkstra, steele, yuasa, hybrid, rc, none", 0, 0},
    {"refs", AT(typed), CHOICE, "plain, typed", 0, 0},
    {"moving", AT(moving), SWITCH, "off, on", 0, 0},
    {"elide", AT(elide), SWITCH, "off, on", 0, 0},
    {"cleaning", AT(cleaning), CHOICE, "pause, concurrent", 0, 0},
    {"card-size", AT(card_size), POWER_OF_TWO, NULL, 64, 4096},
    {"conditional", AT(conditional), SWITCH, "off, on", 0, 0},
    {"pieces", AT(pieces), SWITCH, "off, on", 0, 0},
    {"integers", AT(integers), SWITCH, "off, on", 0, 0},
    {"count", AT(count), SWITCH, "off, on", 0, 0},
    {"check", AT(check), SWITCH, "off, on", 0, 0},
    {"roots", AT(precise_roots), CHOICE, "conservative, precise", 0, 0},
    {"inline-allocation", AT(inline_allocation), SWITCH, "off, on", 0, 0},
    {"jit", AT(jit), SWITCH, "off, on", 0, 0},
    {"past-end", AT(past_end), SWITCH, "off, on", 0, 0},
    {"escape", AT(escape), SWITCH, "off, on", 0, 0},
    {"removable", AT(removable), GROWING_LIST, NULL, 1, LIST_SIZE - 1},
    {"harmless", AT(harmless), GROWING_LIST, NULL, 1, LIST_SIZE - 1},
    {"address-space", AT(address_space), NUMBER, NULL, 1, (1U << 24) - 1},
    {"collector", AT(foreign), CHOICE, "tricolor, foreign", 0, 0},
    {"new-objects", AT(contract.new_objects), CHOICE, "unknown, white, black", 0, 0},
    {"safepoints", AT(contract.safepoints), CHOICE, "anywhere, calls", 0, 0},
    {"root-scan", AT(contract.root_scan), CHOICE, "unknown, first, last, both", 0, 0},
    {"held", AT(contract.held), SWITCH, "off, on", 0, 0},
    {"deferred", AT(contract.deferred), SWITCH, "off, on", 0, 0},
    {"covered", AT(contract.covered), SWITCH, "off, on", 0, 0},
    {"small", AT(contract.small), NUMBER, NULL, 0, 1U << 30},
    {"window", AT(contract.window), NUMBER, NULL, 0, 1U << 20},
    {"card-table", AT(contract.card_table), SYMBOLS, NULL, 1, SYMBOL_SIZE - 1},
    {"card-count", AT(contract.card_count), POWER_OF_TWO, NULL, 1, 1U << 31},
    {"card-dirty", AT(contract.card_dirty), NUMBER, NULL, 0, 255},
    {"marking-flag", AT(contract.marking_flag), SYMBOLS, NULL, 1, SYMBOL_SIZE - 1},
    {"dirty-function", AT(contract.dirty_function), SYMBOLS, NULL, 1, SYMBOL_SIZE - 1},
    {"shade-function", AT(contract.shade_function), SYMBOLS, NULL, 1, SYMBOL_SIZE - 1},
    {"allocators", AT(contract.allocators), SYMBOLS, NULL, 1, 4 * SYMBOL_SIZE - 1},
};
enum { KNOWN = sizeof known / sizeof *known, ITEM_SIZE = LIST_SIZE + SYMBOL_SIZE };

struct parser {
  struct options *options;
  char *error;
  const char *contract_option; /* the last one given */
};

__attribute__((format(printf, 2, 3))) static bool fail(struct parser *parser, const char *format,
                                                       ...) {
  size_t used = strlen(parser->error);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(parser->error + used, OPTIONS_ERROR_SIZE - used, format, arguments);
  va_end(arguments);
  return false;
}

static bool parse_choice(const char *choices, const char *value, unsigned *result) {
  for (*result = 0; *choices; ++*result) {
    size_t length = strcspn(choices, ",");
    if (length == strlen(value) && !strncmp(choices, value, length)) return true;
    choices += length + strspn(choices + length, ", ");
  }
  return false;
}

static bool parse_number(const struct option *option, const char *value, unsigned *result) {
  char *end = NULL;
  unsigned long long number = strtoull(value, &end, 10);
  *result = (unsigned)number;
  if (!isdigit((unsigned char)*value) || *end) return false;
  if (option->syntax == POWER_OF_TWO && (number & (number - 1))) return false;
  return number >= option->least && number <= option->most;
}

static bool extend_list(struct parser *parser, const struct option *option, char *list,
                        const char *value) {
  size_t used = strlen(list), room = option->most + 1 - used;
  if (*value && (size_t)snprintf(list + used, room, "%s%s", used ? "+" : "", value) < room)
    return true;
  return fail(parser, "option '%s' needs a list of names, of 1 to %u characters in all",
              option->name, option->most);
}

static bool parse_value(struct parser *parser, const struct option *option, const char *value) {
  void *field = (char *)parser->options + option->offset;
  if (option->syntax == GROWING_LIST) return extend_list(parser, option, field, value);
  if (option->syntax == SWITCH && parse_choice("0, 1", value, field)) return true;
  if (option->syntax == CHOICE || option->syntax == SWITCH)
    return parse_choice(option->choices, value, field) ||
           fail(parser, "invalid value '%.64s' for option '%s'; valid values: %s", value,
                option->name, option->choices);
  if (option->syntax != SYMBOLS)
    return parse_number(option, value, field) ||
           fail(parser, "invalid value '%.64s' for option '%s'; valid values: a %s from %u to %u",
                value, option->name, option->syntax == NUMBER ? "number" : "power of two",
                option->least, option->most);
  if (!*value || strlen(value) > option->most)
    return fail(parser, "option '%s' needs a symbol name of 1 to %u characters", option->name,
                option->most);
  strncpy(field, value, option->most);
  return true;
}

static bool parse_item(struct parser *parser, char *item) {
  char *value = item + strcspn(item, "=");
  if (*value) *value++ = '\0';
  for (const struct option *option = known; option < known + KNOWN; option++) {
    if (strcmp(option->name, item) != 0) continue;
    if (option->offset - AT(contract) < sizeof(struct contract))
      parser->contract_option = option->name;
    parser->options->refs_given |= option->offset == AT(typed);
    if (strchr(value, '='))
      return fail(parser,
                  "invalid value '%.64s' for option '%s'; options are separated by ';' or ','",
                  value, option->name);
    return parse_value(parser, option, value);
  }
  fail(parser, "unknown option '%.64s'; valid options:", item);
  for (size_t i = 0; i < KNOWN; i++) fail(parser, "%s %s", i ? "," : "", known[i].name);
  return false;
}

bool options_use_cards(const struct options *options) {
  return options->barrier == TRI_BARRIER_CARD || options->barrier == TRI_BARRIER_RC;
}

static const char *combination_fault(const struct options *options) {
  if (options->moving && !options->typed) return "moving=on needs refs=typed";
  if (options->moving && options->barrier != TRI_BARRIER_CARD)
    return "moving=on needs barrier=card";
  if (options->precise_roots && !options->typed) return "roots=precise needs refs=typed";
  if (options->cleaning == TRI_CLEANING_CONCURRENT && !options_use_cards(options))
    return "cleaning=concurrent needs barrier=card or barrier=rc";
  if (options->conditional && !options_use_cards(options))
    return "conditional=on needs barrier=card or barrier=rc";
  return NULL;
}

static const char *foreign_card_fault(const struct options *options) {
  const struct contract *contract = &options->contract;
  if (!*contract->card_table == !*contract->dirty_function)
    return "barrier=card with collector=foreign needs exactly one of card-table and dirty-function";
  if (*contract->card_table && !contract->card_count) return "card-table needs card-count";
  if (options->conditional && !*contract->card_table) return "conditional=on needs card-table";
  return NULL;
}

/* A name that no barrier would use shows that the user expects another barrier. */
static const char *unused_target_fault(const struct options *options) {
  const struct contract *contract = &options->contract;
  bool card = options->barrier == TRI_BARRIER_CARD, steele = options->barrier == TRI_BARRIER_STEELE;
  if (*contract->shade_function && (card || steele))
    return "shade-function needs barrier=dijkstra, yuasa or hybrid";
  if (*contract->marking_flag && card)
    return "marking-flag needs barrier=dijkstra, steele, yuasa or hybrid";
  if (*contract->dirty_function && !card && !steele)
    return "dirty-function needs barrier=card or steele";
  if (*contract->card_table && !card) return "card-table needs barrier=card";
  if (contract->card_count && !*contract->card_table) return "card-count needs card-table";
  return NULL;
}

static const char *foreign_fault(const struct options *options) {
  const struct contract *contract = &options->contract;
  if (options->moving) return "moving=on needs collector=tricolor";
  if (options->precise_roots) return "roots=precise needs collector=tricolor";
  if (options->count) return "count=on needs collector=tricolor";
  if (options->check) return "check=on needs collector=tricolor";
  if ((contract->held || contract->deferred || contract->covered) && !contract->window)
    return "held=on, deferred=on and covered=on need window=BYTES";
  if (options->barrier == TRI_BARRIER_NONE) return NULL;
  if (options->barrier == TRI_BARRIER_RC) return "barrier=rc needs collector=tricolor";
  if (unused_target_fault(options)) return unused_target_fault(options);
  switch (options->barrier) {
  case TRI_BARRIER_CARD: return foreign_card_fault(options);
  case TRI_BARRIER_STEELE:
    return *contract->dirty_function ? NULL
                                     : "barrier=steele with collector=foreign needs dirty-function";
  default: break;
  }
  /* A cycle that starts between the barrier and its store must find both values by itself. */
  if (contract->safepoints == SAFEPOINTS_ANYWHERE) {
    if (options->barrier != TRI_BARRIER_DIJKSTRA && !contract->held)
      return "barrier=yuasa and barrier=hybrid need safepoints=calls or held=on";
    if (!(contract->root_scan & ROOTS_SCANNED_FIRST))
      return "barrier=dijkstra, yuasa and hybrid need safepoints=calls, root-scan=first or "
             "root-scan=both";
  }
  return *contract->shade_function ? NULL
                                   : "this barrier with collector=foreign needs shade-function";
}

static struct contract libtricolor_contract(const struct options *options) {
  bool white = options_use_cards(options) || options->barrier == TRI_BARRIER_STEELE;
  return (struct contract){.new_objects = white ? NEW_WHITE : NEW_BLACK,
                           .safepoints = SAFEPOINTS_ANYWHERE,
                           .root_scan = ROOTS_SCANNED_FIRST | ROOTS_SCANNED_LAST,
                           .held = true,
                           .deferred = white,
                           .covered = true,
                           .small = TRI_SMALL,
                           .window = TRI_WINDOW,
                           .card_dirty = TRI_CARD_DIRTY};
}

static bool finish(struct parser *parser) {
  struct options *options = parser->options;
  if (parser->contract_option && !options->foreign)
    return fail(parser, "option '%s' needs collector=foreign", parser->contract_option);
  const char *fault = combination_fault(options);
  if (!fault && options->foreign) fault = foreign_fault(options);
  if (fault) return fail(parser, "%s", fault);
  if (options->foreign)
    options->inline_allocation = false;
  else
    options->contract = libtricolor_contract(options);
  return true;
}

/* A comma that is followed by a bare name goes on with a list. */
static size_t item_length(const char *text) {
  size_t length = strcspn(text, ";,");
  while (text[length] == ',') {
    size_t next = strcspn(text + length + 1, ";,=");
    if (!next || text[length + 1 + next] == '=') break;
    length += 1 + next;
  }
  return length;
}

bool options_parse(struct options *options, const char *text, char error[OPTIONS_ERROR_SIZE]) {
  *options = (struct options){.typed = true,
                              .address_space = 1,
                              .card_size = 512,
                              .elide = true,
                              .past_end = true,
                              .escape = true,
                              .pieces = true,
                              .integers = true,
                              .inline_allocation = true,
                              .contract.card_dirty = TRI_CARD_DIRTY};
  struct parser parser = {options, error, NULL};
  *error = '\0';
  while (*(text += strspn(text, ";, "))) {
    char item[ITEM_SIZE] = "";
    size_t length = item_length(text);
    if (length >= sizeof item) return fail(&parser, "option '%.32s...' is too long", text);
    memcpy(item, text, length);
    if (!parse_item(&parser, item)) return false;
    text += length;
  }
  return finish(&parser);
}

bool options_agree(const struct options *a, const struct options *b) {
  return !memcmp(a, b, AT(elide));
}

unsigned options_card_shift(const struct options *options) {
  return (unsigned)__builtin_ctz(options->card_size);
}

uint32_t options_config(const struct options *options) {
  return TRI_CONFIG(options->barrier, options->typed, options->moving, options->cleaning,
                    options_card_shift(options));
}

bool options_list_has(const char *list, const char *name) {
  while (*list) {
    size_t length = strcspn(list, "+,");
    if (length && length == strlen(name) && !strncmp(list, name, length)) return true;
    list += length + (list[length] != 0);
  }
  return false;
}
