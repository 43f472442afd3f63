// Every standard container, itself a collected object, holds the only references to its elements.
// RUN: %compare_with_boehm
#include "Inputs/cell.h"

#include <algorithm>
#include <array>
#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <memory>
#include <queue>
#include <set>
#include <stack>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

constexpr long COUNT = 3000;
using Entry = std::pair<const long, Cell *>;
using Cells = gc_allocator<Cell *>;
using Text = std::basic_string<char, std::char_traits<char>, gc_allocator<char>>;

struct ByNumber {
  bool operator()(const Cell *left, const Cell *right) const { return left->get() < right->get(); }
};

static long scattered(long i) { return i * 7919 % COUNT; }
static long number(const Cell *cell) { return cell->get(); }
static long number(const Entry &entry) { return entry.second->get(); }

// Adds and removes in turn, so that old nodes are linked to new ones.
template <class Container, class Add> static Container *fill(Add add) {
  auto *container = new (UseGC) Container;
  for (long i = 0; i < COUNT; i++) {
    add(*container, new Cell(scattered(i)));
    make_garbage(4);
  }
  std::erase_if(*container, [](const auto &element) { return number(element) % 3 == 0; });
  for (long i = 0; i < COUNT; i += 3) add(*container, new Cell(i));
  return container;
}

template <class Container> static void check(const char *name, const Container *container) {
  make_garbage(5000);
  GC_gcollect();
  long sum = 0;
  for (const auto &element : *container) sum += number(element);
  CHECK(sum == COUNT * (COUNT - 1) / 2);
  std::printf("%s: %ld\n", name, sum);
}

static void sequences() {
  auto back = [](auto &container, Cell *cell) { container.push_back(cell); };
  auto front = [](auto &container, Cell *cell) { container.push_front(cell); };
  auto *vector = fill<std::vector<Cell *, Cells>>(back);
  std::sort(vector->begin(), vector->end(), ByNumber());
  check("vector", vector);
  check("traceable", fill<std::vector<Cell *, traceable_allocator<Cell *>>>(back));
  check("large", fill<std::vector<Cell *, gc_allocator_ignore_off_page<Cell *>>>(back));
  check("deque", fill<std::deque<Cell *, Cells>>(front));
  check("forward_list", fill<std::forward_list<Cell *, Cells>>(front));
  auto *list = fill<std::list<Cell *, Cells>>(back);
  list->sort(ByNumber());
  list->reverse();
  auto *spliced = new (UseGC) std::list<Cell *, Cells>;
  spliced->splice(spliced->end(), *list);
  check("list", spliced);
  auto *array = new (UseGC) std::array<Cell *, COUNT>;
  for (long i = 0; i < COUNT; i++) (*array)[scattered(i)] = new Cell(i);
  check("array", array);
}

static void sets_and_maps() {
  auto insert = [](auto &container, Cell *cell) { container.insert(cell); };
  auto emplace = [](auto &container, Cell *cell) { container.emplace(cell->get(), cell); };
  using Entries = gc_allocator<Entry>;
  using Hash = std::hash<Cell *>;
  using Same = std::equal_to<>;
  check("set", fill<std::set<Cell *, ByNumber, Cells>>(insert));
  check("multiset", fill<std::multiset<Cell *, ByNumber, Cells>>(insert));
  check("map", fill<std::map<long, Cell *, std::less<>, Entries>>(emplace));
  check("multimap", fill<std::multimap<long, Cell *, std::less<>, Entries>>(emplace));
  check("unordered_set", fill<std::unordered_set<Cell *, Hash, Same, Cells>>(insert));
  check("unordered_multiset", fill<std::unordered_multiset<Cell *, Hash, Same, Cells>>(insert));
  check("unordered_map",
        fill<std::unordered_map<long, Cell *, std::hash<long>, Same, Entries>>(emplace));
  check("unordered_multimap",
        fill<std::unordered_multimap<long, Cell *, std::hash<long>, Same, Entries>>(emplace));
}

static void adaptors_and_strings() {
  auto *heap = new (UseGC) std::priority_queue<Cell *, std::vector<Cell *, Cells>, ByNumber>;
  auto *queue = new (UseGC) std::queue<Cell *, std::deque<Cell *, Cells>>;
  auto *stack = new (UseGC) std::stack<Cell *, std::deque<Cell *, Cells>>;
  auto *texts = new (UseGC) std::vector<Text, gc_allocator<Text>>(COUNT);
  for (long i = 0; i < COUNT; i++) {
    heap->push(new Cell(scattered(i)));
    queue->push(new Cell(i));
    stack->push(new Cell(i));
    (*texts)[scattered(i)].append(20 + scattered(i) % 50, 'x');
  }
  for (long i = 0; i < COUNT; i++, heap->pop(), queue->pop(), stack->pop()) {
    make_garbage(4);
    CHECK(heap->top()->get() == COUNT - 1 - i && stack->top()->get() == COUNT - 1 - i);
    CHECK(queue->front()->get() == i && (*texts)[i] == Text(20 + i % 50, 'x'));
  }
}

int main() {
  GC_INIT();
  sequences();
  sets_and_maps();
  adaptors_and_strings();
}
