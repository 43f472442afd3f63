/* GC_throw_bad_alloc(), which is all that -lgctba adds. */
#include "cxx.h"

_Noreturn void gc_throw_bad_alloc(void) CXX_FUNCTION("_Z18GC_throw_bad_allocv");

void gc_throw_bad_alloc(void) { throw_bad_alloc(); }
