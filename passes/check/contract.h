/* The stage that compares a module with a foreign collector's contract. */
#ifndef TRICOLOR_CHECK_CONTRACT_H
#define TRICOLOR_CHECK_CONTRACT_H

#include "support/pass.h"

void check_contract(struct pass *pass);

#endif
