// Indexes SIZE documents, each by a map from its words to lists of their places, and keeps the last
// 100 indexes. No destructor runs: the collector frees the containers' nodes.
#include "containers.h"

enum { WORDS = 1000, VOCABULARY = 400, KEPT = 100 };

struct Index : gc {
  Map<String, List<long>> places;
};

static String random_word(uint64_t *seed) {
  uint32_t number = random_below(seed, VOCABULARY);
  String word(4 + number % 24, '-');
  for (int letter = 0; letter < 3; letter++, number /= 10) word[letter] = char('a' + number % 10);
  return word;
}

static uint64_t digest(const Index &index) {
  uint64_t sum = 0;
  for (const auto &[word, places] : index.places)
    for (long place : places) sum = sum * 31 + word.size() + place;
  return sum;
}

int main(int argc, char **argv) {
  GC_INIT();
  long documents = size_argument(argc, argv, 1500);
  Vector<Index *> kept(KEPT);
  uint64_t seed = 1, sum = 0;
  for (long i = 0; i < documents; i++) {
    Index *&index = kept[i % KEPT];
    if (index) sum += digest(*index);
    index = new Index;
    for (long place = 0; place < WORDS; place++) index->places[random_word(&seed)].push_back(place);
  }
  printf("digest %lu\n", sum + digest(*kept[0]));
}
