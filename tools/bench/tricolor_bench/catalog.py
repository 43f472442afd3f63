"""The programs, and the peers that run them."""
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent


class BenchError(Exception):
    """A fault that is reported without a traceback."""


@dataclass(frozen=True)
class Program:
    name: str
    size: int
    tiny_size: int
    can_free: bool = True
    can_be_typed: bool = False
    needs_tricolor: bool = False
    path: str = ""  # below tools/bench, if it is not programs/NAME.c
    prebuilt: str = ""  # a source that gcc compiles, so that the pass never sees it
    defines: tuple[str, ...] = ()  # {size} stands for the size

    @property
    def source(self) -> Path:
        return BENCH / (self.path or f"programs/{self.name}.c")


class Family(Enum):
    TRICOLOR = "tricolor"
    BOEHM = "boehm"
    MALLOC = "malloc"
    GO = "go"


@dataclass(frozen=True)
class Peer:
    name: str
    family: Family
    flags: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ()
    environment: tuple[tuple[str, str], ...] = ()
    options: str = ""  # added to TRICOLOR_OPTIONS
    stride: int = 1  # a slow peer runs only in every so many rounds

    def can_run(self, program: Program) -> bool:
        if program.needs_tricolor:
            return self.family is Family.TRICOLOR
        if self.family is Family.GO:
            return (BENCH / "peers" / f"{program.name}.go").exists()
        return program.can_free or self.family is not Family.MALLOC


PROGRAMS = {program.name: program for program in [
    Program("trees", 17, 10, can_be_typed=True),
    Program("topdown", 17, 10, can_be_typed=True),
    Program("splay", 100_000, 2000, can_be_typed=True),
    Program("lru", 3_000_000, 50_000, can_be_typed=True),
    Program("persistent", 450_000, 10_000, can_free=False, can_be_typed=True),
    Program("lists", 600, 10, can_free=False),
    Program("documents", 12_000, 200, can_be_typed=True),
    Program("shuffle", 1_000_000, 20_000, can_be_typed=True),
    Program("threads", 150_000, 3000),
    Program("rehash", 600, 10),
    Program("interpreter", 7500, 100, can_free=False),
    Program("unions", 1_300_000, 20_000, can_free=False),
    Program("duktape", 200, 3),
]}
TYPED = [program for program in PROGRAMS.values() if program.can_be_typed]
LANGUAGES = {name: Program(name, size, tiny_size, path=f"languages/{name}")
             for name, size, tiny_size in [
                 ("algebra.cpp", 4000, 300), ("graph.cpp", 80, 3), ("index.cpp", 1500, 120),
                 ("records.nim", 700, 20), ("trees.nim", 17, 10), ("words.nim", 1500, 50),
                 ("records.cr", 1000, 20), ("trees.cr", 17, 10)]}
# These have their usual size, and also run at ten times that.
CLIFFS = {program.name: replace(program, path=f"cliffs/{program.name}.c") for program in [
    Program("files", 5000, 50),
    Program("handles", 100_000, 500),
    Program("appends", 20_000, 500),
    Program("sleepers", 200, 1),
    Program("short-threads", 4000, 10),
    Program("statics", 24, 1, defines=("MIB={size}",)),
    Program("uncollectable", 100_000, 500),
    Program("finalizers", 100_000, 500),
    Program("root-ranges", 20_000, 100, needs_tricolor=True),
    Program("fibers", 10, 1, needs_tricolor=True),
    Program("copies", 10, 1),
    Program("spike", 50, 1),
]}
EXPOSED = Program("exposed", 1_000_000, 20_000, path="cliffs/exposed.c", prebuilt="cliffs/queue.c")
CHURN = Program("churn", 100_000, 500)
COLLECT = Program("collect", 1024, 4)
FRAGMENT = Program("fragment", 512, 8)
STALL = Program("stall", 256, 4)
LARGE_STALL = Program("stall", 10 * STALL.size, 10 * STALL.tiny_size)
IDLE = Program("idle", 1000, 20)
EMPTY = Program("empty", 1, 1)
CROWDS = [Program("crowd", 1, 1), Program("crowd", 201, 3)]
SHARING = Program("sharing", 100_000_000, 100_000)

TRICOLOR = Peer("tricolor", Family.TRICOLOR)
BOEHM = Peer("boehm", Family.BOEHM, libraries=("-lgc",))
MALLOC = Peer("malloc", Family.MALLOC)
MIMALLOC = Peer("mimalloc", Family.MALLOC, libraries=("-lmimalloc",))
GO = Peer("go", Family.GO)
PEERS = {peer.name: peer for peer in [
    TRICOLOR,
    BOEHM,
    replace(BOEHM, name="boehm-incremental", environment=(("GC_ENABLE_INCREMENTAL", "1"),),
            stride=3),
    MALLOC,
    MIMALLOC,
    GO,
]}


def variant(*settings: str, options: str = "") -> Peer:
    """Tricolor with other compile-time settings ("barrier=yuasa") or run-time options."""
    name = ",".join(filter(None, [*settings, options]))
    return Peer(name, Family.TRICOLOR, tuple(f"--tri-{s}" for s in settings), options=options)
