/* Serves code in which a pointer steps down, from just past its object, without a barrier. */
#include "abi.h"
#include "base/config.h"

void tri_rt_needs_padding(void) { tri_config.padded = true; }
