#!/usr/bin/env python3
"""Measures what moving objects gains and costs, and prints Markdown tables."""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROGRAMS = ["trees", "splay", "lru", "persistent", "lists", "documents", "shuffle"]
COUNTED_WORK, TIMED_WORK, FRAGMENT_MIB = 4, 60, 512


def run(command: list[str], options: str = "") -> subprocess.CompletedProcess[str]:
    result = subprocess.run(command, env={**os.environ, "TRICOLOR_OPTIONS": options},
                            capture_output=True, text=True, check=False)
    if result.returncode:
        sys.exit(f"{' '.join(command)} failed with status {result.returncode}:\n{result.stderr}")
    return result


def table(*headings: str) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


class Bench:
    def __init__(self, compiler: str, scratch: Path, runs: int) -> None:
        self.compiler, self.scratch, self.runs = compiler, scratch, runs

    def build(self, name: str, moving: str) -> str:
        program = self.scratch / f"{name}-{moving}"
        if not program.exists():
            run([self.compiler, "-O2", "--tri-refs=typed", f"--tri-moving={moving}",
                 str(HERE / f"{name}.c"), "-o", str(program)])
        return str(program)

    def build_for_boehm(self, name: str) -> str:
        program = str(self.scratch / f"{name}-boehm")
        clang = run([self.compiler, "--tri-print=clang"]).stdout.strip()
        run([clang, "-O2", "-DBOEHM", "-idirafter", str(HERE.parents[2] / "runtime/include"),
             str(HERE / f"{name}.c"), "-lgc", "-o", program])
        return program

    def stats(self, program: str, work: int, options: str = "") -> dict[str, float]:
        path = self.scratch / "stats.json"
        run([program, str(work)], f"stats={path}" + (f",{options}" if options else ""))
        stats: dict[str, float] = json.loads(path.read_text())
        return stats

    def memory(self) -> None:
        table("Collector", "Live MiB", "Resident MiB", "Ratio")
        for label, program in [("`moving=on`", self.build("fragment", "on")),
                               ("`moving=off`", self.build("fragment", "off")),
                               ("Boehm", self.build_for_boehm("fragment"))]:
            live, resident = map(int, run([program, str(FRAGMENT_MIB)]).stdout.split())
            row(label, f"{live / 2**20:.0f}", f"{resident / 2**20:.0f}", f"{resident / live:.2f}")

    def count(self, program: str) -> tuple[float, str]:
        # With no marker thread, the count does not depend on scheduling.
        result = run(["valgrind", "--tool=cachegrind", "--cache-sim=no",
                      "--cachegrind-out-file=/dev/null", program, str(COUNTED_WORK)], "mode=stop")
        total = re.findall(r"I +refs: +([\d,]+)", result.stderr)[0]
        return int(total.replace(",", "")), result.stdout

    @staticmethod
    def clock(program: str) -> tuple[float, str]:
        start = time.perf_counter()
        output = run([program, str(TIMED_WORK)]).stdout
        return time.perf_counter() - start, output

    def barrier_cost(self, timed: bool) -> None:
        table("Program", f"{'Time' if timed else 'Instructions'}, on against off", "MiB moved")
        measure = self.clock if timed else self.count
        ratios = []
        for name in PROGRAMS:
            off, on = self.build(name, "off"), self.build(name, "on")
            pairs = [(measure(off), measure(on)) for _ in range(self.runs if timed else 1)]
            if len({output for pair in pairs for _, output in pair}) != 1:
                sys.exit(f"{name} does not always print the same")
            ratios.append(statistics.median(pair[1][0] / pair[0][0] for pair in pairs))
            stats = self.stats(on, TIMED_WORK) if timed else self.stats(on, COUNTED_WORK,
                                                                        "mode=stop")
            row(name, f"{ratios[-1] - 1:+.1%}", f"{stats['bytes_moved'] / 2**20:.1f}")
        row("geometric mean", f"{statistics.geometric_mean(ratios) - 1:+.1%}", "")

    def pauses(self) -> None:
        table("Program, `move=all`", "MiB moved", "p99 pause, µs", "Longest pause, µs")
        for name in PROGRAMS:
            runs = [self.stats(self.build(name, "on"), TIMED_WORK, "move=all")
                    for _ in range(self.runs)]
            moved, p99, longest = (statistics.median(stats[key] for stats in runs)
                                   for key in ("bytes_moved", "pause_p99_us", "pause_max_us"))
            row(name, f"{moved / 2**20:.1f}", f"{p99:.0f}", f"{longest:.0f}")


def main() -> None:
    parts = ["memory", "instructions", "time", "pauses"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="default: all of them")
    parser.add_argument("--runs", type=int, default=5, help="runs for each median (default: 5)")
    parser.add_argument("--cc", default=str(HERE.parents[2] / "build/bin/tricolor-cc"),
                        help="the tricolor-cc to measure (default: the one in build/)")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.cc, Path(scratch), arguments.runs)
        try:
            for part in arguments.only or parts:
                if part == "memory":
                    bench.memory()
                elif part == "pauses":
                    bench.pauses()
                else:
                    bench.barrier_cost(timed=part == "time")
        except FileNotFoundError as error:
            sys.exit(f"cannot find {error.filename}")


if __name__ == "__main__":
    main()
