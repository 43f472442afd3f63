// Typed source also compiles as plain C, where tri_new is an ordinary allocation.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
// RUN: %tricc -O0 %s -o %t && env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
#include "Inputs/support.h"

typedef struct {
  long length;
  tri_ref(Node) items[];
} Vector;

int main(void) {
  volatile size_t length = 5000, too_many = SIZE_MAX / sizeof(Node) + 2;
  tri_ref(Vector) vector = tri_new_array(Vector, length);
  for (size_t i = 0; i < length; i++) vector->items[i] = new_node(NULL, (long)i);
  COLLECT();
  churn(10000);
  for (size_t i = 0; i < length; i++) REQUIRE(vector->items[i]->key == (long)i);
  REQUIRE(!tri_new_array(Node, too_many));
  REQUIRE(!tri_new_array(Vector, SIZE_MAX / sizeof(void *)));
}
