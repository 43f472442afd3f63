/* What -lgccpp adds: a global operator new whose objects are scanned but never collected. Programs
 * count on that to keep alive what only an ordinary std::vector points at. */
#include "cxx.h"

#include <gc.h>

void *new_object(size_t size) CXX_FUNCTION("_Znwm");
void *new_array(size_t size) CXX_FUNCTION("_Znam");
void delete_object(void *object) CXX_FUNCTION("_ZdlPv");
void delete_array(void *array) CXX_FUNCTION("_ZdaPv");
void delete_sized_object(void *object, size_t size) CXX_FUNCTION("_ZdlPvm");
void delete_sized_array(void *array, size_t size) CXX_FUNCTION("_ZdaPvm");

void *new_object(size_t size) {
  void *object = GC_malloc_uncollectable(size);
  if (!object) throw_bad_alloc();
  return object;
}

void delete_object(void *object) { GC_free(object); }

/* The other forms go through those two, which the program may have replaced. */
void *new_array(size_t size) { return new_object(size); }
void delete_array(void *array) { delete_object(array); }

void delete_sized_object(void *object, size_t size) {
  (void)size;
  delete_object(object);
}

void delete_sized_array(void *array, size_t size) {
  (void)size;
  delete_array(array);
}
