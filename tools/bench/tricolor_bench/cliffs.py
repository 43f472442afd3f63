"""Programs that do one thing at a large scale, where a collector's cost may jump."""
from dataclasses import replace

from .catalog import BOEHM, CLIFFS, TRICOLOR, Program
from .report import Cell, Session
from .runner import Job, Results

SCALE, PATIENCE_S = 10, 20
# What is most telling about a program, beside its time and memory.
FIGURES = {"files": ("most_open", "files open at most"),
           "finalizers": ("pause_max_ms", "longest pause ms"),
           "fibers": ("pause_max_ms", "longest pause ms"),
           "copies": ("pause_max_ms", "longest pause ms"),
           "spike": ("idle_mib", "MiB kept while idle")}


def enlarged(program: Program) -> Program:
    return replace(program, size=SCALE * program.size, tiny_size=SCALE * program.tiny_size)


def cost_row(session: Session, results: Results, program: Program) -> list[Cell]:
    ours, theirs = Job(program, TRICOLOR), Job(program, BOEHM)
    growth = results.ratio(ours, Job(CLIFFS[program.name], TRICOLOR), "cpu_s")
    return [program.name, session.runner.size(program), results.median(ours, "cpu_s"),
            results.ratio(ours, theirs, "cpu_s"), results.median(ours, "peak_mib"),
            results.ratio(ours, theirs, "peak_mib"),
            None if program == CLIFFS[program.name] else growth]


def figure_row(session: Session, results: Results, program: Program) -> list[Cell]:
    key, label = FIGURES[program.name]
    return [program.name, session.runner.size(program), label,
            *(results.median(Job(program, peer), key) for peer in (TRICOLOR, BOEHM))]


def set_targets(session: Session, results: Results, large: list[Program]) -> None:
    for key, label, most in (("cpu_s", "CPU time", 2), ("peak_mib", "peak memory", 3)):
        ratios = [(ratio, program.name) for program in large
                  if (ratio := results.ratio(Job(program, TRICOLOR), Job(program, BOEHM), key))]
        if ratios:
            ratio, name = max(ratios)
            session.target(f"cliffs: {label} over Boehm's, worst ({name})", ratio, most=most)
    if TRICOLOR in session.peers:
        session.target("cliffs: runs that failed",
                       sum(job.peer == TRICOLOR for job in results.failures), most=0)


def cliffs(session: Session) -> None:
    usual = session.pick(CLIFFS.values())
    programs = [sized for program in usual for sized in (program, enlarged(program))]
    if not programs:
        return
    results = session.keep("cliffs", session.runner.attempt(
        (Job(program, peer) for program in programs for peer in session.rivals), PATIENCE_S))
    session.table(
        "Cliffs", "Each program runs once at a usual size, and once at ten times that. Ratios are "
        "to Boehm, which has no fibers and cannot take so many root ranges.",
        ["program", "size", "CPU s", "CPU ratio", "peak MiB", "memory ratio",
         "CPU over the usual size's"],
        [cost_row(session, results, program) for program in programs])
    session.table("What the cliffs' programs see", "",
                  ["program", "size", "measure", "Tricolor", "Boehm"],
                  [figure_row(session, results, program) for program in programs
                   if program.name in FIGURES])
    session.table("Runs that failed", "", ["program", "size", "peer", "last words"],
                  [[job.program.name, session.runner.size(job.program), job.peer.name, words]
                   for job, words in results.failures.items()])
    set_targets(session, results, programs[1::2])
