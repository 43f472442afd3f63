"""The sections that help to choose among Tricolor's own settings."""
from typing import Optional

from .catalog import PROGRAMS, SHARING, Program, variant
from .report import Cell, Session
from .runner import Job, divide

BARRIERS = ["card", "dijkstra", "steele", "yuasa", "hybrid", "none"]
CARD_SIZES = [64, 128, 512, 4096]


def programs(session: Session, *usual: str) -> list[Program]:
    return session.pick(PROGRAMS.values(), usual)


def scaled(value: Optional[float], factor: float) -> Optional[float]:
    return None if value is None else value * factor


def barriers(session: Session) -> None:
    # Counting and verifying slow a program down, so they get a run of their own.
    pairs = {(program.name, barrier): (
        Job(program, variant(f"barrier={barrier}")),
        Job(program, variant(f"barrier={barrier}", "count=on", options="verify=1")))
        for program in programs(session, "splay", "lru") for barrier in BARRIERS}
    timed = session.keep("barriers", session.runner.measure(job for job, _ in pairs.values()))
    counted = session.keep("barriers",
                           session.runner.measure((job for _, job in pairs.values()), 1))

    def floating(job: Job) -> Optional[float]:
        total, cycles = (counted.median(job, key) for key in ("bytes_floating", "cycles_major"))
        return scaled(divide(total, cycles), 1 / 1024)

    session.table(
        "Barriers", "Floating garbage is what a major cycle marked although it was dead at the "
        "end. It and the count come from one more run, with `count=on` and `verify=1`.",
        ["program", "barrier", "wall s", "CPU s", "peak MiB", "longest pause ms",
         "floating KiB a cycle", "barriers executed"],
        [[*names,
          *(timed.median(plain, key) for key in ("wall_s", "cpu_s", "peak_mib", "pause_max_ms")),
          floating(checked), counted.median(checked, "barriers_executed")]
         for names, (plain, checked) in pairs.items()])


def card_sizes(session: Session) -> None:
    jobs = {Job(program, variant(f"card-size={size}")): size
            for program in programs(session, "splay", "lru") for size in CARD_SIZES}
    results = session.keep("cards", session.runner.measure(jobs))

    def row(job: Job) -> list[Cell]:
        scanned, useless = (results.median(job, key) for key in ("cards_scanned", "cards_useless"))
        return [job.program.name, jobs[job], results.median(job, "wall_s"), scanned,
                scaled(divide(useless, scanned), 100), scaled(useless, jobs[job] / (1 << 20))]

    session.table("Card size", "",
                  ["program", "card bytes", "wall s", "cards scanned", "useless %", "useless MiB"],
                  [row(job) for job in jobs])


def timing_table(session: Session, section: str, title: str, note: str, jobs: list[Job]) -> None:
    results = session.keep(section, session.runner.measure(jobs))
    keys = ("wall_s", "cpu_s", "peak_mib", "pause_max_ms")
    session.table(title, note,
                  ["program", "setting", "wall s", "CPU s", "peak MiB", "longest pause ms"],
                  [[job.program.name, job.peer.name, *(results.median(job, key) for key in keys)]
                   for job in jobs])


def conditional_marks(session: Session) -> None:
    timing_table(session, "conditional", "Conditional card marks",
                 "In `sharing`, two threads mark cards that lie on one cache line.",
                 [Job(program, variant(f"conditional={value}"))
                  for program in [SHARING, *programs(session, "lru")] for value in ("off", "on")])


def marking_order(session: Session) -> None:
    timing_table(session, "order", "Marking order", "",
                 [Job(program, variant(options=f"order={order}"))
                  for program in programs(session, "trees", "splay")
                  for order in ("depth", "breadth")])
