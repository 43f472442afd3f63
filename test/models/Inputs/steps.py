"""Assembles a mutator's steps for marking.pml.

Steps are separated by semicolons or lines. A register is any lower-case name; `null` is one too.

    set r base n       r = base + n, where n may be A, B or GLOBAL
    load r base n      r = base[n]                   store base n r    base[n] = r
    new r              allocate                      hold r            keep r in a register
    card base n        dirty the card of base[n]     read_card r base n
    read_phase r       r = the marking flag          unless r label    jump if r is zero
    fence_stores       store-store                   fence             store-load too
    shade r            tri_rt_shade                  regray base n     tri_rt_regray
    open r, close      a range over all of r         safepoint
    maybe label        jump, or do not               label:

A register is dropped straight after its last use, which is the worst that a compiler may do.
"""
import re

# Operands: d defines a register, u uses one where a pause sees it, i uses one unseen (as a card's
# index or a flag), n is a number and l a label.
OPERANDS = {
    "end": "", "set": "dun", "load": "dun", "store": "unu", "new": "d", "card": "in",
    "read_card": "din", "read_phase": "d", "unless": "il", "fence_stores": "", "fence": "",
    "hold": "u", "safepoint": "", "shade": "u", "regray": "un", "open": "u", "close": "",
    "maybe": "l",
}
ADDRESSES = {"A": 1, "B": 3, "GLOBAL": 6}
REGISTERS = 8


def split(text):
    return [step.strip() for step in re.split(r"[;\n]", text) if step.strip()]


def parse(text):
    steps, labels = [], {}
    for step in split(text) + ["end"]:
        if step.endswith(":"):
            labels[step[:-1]] = len(steps)
        else:
            kind, *operands = step.split()
            steps.append((kind, list(zip(OPERANDS[kind], operands, strict=True))))
    return steps, labels


def named(operands, roles):
    return {name for role, name in operands if role in roles} - {"null"}


def liveness(steps, labels, roles):
    """For each step, the registers that it or a later one uses in one of these roles."""
    live = [set() for _ in steps]
    for _ in steps:
        for at, (kind, operands) in reversed(list(enumerate(steps))):
            after = [labels[label] for label in named(operands, "l")]
            if kind != "end" and (kind, operands[:1]) != ("unless", [("i", "null")]):
                after.append(at + 1)
            later = set().union(*(live[step] for step in after))
            live[at] = later - named(operands, "d") | named(operands, roles)
    return live


def allocate(steps, live):
    """Gives names that are never live together the same register."""
    together = live + [after | named(step[1], "d") for step, after in zip(steps, live[1:])]
    numbers = {"null": 0}
    for name in sorted(set().union(*together)):
        taken = {numbers.get(other) for names in together if name in names for other in names}
        numbers[name] = min(set(range(1, REGISTERS)) - taken)
    return numbers


def assemble(text, kinds, origin=0):
    """Returns six numbers for each step. `kinds` numbers the kinds of step."""
    steps, labels = parse(text)
    live, seen = liveness(steps, labels, "ui"), liveness(steps, labels, "u")
    assert not live[0], f"{live[0]} used before it is set in: {text}"
    numbers = allocate(steps, live)

    def encode(role, name):
        if role == "n":
            return ADDRESSES.get(name) or int(name)
        return origin + labels[name] if role == "l" else numbers[name]

    code = []
    for (kind, operands), *masks in zip(steps, live, seen):
        code += ([kinds[kind]] + [encode(*operand) for operand in operands] + [0] * 3)[:4]
        code += [sum(1 << numbers[name] for name in mask) for mask in masks]
    return code
