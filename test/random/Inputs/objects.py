"""Prints a C program whose functions pass small objects about at random: objects.py SEED COUNT.

It prints a checksum for each function, which removing allocations must not change.
"""

import random
import sys

PRELUDE = """
#include <gc.h>
#include <stdio.h>
#include <string.h>
typedef struct Node { struct Node *link[2]; unsigned long value; unsigned char tag; } Node;
#define NEW() ((Node *)GC_MALLOC(sizeof(Node)))
#define APART __attribute__((noinline)) static
/* With -fexceptions, a scope that has a cleanup makes each allocation in it an invoke. */
#ifdef __EXCEPTIONS
#define SCOPE int scope __attribute__((cleanup(leave)))
#else
#define SCOPE
#endif
static volatile int left;
static void leave(int *scope) { left++; }
static Node *kept;
static volatile unsigned long noise = 1;
APART unsigned long peek(Node *n) { return n->value + (n->link[0] ? n->link[0]->value : 0); }
APART void tie(Node *a, Node *b) { a->link[1] = b; }
APART void bump(Node *n) { n->value += 3; }
APART Node *either(Node *a, Node *b) { return a->value & 1 ? a : b; }
APART Node *old(unsigned long v) { Node *n = NEW(); n->value = v; return n; }
APART void collect(void) { if (noise++ % 64 == 0) GC_gcollect(); }
"""

STATEMENTS = [
    (12, "{{ Node *n = NEW(); n->value += {a}->value + sum; {b} = n; }}"),
    (4, "{{ Node *n = NEW(); n->value = ++sum; n->link[{k}] = {a}; {b} = n; }}"),
    (3, "{{ Node *n = NEW(); n->link[0] = old(sum); collect(); sum += peek(n); }}"),
    (3, "{a} = {b};"),
    (2, "{{ Node *n = {a}; {a} = {b}; {b} = n; }}"),
    (5, "{a}->value += sum + {a}->tag++;"),
    (5, "sum = sum * 31 + {a}->value;"),
    (2, "sum += {a} == {b};"),
    (2, "{a}->link[{k}] = {b};"),
    (1, "{a}->link[sum & 1] = {b};"),
    (3, "if ({a}->link[{k}]) {b} = {a}->link[{k}];"),
    (2, "sum += peek({a});"),
    (1, "tie({a}, {b});"),
    (1, "bump({a});"),
    (1, "{a} = either({a}, {b});"),
    (1, "{a} = old(sum);"),
    (1, "memmove({a}, {b}, sizeof(Node));"),
    (1, "collect();"),
    (0.4, "kept = {a};"),
]


def block(chance: random.Random, depth: int) -> str:
    lines = []
    for _ in range(chance.randint(1, 4)):
        if depth and chance.random() < 0.4:
            head = chance.choice(
                ["for (unsigned long i = sum % 2; i < trips; i++)", "if (sum >> 1 & 1)"]
            )
            lines.append(f"{head} {{\n{block(chance, depth - 1)}\n}}")
            continue
        text = chance.choices([s for _, s in STATEMENTS], [w for w, _ in STATEMENTS])[0]
        a, b = chance.choices("xyz", k=2)
        lines.append(text.format(a=a, b=b, k=chance.randint(0, 1)))
    return "\n".join(lines)


def main() -> None:
    chance, count = random.Random(int(sys.argv[1])), int(sys.argv[2])
    print(PRELUDE)
    for i in range(count):
        print(f"APART unsigned long f{i}(unsigned long trips) {{")
        print("SCOPE; unsigned long sum = trips; Node *x = NEW(), *y = NEW(), *z = NEW();")
        print(block(chance, 2), block(chance, 2), sep="\n")
        print("return sum + x->value * 3 + y->value * 5 + z->value * 7;\n}")
    print("int main(void) {\nGC_INIT();\nkept = old(0);\nvolatile unsigned long trips;")
    for i in range(count):
        print(f'for (trips = 3; trips < 7; trips++) printf("{i} %lu\\n", f{i}(trips));')
        print('printf("%lu\\n", peek(kept));')
    print("}")


if __name__ == "__main__":
    main()
