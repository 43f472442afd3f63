#!/usr/bin/env python3
"""Runs generated programs with and without a collector, and compares what they print.

Each batch of seeds is built for one configuration with elide=on, check=on and elide=off, and each
build runs under several settings of the collector. A failing batch stays in the work directory.
"""
import argparse
import json
import os
import pathlib
import platform
import random
import shlex
import shutil
import subprocess
import sys

import generate

HERE = pathlib.Path(__file__).resolve().parent
RUNTIME = HERE.parents[2] / "runtime"
CONFIGURATIONS = {
    "card": ["", "card-size=64", "card-size=64 conditional=on", "card-size=64 cleaning=concurrent",
             "card-size=4096 cleaning=concurrent conditional=on"],
    "shading": ["barrier=dijkstra", "barrier=steele", "barrier=yuasa", "barrier=hybrid"],
    "promises": ["pieces=off integers=off", "pieces=off card-size=64",
                 "integers=off barrier=dijkstra"],
    "typed": ["refs=typed card-size=64", "refs=typed moving=on", "refs=typed barrier=rc",
              "refs=typed barrier=hybrid", "refs=typed barrier=steele",
              "refs=typed moving=on roots=precise card-size=64"],
}
VARIANTS = ["", "check=on", "elide=off"]


class Failure(Exception):
    pass


def run(command, **variables):
    shown = shlex.join([f"{name}={value}" for name, value in variables.items()]
                       + list(map(str, command)))
    try:
        done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True,
                              timeout=250)
    except subprocess.TimeoutExpired:
        raise Failure(f"{shown}\ntimed out") from None
    if done.returncode:
        last = done.stdout.splitlines()[-1:]
        raise Failure(f"{shown}\nstatus {done.returncode} after {last}\n{done.stderr[:2000]}")
    return done.stdout, shown


def pick_settings(dice, options, variant):
    """Pauses must be far enough apart to find a destination that no register holds any more."""
    move = ",move=all" * ("moving=on" in options)
    for mode, stress in [("incremental", (3, 12)), ("incremental", (12, 80)),
                         (dice.choice(["concurrent", "concurrent", "stop"]), (20, 200))]:
        yield (f"verify={dice.choice([1, 2])},mode={mode},stress={dice.randint(*stress)},"
               f"order={dice.choice(['depth', 'breadth'])}{move}"), {}
    if platform.machine() == "x86_64" and variant != "elide=off":
        yield f"verify=1,mode=incremental{move}", {"INTERRUPT": str(dice.randrange(1000))}
    # Without verify, the marker takes its fast path.
    mode = dice.choice(["concurrent", "incremental"])
    yield f"mode={mode},stress={dice.randint(5, 80)}{move}", {}


class Batch:
    def __init__(self, arguments, options, seeds):
        self.arguments, self.options, self.seeds = arguments, options.split(), seeds
        self.dice = random.Random(seeds[0])
        self.directory = arguments.directory / str(seeds[0])
        self.directory.mkdir(parents=True, exist_ok=True)
        self.source = self.directory / "programs.c"
        self.source.write_text(generate.generate(options, seeds))
        self.unseen = self.directory / "unseen.o"

    def build(self, compiler, name, flags):
        program = self.directory / name
        _, shown = run([*shlex.split(compiler), "-w", f"-I{HERE}", f"-I{RUNTIME}", *flags,
                        self.source, HERE / "world.c", HERE / "interrupt.c", self.unseen,
                        "-o", program])
        program.with_suffix(".command").write_text(shown + "\n")
        return program

    def flags(self, variant):
        flags = [f"--tri-{option}" for option in self.options + variant.split()]
        if "refs=typed" in self.options and "barrier=hybrid" not in self.options:
            flags.append("-DFAT")
        return flags + ["-gline-tables-only"] * (variant == "check=on")

    def compare(self):
        run([*shlex.split(self.arguments.clang), "-O2", "-c", HERE / "unseen.c", "-o", self.unseen])
        expected, _ = run([self.build(self.arguments.clang, "reference", ["-DNO_COLLECTOR"])])
        level = self.dice.choice(self.arguments.levels.split(",")).split()
        stats = self.directory / "stats.json"
        quick = self.arguments.quick
        for variant in [self.dice.choice(VARIANTS[:2])] if quick else VARIANTS:
            program = self.build(self.arguments.tricc, variant.replace("=", "-") or "elide-on",
                                 level + self.flags(variant))
            runs = list(pick_settings(self.dice, self.options, variant))
            for settings, more in self.dice.sample(runs, 2) if quick else runs:
                settings += f",stats={stats}"
                printed, shown = run([program], TRICOLOR_OPTIONS=settings, **more)
                if printed != expected:
                    wrong = sorted(set(printed.splitlines()) - set(expected.splitlines()))
                    raise Failure(f"{shown}\nwrong output: {wrong}")
                counts = json.loads(stats.read_text())
                if not counts["cycles_minor"] + counts["cycles_major"]:
                    raise Failure(f"{shown}\nno cycle ran")
        shutil.rmtree(self.directory)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tricc", default="build/bin/tricolor-cc")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--size", type=int, default=3, help="programs in a batch")
    parser.add_argument("--rounds", type=int, default=1, help="batches for each configuration")
    parser.add_argument("--levels", default="-O2", help="sets of flags to pick from, with commas")
    parser.add_argument("--quick", action="store_true",
                        help="build only one of elide=on and check=on, and run it only twice")
    parser.add_argument("directory", type=pathlib.Path)
    parser.add_argument("groups", nargs="+", choices=CONFIGURATIONS)
    return parser.parse_args()


def main():
    arguments, failures = parse_arguments(), 0
    chosen = [options for group in arguments.groups for options in CONFIGURATIONS[group]]
    for index, options in enumerate(chosen * arguments.rounds):
        first = arguments.first + index * arguments.size
        seeds = range(first, first + arguments.size)
        try:
            Batch(arguments, options, seeds).compare()
            verdict = "agree"
        except Failure as failure:
            verdict = f"FAILED\n{failure}"
            failures += 1
        print(f"seeds {first} to {seeds[-1]}, {options or 'defaults'}: {verdict}", flush=True)
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
