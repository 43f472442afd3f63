"""The plots, as PNG files."""
import math
from pathlib import Path
from typing import Any, Callable

from .catalog import BOEHM, PEERS, TRICOLOR, BenchError, Peer, Program
from .runner import Job, Results

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = dict(zip(PEERS, ["#0072b2", "#d55e00", "#e69f00", "#cc79a7", "#009e73", "#56b4e9"]))


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure  # type: ignore[import]
    except ImportError as error:
        raise BenchError("the plots need matplotlib (Debian's python3-matplotlib)") from error
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def new_grid(programs: list[Program]) -> tuple[Any, list[Any]]:
    """A figure with a panel for each program."""
    columns = min(4, len(programs))
    rows = math.ceil(len(programs) / columns)
    figure = new_figure(max(8, 3 * columns), 1.4 + 2 * rows)
    for place, program in enumerate(programs, 1):
        figure.add_subplot(rows, columns, place).set_title(program.name, fontsize="medium")
    return figure, figure.axes


def style(peer: Peer) -> dict[str, str]:
    return {"label": peer.name, "color": COLOURS.get(peer.name, "#888888")}


def finish(figure: Any, title: str, path: Path) -> None:
    handles = {}
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3)
        axes.set_axisbelow(True)
        handles.update({label: handle for handle, label in zip(*axes.get_legend_handles_labels())})
    figure.suptitle(f"{title}\n\n")
    figure.legend(handles.values(), handles.keys(), loc="upper center", ncol=len(handles),
                  bbox_to_anchor=(0.5, 1 - 0.3 / figure.get_figheight()), frameon=False,
                  fontsize="small")
    figure.savefig(path)


def throughput(results: Results, path: Path) -> None:
    programs = list(dict.fromkeys(job.program for job in results.runs))
    is_relative = any(job.peer == BOEHM for job in results.runs)
    figure = new_figure(max(8, 0.9 * len(programs)), 4.2)
    axes = figure.subplots()
    for place, program in enumerate(programs):
        jobs = [job for job in results.runs if job.program == program]
        for index, job in enumerate(jobs):
            height = (results.ratio(Job(program, BOEHM), job, "wall_s") if is_relative
                      else results.median(job, "wall_s"))
            axes.bar(place + (index - (len(jobs) - 1) / 2) * 0.14, height, 0.14, **style(job.peer))
    axes.set_xticks(range(len(programs)), [program.name for program in programs], fontsize="small")
    axes.set_ylabel("times as fast as Boehm" if is_relative else "seconds")
    if is_relative:
        axes.axhline(1, color="black", linewidth=0.6)
    finish(figure, "Speed (higher is better)" if is_relative else "Wall time", path)


def draw_memory(axes: Any, results: Results, jobs: list[Job]) -> None:
    for job in jobs:
        axes.plot(*zip(*results.typical_run(job).memory), **style(job.peer))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)


def memory(results: Results, path: Path) -> None:
    programs = list(dict.fromkeys(job.program for job in results.runs))
    figure, panels = new_grid(programs)
    for program, axes in zip(programs, panels):
        draw_memory(axes, results, [job for job in results.runs if job.program == program])
    figure.supxlabel("seconds")
    figure.supylabel("resident MiB")
    finish(figure, "Memory over time", path)


def stalls(results: Results, live_mib: int, path: Path) -> None:
    figure = new_figure(11, 4.4)
    tail, resident = figure.subplots(1, 2, width_ratios=[3, 2])
    for job in results.runs:
        durations, counts = zip(*results.typical_run(job, "stall_max_ms").stalls)
        shares = [sum(counts[index:]) / sum(counts) for index in range(len(counts))]
        tail.step([*durations, durations[-1]], [*shares, shares[-1] / 2], where="pre",
                  **style(job.peer))
    tail.set(xscale="log", yscale="log", xlabel="milliseconds",
             ylabel="share of steps that took this long or longer")
    tail.xaxis.set_major_formatter("{x:g}")
    draw_memory(resident, results, [job for job in results.runs if job.peer.name in PEERS])
    resident.set(xlabel="seconds", ylabel="resident MiB")
    finish(figure, f"Stalls that the program sees, with {live_mib} MiB live", path)


def shares(results: Results, size: Callable[[Program], int], path: Path) -> None:
    programs = list(dict.fromkeys(job.program for job in results.runs))
    figure = new_figure(max(7, 4.5 * len(programs)), 4.2)
    for place, program in enumerate(programs, 1):
        axes = figure.add_subplot(1, len(programs), place)
        for job in (job for job in results.runs if job.program == program):
            axes.plot(*zip(*results.typical_run(job, "share_10ms_percent").shares),
                      **style(job.peer))
        axes.set(xscale="log", ylim=(0, 100), xlabel="window, in milliseconds")
        axes.set_title(f"{size(program):,} MiB live", fontsize="medium")
        axes.xaxis.set_major_formatter("{x:g}")
    figure.supylabel("percent")
    finish(figure, "The program's least share of any window (higher is better)", path)


def time_against_memory(results: Results, path: Path) -> None:
    """Joins each collector's settings by a line, and rings its default."""
    programs = list(dict.fromkeys(job.program for job in results.runs))
    figure, panels = new_grid(programs)
    for program, axes in zip(programs, panels):
        for peer in (TRICOLOR, BOEHM):
            points = {job.peer: (results.median(job, "peak_mib"), results.median(job, "wall_s"))
                      for job in results.runs
                      if job.program == program and job.peer.family is peer.family}
            if points:
                axes.plot(*zip(*sorted(points.values())), marker=".", **style(peer))
                axes.plot(*points[peer], "o", markersize=9, fillstyle="none", color="black",
                          label="default")
        axes.set(xlim=(0, 1.1 * axes.get_xlim()[1]), ylim=(0, 1.1 * axes.get_ylim()[1]))
    figure.supxlabel("peak MiB")
    figure.supylabel("seconds")
    finish(figure, "Time against memory (lower and further left is better)", path)
