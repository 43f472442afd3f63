"""The sections that set Tricolor's default configuration beside its peers."""
from typing import Optional

from . import plots
from .catalog import (BOEHM, CROWDS, EMPTY, EXPOSED, GO, IDLE, LANGUAGES, LARGE_STALL, MALLOC,
                      MIMALLOC, PROGRAMS, STALL, TRICOLOR, Peer, Program)
from .report import Cell, Session, geometric_mean
from .runner import Job, Results

MEAN = "geometric mean, Duktape aside"


def over_boehm(results: Results, job: Job, key: str) -> Optional[float]:
    return results.ratio(job, Job(job.program, BOEHM, job.pinned), key)


def speed_up(results: Results, job: Job) -> Optional[float]:
    return results.ratio(Job(job.program, BOEHM, job.pinned), job, "wall_s")


def in_mean(results: Results, peer: Peer) -> list[Job]:
    return [job for job in results.runs if job.peer == peer and job.program.name != "duktape"]


def least_speed_up(results: Results) -> Optional[float]:
    ratios = [speed_up(results, job) for job in results.runs if job.peer == TRICOLOR]
    return min(filter(None, ratios), default=None)


def ratio_table(session: Session, results: Results) -> None:
    def row(name: str, peer: Peer, jobs: list[Job]) -> list[Cell]:
        return [name, peer.name, len(jobs), geometric_mean(speed_up(results, job) for job in jobs),
                *(geometric_mean(over_boehm(results, job, key) for job in jobs)
                  for key in ("cpu_s", "peak_mib"))]

    if BOEHM in session.peers:
        session.table("Against Boehm", "Each peer's mean covers the programs that it can run.",
                      ["", "peer", "programs", "times as fast", "CPU ratio", "memory ratio"],
                      [row(MEAN, peer, in_mean(results, peer)) for peer in session.peers
                       if peer != BOEHM and in_mean(results, peer)])


def duel_table(session: Session, results: Results, title: str, note: str, ours: list[Job]) -> None:
    def row(job: Job) -> list[Cell]:
        theirs = Job(job.program, BOEHM)
        return [job.program.name, results.median(job, "wall_s"), results.median(theirs, "wall_s"),
                speed_up(results, job), over_boehm(results, job, "cpu_s"),
                results.median(job, "peak_mib"), over_boehm(results, job, "peak_mib"),
                results.median(job, "pause_max_ms"), results.median(theirs, "pause_max_ms")]

    session.table(title, note,
                  ["program", "Tricolor s", "Boehm s", "times as fast", "CPU ratio", "peak MiB",
                   "memory ratio", "longest pause ms", "Boehm's ms"], [*map(row, ours)])


def throughput(session: Session) -> None:
    jobs = [Job(program, peer) for program in session.programs for peer in session.peers]
    results = session.keep("throughput", session.runner.measure(jobs))
    session.table(
        "Throughput", "Ratios are to Boehm. Tricolor's pauses include its assists; Boehm's leave "
        "out its lazy sweeping.",
        ["program", "peer", "wall s", "times as fast", "CPU s", "CPU ratio", "peak MiB",
         "memory ratio", "p99 pause ms", "longest ms"],
        [[job.program.name, job.peer.name, results.median(job, "wall_s"), speed_up(results, job),
          results.median(job, "cpu_s"), over_boehm(results, job, "cpu_s"),
          results.median(job, "peak_mib"), over_boehm(results, job, "peak_mib"),
          results.median(job, "pause_p99_ms"), results.median(job, "pause_max_ms")]
         for job in results.runs])
    ratio_table(session, results)

    ours, trees = in_mean(results, TRICOLOR), PROGRAMS["trees"]
    session.target("times as fast as Boehm, mean",
                   geometric_mean(speed_up(results, job) for job in ours), least=2.5)
    session.target("times as fast as Boehm, worst program", least_speed_up(results), least=1)
    session.target("peak memory over Boehm's, mean",
                   geometric_mean(over_boehm(results, job, "peak_mib") for job in ours), most=1.2)
    session.target("trees: times as fast as mimalloc",
                   results.ratio(Job(trees, MIMALLOC), Job(trees, TRICOLOR), "wall_s"), least=1)
    pauses = (results.median(Job(program, TRICOLOR), "pause_p99_ms")
              for program in session.programs)
    session.target("p99 pause in ms, worst program", max(filter(None, pauses), default=None),
                   most=1)
    if results.runs:
        plots.throughput(results, session.plot_path("throughput"))
        plots.memory(results, session.plot_path("memory"))


def stalls(session: Session) -> None:
    idle = Job(IDLE, Peer("idle loop", MALLOC.family))
    usual, large = Job(STALL, TRICOLOR), Job(LARGE_STALL, TRICOLOR)
    results = session.runner.measure([*(Job(STALL, peer) for peer in session.peers), idle])
    plots.stalls(results, session.runner.size(STALL), session.plot_path("stalls"))
    if TRICOLOR in session.peers:
        results.runs.update(session.runner.measure([large], repetitions=1).runs)
    session.keep("stalls", results)

    keys = ["stall_p99_ms", "stall_p999_ms", "stall_max_ms", "pause_p99_ms", "pause_max_ms",
            "wall_s", "cpu_s", "peak_mib"]
    session.table(
        "Stalls", "A step replaces one tree of 63 nodes, and the program times it. Pauses are as "
        "the collector reports them. The largest heap runs once.",
        ["peer", "live MiB", "p99 step ms", "p99.9 step ms", "longest step ms", "p99 pause ms",
         "longest pause ms", "wall s", "CPU s", "peak MiB"],
        [[job.peer.name, None if job == idle else session.runner.size(job.program),
          *(results.median(job, key) for key in keys)] for job in results.runs])
    session.target("Boehm's longest stall over ours",
                   results.ratio(Job(STALL, BOEHM), usual, "stall_max_ms"), least=50)
    session.target("Go's longest stall over ours",
                   results.ratio(Job(STALL, GO), usual, "stall_max_ms"), least=1)
    session.target("p99 pause in ms, stall test", results.median(usual, "pause_p99_ms"), most=1)
    session.target("p99 pause, ten times the live heap over once",
                   results.ratio(large, usual, "pause_p99_ms"), most=2)


def languages(session: Session) -> None:
    programs = session.pick(LANGUAGES.values())
    results = session.keep("languages", session.runner.measure(
        Job(program, peer) for program in programs for peer in session.rivals))
    ours = [Job(program, TRICOLOR) for program in programs]
    duel_table(session, results, "C++, Nim and Crystal", "Both collectors get the same source, "
               "LLVM and flags. For Nim that includes LTO; for Crystal, the same bitcode.", ours)
    session.target("other languages: times as fast as Boehm, mean",
                   geometric_mean(speed_up(results, job) for job in ours), least=2)
    session.target("other languages: times as fast as Boehm, worst program",
                   least_speed_up(results), least=1)
    session.target("other languages: peak memory over Boehm's, mean",
                   geometric_mean(over_boehm(results, job, "peak_mib") for job in ours), most=1.2)


def exposed(session: Session) -> None:
    results = session.keep("exposed",
                           session.runner.measure(Job(EXPOSED, peer) for peer in session.rivals))
    ours = Job(EXPOSED, TRICOLOR)
    duel_table(session, results, "Exposed objects", f"{session.runner.size(EXPOSED):,} objects are "
               "linked by a library that gcc built, so the collector scans them again.", [ours])
    session.target("exposed objects: times as fast as Boehm", speed_up(results, ours), least=1)


def one_core(session: Session) -> None:
    jobs = [Job(program, peer, True) for program in session.programs for peer in session.rivals]
    results = session.keep("one-core", session.runner.measure(jobs))

    def row(program: Program) -> list[Cell]:
        ours, theirs = Job(program, TRICOLOR, True), Job(program, BOEHM, True)
        return [program.name, results.median(ours, "wall_s"), results.median(theirs, "wall_s"),
                speed_up(results, ours), results.median(ours, "pause_p99_ms")]

    mean = geometric_mean(speed_up(results, job) for job in in_mean(results, TRICOLOR))
    session.table("Pinned to one core", "",
                  ["program", "Tricolor s", "Boehm s", "times as fast", "Tricolor's p99 pause ms"],
                  [*map(row, session.programs), [MEAN, None, None, mean, None]] if jobs else [])
    session.target("one core: times as fast as Boehm, mean", mean, least=1)
    session.target("one core: times as fast as Boehm, worst program", least_speed_up(results),
                   least=1)


def idle_threads(session: Session) -> None:
    jobs = [Job(program, peer) for program in CROWDS for peer in session.rivals]
    results = session.keep("idle-threads", session.runner.measure(jobs))
    session.table("Idle threads", "One thread allocates. The others wake ten times a second.",
                  ["peer", "idle threads", "wall s", "p99 pause ms", "longest pause ms"],
                  [[job.peer.name, session.runner.size(job.program) - 1,
                    *(results.median(job, key)
                      for key in ("wall_s", "pause_p99_ms", "pause_max_ms"))] for job in jobs])


def start_up(session: Session) -> None:
    jobs = [Job(EMPTY, peer) for peer in session.rivals]
    results = session.keep("start-up",
                           session.runner.measure(jobs, 10 * session.runner.repetitions))
    figures = {job.peer: (1000 * (results.median(job, "wall_s") or 0),
                          results.median(job, "peak_mib") or 0) for job in jobs}
    session.table("Start-up and exit", "A program that allocates one object, run ten times as "
                  "often as the others.", ["peer", "wall ms", "peak MiB"],
                  [[peer.name, *pair] for peer, pair in figures.items()])
    if len(figures) == 2:
        ours, theirs = figures[TRICOLOR], figures[BOEHM]
        session.target("start-up: ms more than Boehm", ours[0] - theirs[0], most=1)
        session.target("start-up: MiB more than Boehm", ours[1] - theirs[1], most=2)
