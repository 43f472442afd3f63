// The standard containers, on collected memory.
#ifndef CONTAINERS_H
#define CONTAINERS_H

#include <gc/gc_allocator.h>
#include <gc/gc_cpp.h>

#include <list>
#include <map>
#include <string>
#include <vector>

#include "../programs/bench.h"

using String = std::basic_string<char, std::char_traits<char>, gc_allocator<char>>;
template <class T> using Vector = std::vector<T, gc_allocator<T>>;
template <class T> using List = std::list<T, gc_allocator<T>>;
template <class Key, class Value>
using Map = std::map<Key, Value, std::less<Key>, gc_allocator<std::pair<const Key, Value>>>;

#endif
