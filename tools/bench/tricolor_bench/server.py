"""The request test: what collection does to a server's response times."""
from . import plots
from .catalog import BOEHM, GO, TRICOLOR, Program
from .report import Session
from .runner import Job, Results, divide

RUNS_ONCE_MIB = 1024


def set_targets(session: Session, results: Results, program: Program) -> None:
    ours, theirs = Job(program, TRICOLOR), Job(program, BOEHM)
    name = f"requests, {session.runner.size(program):,} MiB live:"
    session.target(f"{name} p99 over the median", divide(
        results.median(ours, "request_p99_ms"), results.median(ours, "request_median_ms")), most=3)
    session.target(f"{name} times as fast as Boehm",
                   results.ratio(theirs, ours, "request_mean_ms"), least=1.5)
    session.target(f"{name} peak memory over Boehm's", results.ratio(ours, theirs, "peak_mib"),
                   most=1.25)
    session.target(f"{name} least % of 10 ms", results.median(ours, "share_10ms_percent"), least=50)


def requests(session: Session) -> None:
    programs = [Program("requests", mib, 1 + place % 4)
                for place, mib in enumerate(session.live_sizes)]
    peers = [peer for peer in (TRICOLOR, BOEHM, GO) if peer in session.peers]
    results = Results()
    for program in programs:
        jobs = [Job(program, peer) for peer in peers]
        results.runs |= session.runner.measure(
            jobs, 1 if program.size >= RUNS_ONCE_MIB else None).runs
        set_targets(session, results, program)
    session.keep("requests", results)

    keys = ["request_median_ms", "request_mean_ms", "request_p99_ms", "request_later_p99_ms",
            "request_max_ms", "peak_mib", "share_10ms_percent", "mmu_10ms_percent"]
    session.table(
        "Requests", "A request replaces 300 trees of 31 nodes, and drops twice as many. The "
        "program times it in 30 steps, and its share leaves out all that a step takes beyond the "
        "median step. The last column is Tricolor's own statistic. A heap of 1 GiB or more runs "
        "once.",
        ["peer", "live MiB", "median ms", "mean ms", "p99 ms", "second half's p99 ms", "longest ms",
         "peak MiB", "least % of 10 ms", "mmu_10ms_percent"],
        [[job.peer.name, session.runner.size(job.program),
          *(results.median(job, key) for key in keys)] for job in results.runs])
    if results.runs:
        plots.shares(results, session.runner.size, session.plot_path("shares"))
