"""Counts barriers, instructions and bytes. Nothing is timed, so a busy machine does no harm."""
import argparse
import json
import re
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Sequence

from . import simple
from .builder import DUKTAPE, OUTPUT, Builder, execute
from .catalog import BENCH, MALLOC, PROGRAMS, TRICOLOR, TYPED, BenchError, Peer, Program, variant

DUKTAPE_ROUNDS = 10
DUKTAPE_RUNS = 8  # it seeds its sort from the clock
SCALING_STEPS = (300, 3000)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def more(value: float, baseline: float) -> str:
    return f"{100 * (value / baseline - 1):+.1f}%"


def instructions(command: Sequence[str], options: str = "") -> int:
    with tempfile.NamedTemporaryFile("r") as counts:
        execute(["env", f"TRICOLOR_OPTIONS={options}", "valgrind", "--tool=cachegrind",
                 "--cache-sim=no", "--branch-sim=no", f"--cachegrind-out-file={counts.name}",
                 *command])
        return int(re.findall(r"^summary: (\d+)", counts.read(), re.MULTILINE)[0])


def barriers(binary: Path, program: Program) -> int:
    with tempfile.NamedTemporaryFile("r") as stats:
        execute(["env", f"TRICOLOR_OPTIONS=stats={stats.name}", str(binary),
                 str(program.tiny_size)])
        return int(json.load(stats)["barriers_executed"])


def executed(builder: Builder, programs: list[Program]) -> None:
    table("Program", "Tricolor", "A simple compiler", "Removed", "`elide=off`", "Removed")
    shares = []
    for program in programs:
        ours, every = (barriers(builder.build(program, variant("count=on", elide), 0), program)
                       for elide in ("elide=on", "elide=off"))
        simply = barriers(simple.build(builder, program), program)
        shares.append((1 - ours / simply, 1 - ours / every))
        row(program.name, f"{ours:,}", f"{simply:,}", f"**{shares[-1][0]:.1%}**", f"{every:,}",
            f"{shares[-1][1]:.1%}")
    of_simple, of_every = map(statistics.mean, zip(*shares))
    row("mean", "", "", f"**{of_simple:.1%}**", "", f"{of_every:.1%}")


def duktape_on_malloc(builder: Builder, peer: Peer, host_peer: Peer) -> tuple[int, int]:
    """Returns instructions run, and bytes of code in duktape.o."""
    engine = builder.compile(DUKTAPE / "duktape.c", peer)
    host = builder.compile(BENCH / "programs" / "duktape.c", host_peer,
                           f"-I{BENCH / 'peers' / 'malloc'}", f"-I{DUKTAPE}")
    binary = builder.make("duktape-on-malloc",
                          [*builder.compiler(peer), str(engine), str(host), "-lm", "-o", OUTPUT],
                          [engine, host, builder.ask_driver("runtime")])
    sections = re.findall(r"^\.text\S*\s+(\d+)", execute(["size", "-A", str(engine)]), re.MULTILINE)
    runs = [instructions([str(binary), str(DUKTAPE_ROUNDS)]) for _ in range(DUKTAPE_RUNS)]
    return sum(runs) // len(runs), sum(map(int, sections))


def duktape(builder: Builder, _: list[Program]) -> None:
    table("Duktape on malloc", "Instructions", "Against clang", "Bytes of code", "Against clang")
    plain = duktape_on_malloc(builder, MALLOC, MALLOC)
    row("clang", f"{plain[0]:,}", "", f"{plain[1]:,}", "")
    promised, every = variant("pieces=off", "integers=off"), variant("elide=off")
    for label, peer, host_peer in (("default", TRICOLOR, TRICOLOR),
                                   ("`pieces=off`, `integers=off`", promised, promised),
                                   ("default, allocator built without the pass", TRICOLOR, MALLOC),
                                   ("`elide=off`", every, every)):
        run, code = duktape_on_malloc(builder, peer, host_peer)
        row(label, f"{run:,}", more(run, plain[0]), f"{code:,}", more(code, plain[1]))


def read_barriers(builder: Builder, programs: list[Program]) -> None:
    def count(program: Program, moving: str) -> int:
        binary = builder.build(program, variant("refs=typed", f"moving={moving}"), 0)
        # With no marker thread, the count does not depend on scheduling.
        return instructions([str(binary), str(program.tiny_size)], "mode=stop")

    ratios = {program.name: count(program, "on") / count(program, "off")
              for program in programs if program in TYPED}
    if ratios:
        ratios["geometric mean"] = statistics.geometric_mean(ratios.values())
    table("Typed program", "Instructions with `moving=on`")
    for name, ratio in ratios.items():
        row(name, more(ratio, 1))


def compile_time(builder: Builder, _: list[Program]) -> None:
    table("Compiling duktape.c", "Instructions", "Against clang")
    command = [builder.clang, "-O2", "-c", str(DUKTAPE / "duktape.c"), "-o", "/dev/null"]
    plain = instructions(command)
    row("clang", f"{plain:,}", "")
    with_pass = instructions([*command, f"-fpass-plugin={builder.ask_driver('plugin')}"])
    row("with the pass", f"{with_pass:,}", more(with_pass, plain))


def long_function(steps: int) -> str:
    """Each step has a branch, a loop, a new object, a loaded one, and one that lives throughout."""
    step = """s{i}:
  %new{i} = call ptr @GC_malloc(i64 32)
  store ptr %value, ptr %new{i}
  %old{i} = load ptr, ptr %object
  %null{i} = icmp eq ptr %old{i}, null
  br i1 %null{i}, label %s{next}, label %fill{i}
fill{i}:
  store ptr %new{i}, ptr %old{i}
  store ptr %old{i}, ptr %object
  br label %loop{i}
loop{i}:
  %at{i} = phi i64 [0, %fill{i}], [%on{i}, %loop{i}]
  %slot{i} = getelementptr inbounds ptr, ptr %old{i}, i64 %at{i}
  store ptr %value, ptr %slot{i}
  %on{i} = add nuw i64 %at{i}, 1
  %done{i} = icmp eq i64 %on{i}, %n
  br i1 %done{i}, label %s{next}, label %loop{i}
"""
    body = "".join(step.format(i=i, next=i + 1) for i in range(steps))
    return ('target triple = "x86_64-linux-gnu"\ndeclare ptr @GC_malloc(i64)\n'
            f"define void @f(ptr %object, ptr %value, i64 %n) {{\n"
            f"{body}s{steps}:\n  ret void\n}}\n")


def pass_cost(builder: Builder, source: Path) -> tuple[int, int]:
    """Returns the instructions and peak KiB that the pass adds to reading the module."""
    opt = [*builder.opt, "-disable-output", "-disable-verify", str(source)]
    costs = []
    for passes in ("no-op-module", "tricolor<refs=plain>"):
        command = [*opt, f"-passes={passes}"]
        peak = execute([sys.executable, "-c", "import os, sys; print(os.wait4(os.spawnv("
                        "os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)", *command])
        costs.append((instructions(command), int(peak)))
    return costs[1][0] - costs[0][0], costs[1][1] - costs[0][1]


def scaling(builder: Builder, _: list[Program]) -> None:
    table("Writes in one function", "The pass's instructions for each", "Its bytes for each")
    for steps in SCALING_STEPS:
        with tempfile.NamedTemporaryFile("w", suffix=".ll") as source:
            source.write(long_function(steps))
            source.flush()
            run, kibibytes = pass_cost(builder, Path(source.name))
        writes = 4 * steps
        row(f"{writes:,}", f"{run // writes:,}", f"{1024 * kibibytes // writes:,}")


SECTIONS = {"executed": executed, "duktape": duktape, "reads": read_barriers, "scaling": scaling,
            "compile": compile_time}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prefix", type=Path, default=BENCH.parent.parent / "build",
                        help="a build or install tree (default: build)")
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--programs", nargs="+", choices=PROGRAMS, default=list(PROGRAMS),
                        help="for the sections executed and reads")
    parser.add_argument("--output", type=Path, help="for binaries (default: build/bench/elision)",
                        default=BENCH.parent.parent / "build" / "bench" / "elision")
    arguments = parser.parse_args()
    try:
        builder = Builder(arguments.prefix.resolve() / "bin" / "tricolor-cc",
                          arguments.output.resolve())
        for name in arguments.sections:
            SECTIONS[name](builder, [PROGRAMS[name] for name in arguments.programs])
    except BenchError as error:
        print(f"elision: {error}", file=sys.stderr)
        return 1
    return 0
