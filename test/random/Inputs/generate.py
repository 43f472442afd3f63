"""Writes pointer-shuffling C programs, one for each seed, as one file for world.c to run.

usage: generate.py OPTIONS FIRST_SEED COUNT

OPTIONS is "plain", "typed", or the pass's options with spaces between, whose promises a program
keeps. A program depends only on its seed and on those. It has no undefined behaviour, and what
it prints does not depend on addresses. Each side effect that could be reordered is either in a
statement of its own or in an order that clang does not change with the level of optimisation.
"""
import copy
import random
import re
import sys

import shapes

FUNCTIONS = 4


class Scope:
    def __init__(self):
        self.nodes, self.arrays = [], []
        self.assignable = []  # not those from before a setjmp: longjmp would leave them undefined
        self.jump = None
        self.depth = 0

    def inner(self):
        scope = copy.deepcopy(self)
        scope.depth += 1
        return scope


class Program:
    def __init__(self, seed, options):
        self.seed, self.random, self.names, self.callable = seed, random.Random(seed), 0, []
        disguises = list(shapes.DISGUISES)
        if "typed" not in options:
            disguises += shapes.PLAIN_DISGUISES
            disguises += [] if "integers=off" in options else shapes.IN_INTEGERS
            disguises += [] if "pieces=off" in options else shapes.IN_PIECES
        # Each program has its own mix, since a barrier of one kind can hide the lack of another.
        self.mix = [(weight * self.random.choice([0.2, 1, 1, 3]), kind) for weight, kind in [
            (8, self.one_of(shapes.STORES)), (4, self.one_of(disguises)),
            (1.5, self.one_of(shapes.LOOPS)), (3, self.declare_node), (1.5, self.assign),
            (0.7, self.declare_array), (2.5, self.control), (0.5, self.setjmp), (0.7, self.call),
            (2, self.one_of(shapes.PROBES))]]
        # An exposed object is scanned in every pause, which would hide a missing barrier.
        if seed % 3 == 0:
            self.mix.append((3, self.one_of(shapes.UNSEEN)))
        if "typed" not in options:
            self.mix.append((1.5, self.one_of(shapes.STEPS)))
        if "integers=off" in options or "pieces=off" in options:
            self.mix.append((4, self.one_of(shapes.NUMBERS)))

    def name(self, prefix):
        self.names += 1
        return f"{prefix}{self.names}"

    def one_of(self, templates):
        return lambda scope: self.fill(self.random.choice(templates), scope)

    def recent(self, items):
        return items[-1] if self.random.random() < 0.4 else self.random.choice(items)

    def fill(self, template, scope):
        choice = self.random.choice
        (a, na, least), (b, nb, _) = self.recent(scope.arrays), choice(scope.arrays)
        edges = [k for k in (0, 1, 30, 31, 32, 33, 64, least - 1) if k < least]
        holes = dict(d=self.recent(scope.nodes), e=choice(scope.nodes), s=self.recent(scope.nodes),
                     F=choice(shapes.FIELDS[:-1]), G=choice(shapes.FIELDS[:-1]), t=self.name("t"),
                     a=a, na=na, b=b, nb=nb, k=choice(edges), c=choice(range(5)))
        holes["P"] = choice([f"$d->{choice(shapes.FIELDS)}"] * 2 + ["$a[$k]", "$a[last_id % $na]"])
        holes["Y"], holes["N"] = choice(shapes.NEW), choice(shapes.LOOK_FRESH)
        holes["v"] = choice(["$s", choice(shapes.NEW), choice(shapes.NEW)])

        def replace(hole):
            return self.block(scope.inner()) if hole[1] == "BODY" else str(holes[hole[1]])

        while "$" in template:
            template = re.sub(r"\$(\w+)", replace, template)
        return re.sub(r"@(\w+)", rf"\1_{self.seed}", template)

    def declare_node(self, scope):
        name, value = self.name("n"), self.one_of(shapes.NODES)(scope)
        scope.nodes.append(name)
        scope.assignable.append(name)
        return f"Ref {name} = {value};"

    def assign(self, scope):
        if not scope.assignable:
            return self.declare_node(scope)
        return f"{self.random.choice(scope.assignable)} = {self.one_of(shapes.NODES)(scope)};"

    def declare_array(self, scope):
        kind, source, length, least, field = self.random.choice(shapes.ARRAYS)
        name = self.name("a")
        scope.arrays.append((f"{name}->slots", length or f"{name}->length", least))
        publish = self.random.choice(["pick()", "$d"])
        return self.fill(f"tri_ref({kind}) {name} = {source}; {publish}->{field} = {name};", scope)

    def control(self, scope):
        if scope.jump and self.random.random() < 0.5:
            return f"maybe_jump(&{scope.jump});"
        return self.one_of(shapes.CONTROL if scope.depth < 2 else shapes.STORES)(scope)

    def setjmp(self, scope):
        if scope.depth >= 2:
            return "age();"
        inner = scope.inner()
        inner.jump, inner.assignable = self.name("jump"), []
        return (f"jmp_buf {inner.jump}; if (!setjmp({inner.jump})) "
                f"{{ {self.block(inner)} age(); maybe_jump(&{inner.jump}); }}")

    def call(self, scope):
        if not self.callable or scope.depth > 1:
            return self.declare_node(scope)
        return self.fill(f"{self.random.choice(self.callable)}($v, $e);", scope)

    def block(self, scope, size=None):
        weights, kinds = zip(*self.mix)
        chosen = self.random.choices(kinds, weights, k=size or self.random.randint(1, 4))
        indent = "\n" + "  " * scope.depth
        return "{" + "".join(indent + "  " + kind(scope) for kind in chosen) + indent + "}"

    def function(self):
        name, scope = self.name(f"shuffle_{self.seed}_"), Scope()
        scope.nodes, scope.assignable = ["first", "second"], ["first", "second"]
        array = self.declare_array(scope)
        inlining = self.random.choice(["", "NOINLINE ", "NOINLINE "])
        body = self.block(scope, self.random.randint(3, 9))
        self.callable.append(name)
        return f"{inlining}static void {name}(Ref first, Ref second) {{\n{array}\n{body}\n}}\n"

    def text(self):
        functions = "".join(self.function() for _ in range(FUNCTIONS))
        arguments = ["pick()", "pick()", "named(tri_new(Node))"]
        calls = "".join(f"  {name}({', '.join(self.random.choices(arguments, k=2))});\n"
                        for name in self.callable)
        return (f'#define OWN(name) name##_{self.seed}\n#include "helpers.h"\n#undef OWN\n'
                f"{functions}static void round_{self.seed}(void) {{\n{calls}}}\n\n")


def generate(options, seeds):
    table = "".join(f"{{{seed}, round_{seed}}}, " for seed in seeds)
    return ('#include "world.h"\n\n'
            "__attribute__((weak)) Ref interposed(void) { return named(tri_new(Node)); }\n\n"
            + "".join(Program(seed, options).text() for seed in seeds)
            + f"const struct program programs[] = {{{table}{{0}}}};\n")


if __name__ == "__main__":
    options, first, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    print(generate(options, range(first, first + count)), end="")
