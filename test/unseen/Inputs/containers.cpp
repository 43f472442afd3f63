/* Random operations on containers in collected memory, against the same on vectors. */
#include "churn.h"

#include <algorithm>
#include <list>
#include <map>
#include <random>
#include <set>
#include <string>
#include <vector>

template <typename T> struct Collected {
  using value_type = T;
  Collected() = default;
  template <typename U> Collected(const Collected<U> & /*unused*/) {}
  T *allocate(size_t count) { return static_cast<T *>(GC_MALLOC(count * sizeof(T))); }
  void deallocate(T * /*unused*/, size_t /*unused*/) {}
  bool operator==(const Collected & /*unused*/) const { return true; }
  bool operator!=(const Collected & /*unused*/) const { return false; }
};

using List = std::list<long, Collected<long>>;
using Set = std::multiset<long, std::less<>, Collected<long>>;
using Map = std::map<std::string, long, std::less<>, Collected<std::pair<const std::string, long>>>;

template <typename T> static T &make() { return *new (GC_MALLOC(sizeof(T))) T; }
static std::minstd_rand choose(1);

template <typename T> static void require_same(const T &ours, const std::vector<long> &model) {
  require(std::equal(ours.begin(), ours.end(), model.begin(), model.end()));
  require(std::equal(ours.rbegin(), ours.rend(), model.rbegin(), model.rend()));
}

/* Checks the colours and the parents, and returns the number of black nodes on each path. */
static int black_height(const std::_Rb_tree_node_base *node,
                        const std::_Rb_tree_node_base *parent) {
  if (!node) return 0;
  require(node->_M_parent == parent);
  require(node->_M_color == std::_S_black || parent->_M_color == std::_S_black);
  int height = black_height(node->_M_left, node);
  require(height == black_height(node->_M_right, node));
  return height + (node->_M_color == std::_S_black);
}

static void exercise_set() {
  Set &set = make<Set>();
  std::vector<long> model;
  for (int step = 0; step < 30000; step++) {
    long key = long(choose() % 500);
    auto place = std::lower_bound(model.begin(), model.end(), key);
    if (choose() % 100 < (step / 1000 % 2 ? 25 : 70))
      set.insert(key), model.insert(place, key);
    else if (place != model.end())
      set.erase(set.lower_bound(key)), model.erase(place);
    require_same(set, model);
    black_height(set.end()._M_node->_M_parent, set.end()._M_node);
    if (step % 5000 == 0) churn();
  }
}

static void exercise_lists() {
  List *lists[] = {&make<List>(), &make<List>()};
  std::vector<long> models[2];
  for (long step = 0; step < 30000; step++) {
    size_t a = choose() % 2, b = 1 - a;
    auto at = long(choose() % (models[a].size() + 1));
    switch (choose() % 8) {
    case 0: lists[a]->reverse(), std::reverse(models[a].begin(), models[a].end()); break;
    case 1: lists[a]->swap(*lists[b]), models[a].swap(models[b]); break;
    case 2:
      lists[b]->splice(lists[b]->end(), *lists[a], std::next(lists[a]->begin(), at),
                       lists[a]->end());
      models[b].insert(models[b].end(), models[a].begin() + at, models[a].end());
      models[a].resize(size_t(at));
      break;
    case 3: lists[a]->resize(size_t(at)), models[a].resize(size_t(at)); break;
    default:
      lists[a]->insert(std::next(lists[a]->begin(), at), step);
      models[a].insert(models[a].begin() + at, step);
    }
    require_same(*lists[0], models[0]), require_same(*lists[1], models[1]);
    if (step % 5000 == 0) churn();
  }
}

int main() {
  exercise_set();
  exercise_lists();
  Map &map = make<Map>();
  for (long i = 0; i < 20000; i++) map[std::string(size_t(i % 30), 'k') + std::to_string(i)] = i;
  churn();
  long sum = 0;
  for (auto &[key, value] : map) sum += value;
  require(sum == 20000L * 19999 / 2);
  printf("%d bytes exposed\n", int(tri_stat("bytes_exposed")));
}
