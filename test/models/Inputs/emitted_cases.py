"""Checks in the model the very steps that the pass emits, for x86-64 and AArch64.

usage: emitted_cases.py DIRECTORY CLANG OPT_COMMAND...

Every scenario must be safe. Then each kind of step that the pass added is taken out in turn, and
some scenario must fail: so the model can see that step, and the pass emits no fence in vain.
"""
import collections
import pathlib
import re
import subprocess
import sys

import emitted
from check import Model
from contracts import CARD, CLEANING, DIJKSTRA, FOREIGN, STEELE, YUASA

OWN_COLLECTOR = ("collector=foreign;card-table=cards;card-count=4096;new-objects=white;"
                 "safepoints=calls;root-scan=both;allocators=tri_alloc")
CONDITIONAL_SCENARIOS = ["move", "store_twice", "neighbours"]
STORE_STORE, STORE_LOAD = "fence_stores", "fence"

# The pass's options, the collector's side, the steps that are needed, and the fences that are
# needed on x86 and on ARM.
CONFIGURATIONS = [
    ("", CARD, ["card", "open"], None, None),
    ("conditional=on", CARD, ["card"], None, None),
    ("cleaning=concurrent", CARD | CLEANING, ["card", "hold"], None, STORE_STORE),
    ("cleaning=concurrent;conditional=on", CARD | CLEANING, ["card"], STORE_LOAD, STORE_LOAD),
    ("barrier=dijkstra", DIJKSTRA, ["shade"], None, None),
    ("barrier=steele", STEELE, ["regray"], STORE_LOAD, STORE_LOAD),
    ("barrier=yuasa", YUASA, ["shade"], None, None),
    ("barrier=hybrid", YUASA, ["shade"], None, None),
    (OWN_COLLECTOR, FOREIGN, ["card"], None, STORE_STORE),
]


def output(command, text=None):
    return subprocess.run(command, input=text, text=True, check=True, stdout=subprocess.PIPE).stdout


def remove(kind, text):
    """A full fence is weakened, to show that a store-store fence would not do."""
    return re.sub(rf"(?<=;){kind}\b[^;]*", STORE_STORE * (kind == STORE_LOAD), text)


def check_holds(functions):
    """The model takes steps in the IR's order. Only a hold keeps code generation from loading a
    value, or computing an address, after the phase test that covers it."""
    for name, function in functions.items():
        for before in re.findall(r"([^;]*);read_phase", function.text):
            assert before.startswith("hold"), f"{name}: `{before}` may pass the phase test"


def check(model, name, contract, functions, needed, proven):
    cases = {scenario: (contract | dict(large=function.is_large, shallow=True), function.text)
             for scenario, function in functions.items()}
    for scenario, (options, text) in cases.items():
        if text not in proven:
            model.safe(f"{name}: {scenario}", options, text)
        proven.add(text)
    for kind in needed:
        broken = [(options, remove(kind, text)) for options, text in cases.values()
                  if remove(kind, text) != text]
        assert broken, f"{name}: the pass emits no {kind}"
        found = next((case for case in broken if model.search(case[0], (case[1], ""))[0]), None)
        model.fails(f"  no {kind}", *(found or broken[0]))
    fences = {kind for _, text in cases.values() for kind in re.findall(r"fence\w*", text)}
    return fences - set(needed)


def main():
    directory, clang, *opt = sys.argv[1:]
    model = Model("marking", directory)
    proven = collections.defaultdict(set)  # steps that are safe on ARM are safe on x86 too
    for arm, target in [(True, "aarch64"), (False, "x86_64")]:
        module = output([clang, f"--target={target}-linux-gnu", "-O2", "-S", "-emit-llvm", "-o-",
                         pathlib.Path(__file__).with_name("scenarios.c")])
        for options, contract, steps, *fences in CONFIGURATIONS:
            passes = f"-passes=tricolor<{options};refs=plain;inline-allocation=off>"
            functions = emitted.functions(output([*opt, passes.replace("<;", "<"), "-S"], module),
                                          contract is FOREIGN)
            if "conditional" in options:
                functions = {name: functions[name] for name in CONDITIONAL_SCENARIOS}
            if contract in (DIJKSTRA, YUASA):
                check_holds(functions)
            name = f"{target} {options[:34] or 'defaults'}"
            spare = check(model, name, contract | dict(arm=arm), functions,
                          steps * arm + [fences[arm]] * bool(fences[arm]), proven[options])
            # On x86 a store-store fence is no instruction.
            assert spare <= (set() if arm else {STORE_STORE}), f"{name}: needless {spare}"
    model.exit()


main()
