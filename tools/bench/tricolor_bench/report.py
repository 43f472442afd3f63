"""Collects tables and measurements, and writes them as Markdown and JSON."""
import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Iterable, Optional, Sequence, Union

from .catalog import BOEHM, PROGRAMS, TRICOLOR, Peer, Program
from .runner import Results, Runner

Cell = Union[str, float, None]


def show(cell: Cell) -> str:
    """Numbers get three significant digits; whole numbers and large ones are exact."""
    if cell is None:
        return "-"
    if isinstance(cell, str):
        return cell
    if cell >= 100 or cell == int(cell):
        return f"{cell:,.0f}"
    return f"{cell:.{2 - math.floor(math.log10(abs(cell)))}f}"


def geometric_mean(values: Iterable[Optional[float]]) -> Optional[float]:
    logs = [math.log(value) for value in values if value]
    return math.exp(sum(logs) / len(logs)) if logs else None


@dataclass
class Table:
    title: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def markdown(self) -> str:
        lines = [list(self.columns), *([show(cell) for cell in row] for row in self.rows)]
        widths = [max(4, *map(len, column)) for column in zip(*lines)]
        is_text = [any(isinstance(cell, str) for cell in column) for column in zip(*self.rows)]
        lines.insert(1, ["-" * width if text else "-" * (width - 1) + ":"
                         for width, text in zip(widths, is_text)])
        body = ["| " + " | ".join(cell.ljust(width) if text else cell.rjust(width)
                                  for cell, width, text in zip(line, widths, is_text)) + " |"
                for line in lines]
        return "\n\n".join(filter(None, [f"## {self.title}", self.note, "\n".join(body)]))


@dataclass
class Session:
    """What was asked for, and what has been measured so far."""
    runner: Runner
    named: list[str]  # the programs that were asked for, if not all
    peers: list[Peer]
    live_sizes: list[int]
    folder: Path
    machine: str
    tables: list[Table] = field(default_factory=list)
    targets: list[Sequence[Cell]] = field(default_factory=list)
    measurements: list[dict[str, Any]] = field(default_factory=list)
    plots: list[str] = field(default_factory=list)

    def pick(self, programs: Iterable[Program], usual: Sequence[str] = ()) -> list[Program]:
        """Those of `programs` that were named; or else the usual ones, or else all."""
        names = self.named or usual
        return [program for program in programs if not names or program.name in names]

    @property
    def programs(self) -> list[Program]:
        return self.pick(PROGRAMS.values())

    @property
    def rivals(self) -> list[Peer]:
        return [peer for peer in (TRICOLOR, BOEHM) if peer in self.peers]

    def table(self, title: str, note: str, columns: Sequence[str],
              rows: Sequence[Sequence[Cell]]) -> None:
        if rows:
            self.tables.append(Table(title, note, columns, rows))

    def target(self, name: str, value: Optional[float], least: Optional[float] = None,
               most: Optional[float] = None) -> None:
        """Does nothing if the peers that the value needs were left out."""
        if value is None:
            return
        is_met = (least is None or value >= least) and (most is None or value <= most)
        goal = f"at most {most:g}" if least is None else f"at least {least:g}"
        self.targets.append([name, goal, value, "met" if is_met else "missed"])

    def keep(self, section: str, results: Results) -> Results:
        for job, runs in results.runs.items():
            self.measurements.append({
                "section": section, "program": job.program.name, "peer": job.peer.name,
                "size": self.runner.size(job.program), "pinned": job.pinned,
                "medians": {key: results.median(job, key) for key in runs[0].numbers},
                "runs": [asdict(run) for run in runs]})
        return results

    def plot_path(self, name: str) -> Path:
        self.plots.append(name)
        return self.folder / f"{name}.png"

    def write(self) -> str:
        """Writes both files, and returns the tables as text."""
        tables = list(self.tables)
        if self.targets:
            tables.append(Table("Targets", "", ["measure", "target", "measured", "result"],
                                self.targets))
        data = {"machine": self.machine, "tables": [asdict(table) for table in tables],
                "measurements": self.measurements}
        (self.folder / "results.json").write_text(json.dumps(data) + "\n")
        text = "\n\n".join(["# Benchmark", self.machine, *(table.markdown() for table in tables)])
        images = "".join(f"\n\n![{name}]({name}.png)" for name in self.plots)
        (self.folder / "results.md").write_text(text + images + "\n")
        return text
