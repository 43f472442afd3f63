"""The command line."""
import argparse
import os
import platform
import sys
import time
from pathlib import Path
from typing import Callable, Iterable

from . import choices, cliffs, moving, peers, scaling, server
from .builder import Builder, execute
from .catalog import BENCH, CLIFFS, LANGUAGES, PEERS, PROGRAMS, TRICOLOR, BenchError
from .report import Session
from .runner import Runner, show_progress

PEER_SECTIONS = {"throughput": peers.throughput, "languages": peers.languages,
                 "equal-memory": scaling.equal_memory, "heap-sizes": scaling.heap_sizes,
                 "requests": server.requests,
                 "two-threads": scaling.two_threads, "markers": scaling.markers,
                 "exposed": peers.exposed, "cliffs": cliffs.cliffs, "stalls": peers.stalls,
                 "one-core": peers.one_core, "idle-threads": peers.idle_threads,
                 "start-up": peers.start_up}
CHOICE_SECTIONS = {"barriers": choices.barriers, "cards": choices.card_sizes,
                   "conditional": choices.conditional_marks, "order": choices.marking_order,
                   "moving": moving.moving}
SECTIONS = PEER_SECTIONS | CHOICE_SECTIONS


def names_from(valid: Iterable[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        names = list(dict.fromkeys(text.split(",")))
        for name in names:
            if name not in valid:
                raise argparse.ArgumentTypeError(f"'{name}' is not one of {', '.join(valid)}")
        return names
    return parse


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive integer")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Builds the benchmark programs for Tricolor and its peers, runs them in "
        "alternation, checks their outputs, and writes results.md, results.json and plots.")
    lists = {"sections": list(SECTIONS), "programs": [*PROGRAMS, *LANGUAGES, *CLIFFS],
             "peers": list(PEERS)}
    for name, valid in lists.items():
        parser.add_argument(f"--{name}", type=names_from(valid), metavar="A,B",
                            help=f"some of: {', '.join(valid)} (default: all)")
    parser.add_argument("--repetitions", type=positive, default=3, metavar="N",
                        help="runs behind each median (default: 3)")
    parser.add_argument("--live", type=lambda text: [*map(positive, text.split(","))],
                        default=[24, 256], metavar="MIB,...",
                        help="the live heaps of the request test (default: 24,256)")
    parser.add_argument("--tiny", action="store_true",
                        help="use tiny sizes, which only show that everything works")
    parser.add_argument("--options", default="", metavar="NAME=VALUE,...",
                        help="TRICOLOR_OPTIONS for every Tricolor run")
    parser.add_argument("--timeout", type=positive, default=120, metavar="SECONDS",
                        help="the longest that one run may take (default: 120)")
    parser.add_argument("--prefix", type=Path, default=BENCH.parent.parent / "build",
                        metavar="DIR", help="Tricolor's build or install tree (default: build)")
    parser.add_argument("--output", type=Path, default=BENCH.parent.parent / "build" / "bench",
                        metavar="DIR", help="for results and binaries (default: build/bench)")
    return parser.parse_args()


def describe_machine(runner: Runner) -> str:
    models = [line.partition(":")[2].strip() for line in
              Path("/proc/cpuinfo").read_text().splitlines() if line.startswith("model name")]
    compiler = execute([runner.builder.clang, "--version"]).splitlines()[0]
    return (f"{models[0] if models else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"Linux {platform.release()}; {compiler}, `-O2`. Medians of {runner.repetitions} "
            "runs (a third as many for boehm-incremental)."
            + f" `TRICOLOR_OPTIONS={runner.options}`." * bool(runner.options)
            + " **Tiny sizes: these figures mean nothing.**" * runner.tiny)


def open_session(arguments: argparse.Namespace) -> Session:
    folder = arguments.output.resolve()
    builder = Builder(arguments.prefix.resolve() / "bin" / "tricolor-cc", folder / "binaries")
    runner = Runner(builder, arguments.repetitions, arguments.tiny, arguments.timeout,
                    arguments.options)
    return Session(runner, arguments.programs or [],
                   [PEERS[name] for name in arguments.peers or PEERS], arguments.live,
                   folder, describe_machine(runner))


def main() -> int:
    arguments = parse_arguments()
    start = time.monotonic()
    try:
        session = open_session(arguments)
        names = arguments.sections or (SECTIONS if TRICOLOR in session.peers else PEER_SECTIONS)
        for number, name in enumerate(names, 1):
            show_progress(f"[{number}/{len(names)}] {name}", lasting=True)
            SECTIONS[name](session)
            text = session.write()  # so that a later failure loses nothing
    except (BenchError, OSError) as error:
        show_progress(f"bench: {error}", lasting=True)
        return 1
    except KeyboardInterrupt:
        return 130
    show_progress(f"finished in {time.monotonic() - start:.0f} s; results are in {session.folder}",
                  lasting=True)
    sys.stdout.write(text + "\n")
    return 0
