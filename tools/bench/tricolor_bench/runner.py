"""Runs jobs in alternation, checks their outputs and keeps their measurements."""
import json
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Iterable, Optional

from . import steps
from .builder import Builder
from .catalog import BenchError, Family, Peer, Program

Histogram = list[tuple[float, int]]  # (milliseconds, count), shortest first
SLOW_TO_BUILD = ("duktape", "records.cr", "trees.cr")


@dataclass(frozen=True)
class Job:
    program: Program
    peer: Peer
    pinned: bool = False

    def __str__(self) -> str:
        return f"{self.program.name} under {self.peer.name}{' on one core' * self.pinned}"


@dataclass
class Run:
    numbers: dict[str, float]
    memory: list[tuple[float, float]]  # (seconds, resident MiB)
    stalls: Histogram
    shares: list[tuple[float, float]]  # (a window in milliseconds, the program's least share of it)


@dataclass
class Results:
    runs: dict[Job, list[Run]] = field(default_factory=dict)
    failures: dict[Job, str] = field(default_factory=dict)

    def median(self, job: Job, key: str) -> Optional[float]:
        values = [run.numbers[key] for run in self.runs.get(job, []) if key in run.numbers]
        return statistics.median(values) if values else None

    def ratio(self, above: Job, below: Job, key: str) -> Optional[float]:
        return divide(self.median(above, key), self.median(below, key))

    def typical_run(self, job: Job, key: str = "wall_s") -> Run:
        runs = sorted(self.runs[job], key=lambda run: run.numbers[key])
        return runs[len(runs) // 2]


def divide(above: Optional[float], below: Optional[float]) -> Optional[float]:
    return above / below if above is not None and below else None


def parse_histogram(text: str, label: str) -> Histogram:
    rows = (line.split() for line in text.splitlines() if line.startswith(f"{label} "))
    return [(int(ns) / 1e6, int(count)) for _, ns, count in rows]


def percentile(histogram: Histogram, fraction: float) -> float:
    remaining = fraction * sum(count for _, count in histogram)
    for duration, count in histogram:
        remaining -= count
        if remaining <= 0:
            return duration
    return histogram[-1][0]


def summarise(histogram: Histogram, label: str) -> dict[str, float]:
    if not histogram:
        return {}
    return {f"{label}_p99_ms": percentile(histogram, 0.99),
            f"{label}_p999_ms": percentile(histogram, 0.999),
            f"{label}_max_ms": histogram[-1][0]}


def parse_figures(text: str) -> dict[str, float]:
    rows = (line.split() for line in text.splitlines() if line.startswith("figure "))
    return {name: float(value) for _, name, value in rows}


def read_stats(path: Path) -> dict[str, float]:
    stats = json.loads(path.read_text())
    numbers = {key: value for key, value in stats.items() if isinstance(value, (int, float))}
    for name in ("pause_p99", "pause_max"):
        numbers[f"{name}_ms"] = numbers.pop(f"{name}_us") / 1000
    return numbers


def read_run(measured: dict[str, Any], reported: str) -> Run:
    """Joins what was measured from outside to what the program wrote on its standard error."""
    memory = measured.pop("memory")
    stalls = parse_histogram(reported, "stall")
    request_figures, shares = steps.read_requests(reported)
    numbers = (measured | summarise(stalls, "stall") | parse_figures(reported) | request_figures
               | summarise(parse_histogram(reported, "pause"), "pause"))
    return Run(numbers, memory, stalls, shares)


def show_progress(text: str, lasting: bool = False) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{text}", end="\n" * lasting, file=sys.stderr, flush=True)
    else:
        print(text, file=sys.stderr, flush=True)


class RunFailed(BenchError):
    def __init__(self, message: str, last_words: str) -> None:
        super().__init__(message)
        self.last_words = last_words


@dataclass
class Runner:
    builder: Builder
    repetitions: int
    tiny: bool
    timeout: float
    options: str
    outputs: dict[Program, tuple[Job, str]] = field(default_factory=dict)

    def size(self, program: Program) -> int:
        return program.tiny_size if self.tiny else program.size

    def measure(self, wanted: Iterable[Job], repetitions: Optional[int] = None) -> Results:
        """Every round runs each job once, and every other round goes backwards, so that a drift in
        the machine's speed falls on all peers alike."""
        jobs = [job for job in wanted if job.peer.can_run(job.program)]
        binaries = self.build(jobs)
        results = Results({job: [] for job in jobs})
        order = [job for turn in range(repetitions or self.repetitions)
                 for job in (reversed(jobs) if turn % 2 else jobs) if turn % job.peer.stride == 0]
        for number, job in enumerate(order, 1):
            show_progress(f"  run {number}/{len(order)}: {job}")
            results.runs[job].append(self.run(job, binaries[job]))
        return results

    def attempt(self, wanted: Iterable[Job], timeout: float) -> Results:
        """Runs each job once. One that fails or takes too long is a result too."""
        jobs = [job for job in wanted if job.peer.can_run(job.program)]
        binaries, results = self.build(jobs), Results()
        impatient = replace(self, timeout=min(self.timeout, timeout))
        for number, job in enumerate(jobs, 1):
            show_progress(f"  run {number}/{len(jobs)}: {job}")
            try:
                results.runs[job] = [impatient.run(job, binaries[job])]
            except RunFailed as failure:
                results.failures[job] = failure.last_words
        return results

    def build(self, jobs: list[Job]) -> dict[Job, Path]:
        show_progress(f"  building {len(jobs)} programs")
        # The slowest go first, so that they overlap.
        jobs = sorted(jobs, key=lambda job: job.program.name not in SLOW_TO_BUILD)
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            binaries = pool.map(
                lambda job: self.builder.build(job.program, job.peer, self.size(job.program)), jobs)
            return dict(zip(jobs, binaries))

    def environment(self, peer: Peer) -> dict[str, str]:
        """No peer is tuned by a variable that the caller happens to have set."""
        tuning = ("GC_", "GOGC", "GOMEMLIMIT", "GOMAXPROCS", "MIMALLOC_", "MALLOC_", "TRICOLOR_")
        result = {key: value for key, value in os.environ.items() if not key.startswith(tuning)}
        result.update(peer.environment)
        if peer.family is Family.TRICOLOR:
            options = ["stats=stats.json", self.options, peer.options]
            result["TRICOLOR_OPTIONS"] = ",".join(filter(None, options))
        return result

    def run(self, job: Job, binary: Path) -> Run:
        pin = ["taskset", "-c", str(max(os.sched_getaffinity(0)))] if job.pinned else []
        command = [*pin, str(self.builder.measurer()), str(self.timeout), "measured.json",
                   str(binary), str(self.size(job.program))]
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(command, cwd=folder, env=self.environment(job.peer),
                                  capture_output=True, text=True, errors="replace")
            if done.returncode:
                said = [line for line in done.stderr.splitlines() if not line.startswith("pause ")]
                last = said[-1].rpartition("/")[2] if said else f"status {done.returncode}"
                raise RunFailed(f"{job} failed with status {done.returncode}: "
                                f"{binary} {command[-1]}\n{done.stdout}{done.stderr}", last)
            numbers = json.loads(Path(folder, "measured.json").read_text())
            if job.peer.family is Family.TRICOLOR:
                numbers.update(read_stats(Path(folder, "stats.json")))
        self.check_output(job, done.stdout)
        return read_run(numbers, done.stderr)

    def check_output(self, job: Job, output: str) -> None:
        first, expected = self.outputs.setdefault(job.program, (job, output))
        if output != expected:
            raise BenchError(f"{job} printed {output!r}, but {first} printed {expected!r}")
