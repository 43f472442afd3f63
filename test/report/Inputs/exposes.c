/* Prints a stats file in which `exposed`, called from main, has exposed most. */
#include <stdio.h>

extern char __executable_start[];

__attribute__((noinline)) static long exposed(void) {
  return (char *)__builtin_return_address(0) - __executable_start;
}

int main(int argc, char **argv) {
  long offset = exposed(); /* the call */
  printf("{\"cycles_minor\": 1, \"cycles_major\": 2, \"pauses\": 0, \"pause_p50_us\": 0,"
         "\"pause_p99_us\": 0, \"pause_max_us\": 0, \"bytes_exposed\": 2048, \"program\": \"%s\","
         "\"exposures\": [{\"callee\": \"\", \"module\": \"/gone/<b>.so\", \"offset\": 4660,"
         "\"objects\": 1, \"bytes\": 32}, {\"callee\": \"exposed\", \"module\": \"%s\","
         "\"offset\": %ld, \"objects\": 1000, \"bytes\": 3145728}]}\n",
         argv[0], argv[0], offset);
  return argc != 1;
}
