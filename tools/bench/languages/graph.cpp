// Grows SIZE random graphs whose vertices hold vectors of neighbours, searches each breadth first,
// and keeps the last ten.
#include "containers.h"

enum { VERTICES = 10000, EDGES = 4 * VERTICES, KEPT = 10 };

struct Vertex : gc {
  Vector<Vertex *> neighbours;
  long distance = -1;
};

static Vertex *random_graph(uint64_t *seed) {
  Vector<Vertex *> vertices;
  for (int i = 0; i < VERTICES; i++) vertices.push_back(new Vertex);
  for (int i = 0; i < EDGES; i++) {
    Vertex *from = vertices[i % VERTICES], *to = vertices[random_below(seed, VERTICES)];
    from->neighbours.push_back(to);
    to->neighbours.push_back(from);
  }
  return vertices[0];
}

static long sum_of_distances(Vertex *start) {
  Vector<Vertex *> reached{start};
  long sum = start->distance = 0;
  for (size_t next = 0; next < reached.size(); next++)
    for (Vertex *neighbour : reached[next]->neighbours) {
      if (neighbour->distance >= 0) continue;
      sum += neighbour->distance = reached[next]->distance + 1;
      reached.push_back(neighbour);
    }
  return sum;
}

int main(int argc, char **argv) {
  GC_INIT();
  long graphs = size_argument(argc, argv, 80), sum = 0;
  Vector<Vertex *> kept(KEPT);
  uint64_t seed = 1;
  for (long i = 0; i < graphs + KEPT; i++) {
    if (kept[i % KEPT]) sum += sum_of_distances(kept[i % KEPT]);
    kept[i % KEPT] = i < graphs ? random_graph(&seed) : nullptr;
  }
  printf("distances sum to %ld\n", sum);
}
