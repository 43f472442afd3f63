#include "analysis/rules.h"

// clang-format off
static const struct { const char *name, *reason; } rules[] = {
    [RULE_ABSENT] = {"", ""},
    [RULE_KEPT] = {"", ""},
    [RULE_OPTED_OUT] = {"opted-out", "the write or its function is marked as having no barriers"},
    [RULE_ROOT_SLOT] = {"root-slot", "the slot is on the stack or in a global, which a pause scans"},
    [RULE_LEAF_DESTINATION] = {"leaf-destination", "the object is never scanned"},
    [RULE_NO_REFERENCE] = {"no-reference", "the value cannot be a reference, or a piece of one"},
    [RULE_DATA_FIELD] = {"no-reference", "the slot's type holds no reference"},
    [RULE_NO_PIECE] = {"no-reference", "pieces=off promises that no reference is stored in pieces"},
    [RULE_NO_INTEGER] = {"no-reference", "integers=off promises that no integer is a reference"},
    [RULE_SELF_REFERENCE] = {"same-target", "the value points into the object that is written"},
    [RULE_SAME_TARGET] = {"same-target", "the slot is only stepped: if it is a pointer, it keeps its object"},
    [RULE_FRESH_DESTINATION] = {"fresh-destination",
        "this thread has held the object since allocating it, so the next pause scans it"},
    [RULE_UNPUBLISHED] = {"fresh-destination",
        "the object is new, has not escaped, and no safepoint has passed"},
    [RULE_FRESH_VALUE] = {"fresh-value", "this thread allocated the value, so it is not white"},
    [RULE_PRE_NULL] = {"pre-null", "the object is new, and nothing has yet written this slot"},
    [RULE_ALREADY_GRAY] = {"already-gray",
        "on every path the object's card was marked, and the object has been held since"},
    [RULE_HOISTED] = {"hoisted", "one mark, before the loop or branch, serves the object's writes"},
    [RULE_RANGE] = {"range", "one barrier outside the loop covers all that the loop writes"},
    [RULE_EXPOSED] = {"exposed", "the write's reach is unknown, so every pause scans its object"},
};
// clang-format on

const char *rule_name(enum rule rule) { return rules[rule].name; }

const char *rule_reason(enum rule rule) { return rules[rule].reason; }
