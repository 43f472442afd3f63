/* The pass redirects the calls, and <gc.h> declares the names. */
#include "gc.h"
