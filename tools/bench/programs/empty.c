/* Start-up and exit, with one allocation so that no collector can put off its set-up. */
#include "bench.h"

int main(void) {
  GC_INIT();
  void *volatile object = GC_MALLOC(16);
  return object == NULL;
}
