"""The sections that give a collector more or less memory, and more or fewer threads."""
from dataclasses import replace

from . import plots
from .catalog import BOEHM, CHURN, COLLECT, PROGRAMS, TRICOLOR, Peer, variant
from .report import Cell, Session, geometric_mean
from .runner import Job, divide

GROWTHS = (25, 50, 100, 200)
DIVISORS = (8, 2, 1)  # 3 is the default
# Boehm's mark bits and headers come on top of its heap.
HEAP_SHARE_OF_PEAK = 0.9


def boehm_with(name: str, value: int) -> Peer:
    return replace(BOEHM, name=f"{name}={value}", environment=((name, str(value)),))


def settings(peer: Peer) -> list[Peer]:
    if peer == TRICOLOR:
        return [peer, *(variant(options=f"growth={growth}") for growth in GROWTHS)]
    return [peer, *(boehm_with("GC_FREE_SPACE_DIVISOR", divisor) for divisor in DIVISORS)]


def equal_memory(session: Session) -> None:
    """Starts Boehm with a heap as large as Tricolor's default run needed."""
    if len(session.rivals) < 2 or not session.programs:
        return
    first = session.runner.measure((Job(program, TRICOLOR) for program in session.programs), 1)
    pairs = {ours: Job(ours.program, boehm_with(
        "GC_INITIAL_HEAP_SIZE", int(HEAP_SHARE_OF_PEAK * runs[0].numbers["peak_mib"] * 2**20)))
        for ours, runs in first.runs.items()}
    results = session.keep("equal-memory",
                           session.runner.measure(job for pair in pairs.items() for job in pair))
    speeds = {ours: results.ratio(theirs, ours, "wall_s") for ours, theirs in pairs.items()}
    rows: list[list[Cell]] = [
        [ours.program.name, results.median(ours, "peak_mib"), results.median(theirs, "peak_mib"),
         results.median(ours, "wall_s"), results.median(theirs, "wall_s"), speeds[ours]]
        for ours, theirs in pairs.items()]
    rows.append(["geometric mean", None, None, None, None, geometric_mean(speeds.values())])
    session.table("At equal memory", "`GC_INITIAL_HEAP_SIZE` gives Boehm nine tenths of "
                  "Tricolor's peak from the start. It still grows if it wants more.",
                  ["program", "Tricolor MiB", "Boehm MiB", "Tricolor s", "Boehm s",
                   "times as fast"], rows)


def heap_sizes(session: Session) -> None:
    jobs = [Job(program, setting)
            for program in session.pick(PROGRAMS.values(), ("trees", "splay", "lru"))
            for peer in session.rivals for setting in settings(peer)]
    results = session.keep("heap-sizes", session.runner.measure(jobs))
    session.table("Time against memory", "", ["program", "setting", "peak MiB", "wall s", "CPU s"],
                  [[job.program.name, job.peer.name,
                    *(results.median(job, key) for key in ("peak_mib", "wall_s", "cpu_s"))]
                   for job in jobs])
    if jobs:
        plots.time_against_memory(results, session.plot_path("heap-sizes"))


def two_threads(session: Session) -> None:
    pairs = {(program.name, peer): [Job(replace(program, defines=(f"THREADS={count}",)), peer)
                                    for count in (1, 2)]
             for program in (CHURN, PROGRAMS["threads"]) for peer in session.rivals}
    results = session.keep("two-threads", session.runner.measure(
        job for pair in pairs.values() for job in pair))
    gains = {key: divide(results.ratio(one, two, "wall_s"), 1 / 2)
             for key, (one, two) in pairs.items()}
    session.table("Two threads against one", "Each thread does the same work.",
                  ["program", "peer", "one thread s", "two threads s", "times the throughput"],
                  [[name, peer.name, *(results.median(job, "wall_s") for job in pair),
                    gains[name, peer]] for (name, peer), pair in pairs.items()])
    for name in (CHURN.name, "threads"):
        session.target(f"{name}: two threads' throughput over one's", gains.get((name, TRICOLOR)),
                       least=1.7)


def with_markers(peer: Peer, count: int) -> Job:
    return Job(COLLECT, variant(options=f"markers={count}") if peer == TRICOLOR
               else boehm_with("GC_MARKERS", count))


def markers(session: Session) -> None:
    pairs = {peer: (with_markers(peer, 1), with_markers(peer, 2)) for peer in session.rivals}
    results = session.keep(
        "markers", session.runner.measure((job for pair in pairs.values() for job in pair), 1))
    gains = {peer: results.ratio(*pair, "collection_ms") for peer, pair in pairs.items()}
    session.table("Two markers against one", "The fastest of three full collections, with "
                  f"{session.runner.size(COLLECT):,} MiB live.",
                  ["peer", "one marker ms", "two markers ms", "times as fast"],
                  [[peer.name, *(results.median(job, "collection_ms") for job in pair), gains[peer]]
                   for peer, pair in pairs.items()])
    session.target("a full collection: two markers' speed over one's", gains.get(TRICOLOR),
                   least=1.6)
