/* Shuffles a large array of references, and replaces some of its objects. */
#include "common.h"

enum { LENGTH = 1 << 18 };

int main(int argc, char **argv) {
  tri_ref(tri_ref(long)) boxes = tri_new_array(tri_ref(long), LENGTH);
  for (long i = 0; i < LENGTH; i++) *(boxes[i] = tri_new(long)) = i;
  long sum = 0;
  for (long round = work(argc, argv); round > 0; round--)
    for (long i = 1; i < LENGTH; i++) {
      long other = random_below(i + 1);
      tri_ref(long) box = boxes[other];
      boxes[other] = boxes[i];
      long value = *box;
      if (i % 8 == 0) *(box = tri_new(long)) = value + 1;
      boxes[i] = box;
      sum += value;
    }
  printf("%ld\n", sum);
}
