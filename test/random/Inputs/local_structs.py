"""usage: local_structs.py SEED COUNT

Writes a C program whose functions each copy a struct of a random shape to a local, change some of
its numbers, collect while only that local holds the references, and copy it back to the heap.
The optimiser cuts such locals up. Run it with verify=1, which poisons what was lost."""

import random
import sys

PRELUDE = """#include "support.h"
#include <string.h>
static tri_ref(void) volatile source;
static tri_ref(void) volatile target;
static size_t size;
typedef struct { float x, y; } Point;
volatile int yes = 1;
NOINLINE void draw(Point p) { if (!yes) yes = p.x + p.y; }
NOINLINE void collect(void) { memset((void *)source, 0, size); COLLECT(); }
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


def reference_field(rng, name):
    """Returns a declaration, its references, and changes that leave them intact."""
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


def number_field(rng, name):
    number, index = rng.choice(NUMBERS), rng.choice(["0", "2", "yes"])
    return rng.choice([
        (f"{number} {name};", [], [f"v.{name} += 1;"]),
        (f"struct {{ int kind; Point p[2]; }} {name};", [],
         [f"for (int k = 0; k < 2; k++) draw(v.{name}.p[k]);"]),
        (f"unsigned {name} : 3;", [], [f"v.{name} += 1;"]),
        (f"{number} {name}[3];", [], [f"v.{name}[{index}] += 1;"]),
    ])


def case(rng, number):
    makers = [reference_field, *rng.choices([reference_field, number_field], k=rng.randint(1, 4))]
    rng.shuffle(makers)
    fields = [make(rng, f"f{i}") for i, make in enumerate(makers)]
    references = [name for field in fields for name in field[1]]
    change = " ".join(text for field in fields for text in field[2] if rng.random() < 0.6)
    body = (rng.choice(COPIES).replace("CHANGE", change)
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
  {" ".join(f"s->{name} = new_node(NULL, 42);" for name in references)}
  churn(10);
}}
NOINLINE void check(void) {{
  fill(), scrub(), copy(target, source);
  tri_ref(S) s = target;
  {" ".join(f"REQUIRE(s->{name}->key == 42);" for name in references)}
}}
""" + "".join(f"#undef {name}\n" for name in names)


def main():
    seed, count = map(int, sys.argv[1:])
    rng = random.Random(seed)
    print(PRELUDE, *(case(rng, number) for number in range(count)), sep="")
    print("int main(void) {", *(f"check{number}();" for number in range(count)), "}")


main()
