"""usage: local_structs.py SEED COUNT plain|typed

Writes a C program whose functions each copy a struct of a random shape to a local, change some of
its numbers, collect while only that local holds the references, and copy it back to the heap.
The optimiser cuts such locals up. The program names the functions that lost an object.

In plain code a disappearing link watches each object, so stale bytes cannot hide a loss. Typed
code has no such links and no pointers in buffers: run it with verify=1, which poisons what died."""

import random
import sys

# A declaration, the expressions that name its references, and changes that leave those intact.
Field = tuple[str, list[str], list[str]]

PRELUDE = """#include "support.h"
#include <string.h>
#ifdef TRICOLOR_TYPED
#define PUT(i, place) place = new_node(NULL, 42)
#define IS_INTACT(i, place) ((place)->key == 42)
#else
#include <gc.h>
static void **links;
NOINLINE static void put(int i, void *place) {
  Node *node = new_node(NULL, 42);
  memcpy(place, &node, sizeof node);
  if (!links) links = calloc(64, sizeof *links);
  GC_unregister_disappearing_link(&links[i]);
  links[i] = node;
  GC_general_register_disappearing_link(&links[i], node);
}
#define PUT(i, place) put(i, &(place))
#define IS_INTACT(i, place) (links[i] && !memcmp(&links[i], &(place), sizeof *links))
#endif
static tri_ref(void) volatile source;
static tri_ref(void) volatile target;
static size_t size;
typedef struct { float x, y; } Point;
volatile int yes = 1;
NOINLINE void draw(Point p) { if (!yes) yes = p.x + p.y; }
NOINLINE void collect(void) { memset((void *)source, 0, size); COLLECT(); }
static inline void bytes(void *to, const void *from, size_t n) {
  char *p = to;
  for (const char *q = from; n--;) *p++ = *q++;
}
static inline void halves(void *to, const void *from, size_t n) {
  for (size_t i = 0; i < n; i += 4) memcpy((char *)to + i, (const char *)from + i, 4);
}
static inline void growing(void *to, const void *from, size_t n) {
  for (size_t i = 1; i <= 2; i++) memcpy(to, from, n * i / 2);
}
"""
NUMBERS = ["char", "short", "int", "float", "double", "long"]
COPIES = [
    "S v = *from; CHANGE collect(); *to = v;",
    "S v = inlined(*from); collect(); *to = v;",
    "*to = called(*from);",
    "S v = {0}; if (yes) v = *from; CHANGE collect(); *to = v;",
    "S w[2] = {*to, *from}; S v = yes ? w[1] : w[0]; CHANGE collect(); *to = v;",
    "S w[2] = {*from, *from}; for (int i = 0; i < 2; i++) { EACH } collect(); *to = w[1];",
    "S w = *from, *p = &w; THROUGH collect(); *to = *p;",
    "S w = *from; struct { S *s; } inner = {&w}; struct { __typeof__(inner) *i; } outer = {&inner};"
    " S *p = outer.i->s; THROUGH collect(); *to = w;",
    "struct { char depth; S saved; } f = {yes, *from}; collect(); *to = f.saved; yes = f.depth;",
    "struct { int count; void *words[sizeof(S) / 8]; } f; f.count = yes;"
    " for (size_t i = 0; i < sizeof(S) / 8; i++) memcpy(&f.words[i], (void **)from + i, 8);"
    " collect(); memcpy((S *)to, f.words, sizeof(S)); yes = f.count;",
    "S v = *from; collect(); unsigned h[sizeof v / 4]; memcpy(h, &v, sizeof v);"
    " if (!yes) yes = h[0] + h[sizeof v / 4 - 1]; *to = v;",
]
PLAIN_COPIES = [
    "S v; MOVE(&v, from, sizeof v); CHANGE collect(); MOVE(to, &v, sizeof v);",
    "S v; MOVE(&v, from, sizeof v); CHANGE collect(); *to = v;",
    "S v = *from; CHANGE collect(); MOVE(to, &v, sizeof v);",
    "S u = *from, v; MOVE(&v, &u, sizeof v); CHANGE collect(); *to = v;",
    "_Alignas(8) char b[sizeof(S)]; MOVE(b, from, sizeof b); if (!yes) b[3]++;"
    " collect(); MOVE(to, b, sizeof b);",
    "_Alignas(8) uint32_t b[sizeof(S) / 4]; memcpy(b, from, sizeof b); if (!yes) b[1] = yes;"
    " collect(); memcpy(to, b, sizeof b);",
]


def buffer_field(rng: random.Random, name: str) -> Field:
    element, count = rng.choice([("char", 8), ("uint16_t", 4), ("uint32_t", 2)])
    return rng.choice([
        (f"_Alignas(8) {element} {name}[{count}];", [name],
         [f"if (!yes) v.{name}[{rng.randrange(count)}] += 1;"]),
        (f"_Alignas(8) {element} {name}[{2 * count}];", [f"{name}[{count}]"],
         [f"v.{name}[{rng.randrange(count)}] += 1;"]),
    ])


def reference_field(rng: random.Random, name: str) -> Field:
    number = rng.choice(NUMBERS + ["__int128", "long double", "_Complex float"])
    return rng.choice([
        (f"tri_ref(Node) {name};", [name], []),
        (f"tri_ref(Node) {name}[2];", [f"{name}[0]", f"{name}[1]"], []),
        (f"union {{ {number} n; tri_ref(Node) r; }} {name};", [f"{name}.r"],
         [f"if (!yes) v.{name}.n += 1;"]),
        (f"union {{ Point p; tri_ref(Node) r; }} {name};", [f"{name}.r"],
         [f"if (!yes) v.{name}.p = (Point){{yes, 2}};"]),
        (f"union {{ struct {{ int a, b; float c, d; }} n; struct {{ long t; tri_ref(Node) r; }} s; "
         f"}} {name};", [f"{name}.s.r"], [f"v.{name}.n.b += 1;"]),
    ])


def number_field(rng: random.Random, name: str) -> Field:
    number, index = rng.choice(NUMBERS), rng.choice(["0", "2", "yes"])
    return rng.choice([
        (f"{number} {name};", [], [f"v.{name} += 1;"]),
        (f"struct {{ int kind; Point p[2]; }} {name};", [],
         [f"for (int k = 0; k < 2; k++) draw(v.{name}.p[k]);"]),
        (f"unsigned {name} : 3;", [], [f"v.{name} += 1;"]),
        (f"{number} {name}[3];", [], [f"v.{name}[{index}] += 1;"]),
    ])


def case(rng: random.Random, number: int, is_plain: bool) -> str:
    holders = [reference_field, reference_field, buffer_field] if is_plain else [reference_field]
    makers = [rng.choice(holders)]
    makers += rng.choices([rng.choice(holders), number_field], k=rng.randint(1, 4))
    rng.shuffle(makers)
    fields = [make(rng, f"f{i}") for i, make in enumerate(makers)]
    references = [name for field in fields for name in field[1]]
    change = " ".join(text for field in fields for text in field[2] if rng.random() < 0.6)
    body = (rng.choice(COPIES + PLAIN_COPIES if is_plain else COPIES).replace("CHANGE", change)
            .replace("MOVE", rng.choice(["bytes", "halves", "growing"]))
            .replace("EACH", change.replace("v.", "w[i]."))
            .replace("THROUGH", change.replace("v.", "p->")))
    names = ["S", "inlined", "called", "copy", "fill", "check"]
    return "".join(f"#define {name} {name}{number}\n" for name in names) + f"""
typedef struct {{ {" ".join(field[0] for field in fields)} }} S;
static S inlined(S v) {{ {change} return v; }}
NOINLINE S called(S v) {{ {change} collect(); return v; }}
NOINLINE void copy(tri_ref(S) to, tri_ref(S) from) {{ {body} }}
NOINLINE void fill(void) {{
  tri_ref(S) s = tri_new(S);
  source = s, target = tri_new(S), size = sizeof *s;
  {" ".join(f"PUT({i}, s->{name});" for i, name in enumerate(references))}
  churn(10);
}}
NOINLINE bool check(void) {{
  fill(), scrub(), copy(target, source);
  tri_ref(S) s = target;
  return {" && ".join(f"IS_INTACT({i}, s->{name})" for i, name in enumerate(references))};
}}
""" + "".join(f"#undef {name}\n" for name in names)


def main() -> None:
    if len(sys.argv) != 4 or sys.argv[3] not in ("plain", "typed"):
        sys.exit(__doc__)
    rng, count = random.Random(int(sys.argv[1])), int(sys.argv[2])
    print(PRELUDE, *(case(rng, number, sys.argv[3] == "plain") for number in range(count)), sep="")
    print("int main(void) {\n  int lost = 0;")
    for number in range(count):
        print(f'  if (!check{number}()) lost++, puts("copy{number} lost an object");')
    print("  return lost != 0;\n}")


main()
