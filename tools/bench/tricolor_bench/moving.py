"""What moving objects gains and costs, for the programs that are also typed code."""
from .catalog import BOEHM, FRAGMENT, TYPED, variant
from .report import Cell, Session, geometric_mean
from .runner import Job, divide

STILL, MOVING = (variant("refs=typed", f"moving={value}") for value in ("off", "on"))
MOVING_ALL = variant("refs=typed", "moving=on", options="move=all")


def fragmentation(session: Session) -> None:
    peers = [MOVING, STILL, *([BOEHM] if BOEHM in session.peers else [])]
    results = session.keep("moving",
                           session.runner.measure((Job(FRAGMENT, peer) for peer in peers), 1))
    sizes = {job.peer.name: [results.median(job, key) for key in ("live_mib", "resident_mib")]
             for job in results.runs}
    session.table("Fragmentation", f"One in sixteen of {session.runner.size(FRAGMENT)} MiB of "
                  "small objects survives.", ["collector", "live MiB", "resident MiB", "ratio"],
                  [[name, live, resident, divide(resident, live)]
                   for name, (live, resident) in sizes.items()])


def moving(session: Session) -> None:
    fragmentation(session)
    programs = session.pick(TYPED)
    results = session.keep("moving", session.runner.measure(
        Job(program, peer) for program in programs for peer in (STILL, MOVING, MOVING_ALL)))
    costs = {program: results.ratio(Job(program, MOVING), Job(program, STILL), "wall_s")
             for program in programs}
    rows: list[list[Cell]] = [
        [program.name, cost, divide(results.median(Job(program, MOVING_ALL), "bytes_moved"), 2**20),
         *(results.median(Job(program, MOVING_ALL), key)
           for key in ("pause_p99_ms", "pause_max_ms"))] for program, cost in costs.items()]
    if rows:
        rows.append(["geometric mean", geometric_mean(costs.values()), None, None, None])
    session.table("Moving", "The first figure is for `moving=on` against `off`. The others are for "
                  "`move=all`, which moves all that can move in every major cycle.",
                  ["program", "time ratio", "MiB moved", "p99 pause ms", "longest pause ms"], rows)
