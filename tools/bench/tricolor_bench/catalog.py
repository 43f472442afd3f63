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
        if self.family is Family.GO:
            return (BENCH / "peers" / f"{program.name}.go").exists()
        return program.can_free or self.family is not Family.MALLOC


PROGRAMS = {program.name: program for program in [
    Program("trees", 17, 10),
    Program("topdown", 17, 10),
    Program("splay", 100_000, 2000),
    Program("lru", 3_000_000, 50_000),
    Program("persistent", 450_000, 10_000, can_free=False),
    Program("lists", 600, 10, can_free=False),
    Program("documents", 12_000, 200),
    Program("shuffle", 1_000_000, 20_000),
    Program("threads", 150_000, 3000),
    Program("rehash", 600, 10),
    Program("interpreter", 7500, 100, can_free=False),
    Program("unions", 1_300_000, 20_000, can_free=False),
    Program("duktape", 200, 3),
]}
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
