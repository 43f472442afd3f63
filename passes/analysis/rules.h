/* The reasons for which half of a barrier may be left out. */
#ifndef TRICOLOR_ANALYSIS_RULES_H
#define TRICOLOR_ANALYSIS_RULES_H

enum rule {
  RULE_ABSENT, /* this barrier has no such half */
  RULE_KEPT,
  RULE_OPTED_OUT,
  RULE_ROOT_SLOT,
  RULE_LEAF_DESTINATION,
  RULE_NO_REFERENCE,
  RULE_DATA_FIELD,
  RULE_NO_PIECE,
  RULE_NO_INTEGER,
  RULE_SELF_REFERENCE,
  RULE_SAME_TARGET,
  RULE_FRESH_DESTINATION,
  RULE_UNPUBLISHED,
  RULE_FRESH_VALUE,
  RULE_PRE_NULL,
  RULE_ALREADY_GRAY,
  RULE_HOISTED,
  RULE_RANGE,
  RULE_EXPOSED,
};

/* As remarks and the verifier spell it. Several rules may share a name. */
const char *rule_name(enum rule rule);
const char *rule_reason(enum rule rule);

#endif
