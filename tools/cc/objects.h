/* Reading the objects and archives of a link, for the variables that code without barriers names.
 */
#ifndef TRICOLOR_CC_OBJECTS_H
#define TRICOLOR_CC_OBJECTS_H

#include <stdint.h>

/* `size` is 0 if the object only uses the name, which may then be a function's. */
typedef void name_visitor(const char *name, uint64_t size);

/* Does nothing if the file is missing, damaged or of another kind. The linker reports that. */
void visit_named_variables(const char *path, name_visitor *visit);

#endif
