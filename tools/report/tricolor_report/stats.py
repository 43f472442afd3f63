"""Reads the file that TRICOLOR_OPTIONS=stats=FILE writes."""
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .fields import amount, count, items, parse_json, string
from .records import Position
from .text import InputError, counted, decode, duration, read_bytes, size

# A file from an older runtime may lack these.
_OPTIONAL = ("bytes_allocated", "heap_peak_bytes", "bytes_exposed", "mmu_10ms_percent")


@dataclass(frozen=True)
class Counter:
    """How often one emitted barrier ran."""

    position: Position
    function: str
    kind: str
    count: int


@dataclass(frozen=True)
class Exposure:
    """What one call handed to code that the pass never saw."""

    callee: str
    module: str
    offset: int  # of the return address
    objects: int
    bytes: int


@dataclass(frozen=True)
class Stats:
    path: Path
    program: str  # empty if the file does not say
    cycles_minor: int
    cycles_major: int
    pauses: int
    pause_p50_us: float
    pause_p99_us: float
    pause_max_us: float
    others: dict[str, float]
    counters: list[Counter]
    exposures: list[Exposure]

    def facts(self) -> list[tuple[str, str]]:
        """The run as labelled phrases."""
        facts = [("cycles", f"{self.cycles_minor:,} minor, {self.cycles_major:,} major"),
                 ("pauses", self._describe_pauses())]
        if self.counters:
            executed = sum(counter.count for counter in self.counters)
            facts.append(("executed", counted(executed, "barrier")))
        return facts

    def details(self) -> list[tuple[str, str]]:
        """More phrases, for where there is room."""
        details, others = [], self.others
        if "mmu_10ms_percent" in others:
            details.append(("share", f"the program had at least {others['mmu_10ms_percent']:.0f}% "
                                     "of any 10 ms"))
        if "bytes_allocated" in others and "heap_peak_bytes" in others:
            details.append(("memory", f"{size(others['bytes_allocated'])} allocated, in a heap of "
                                      f"at most {size(others['heap_peak_bytes'])}"))
        if others.get("bytes_exposed"):
            details.append(("exposed", f"{size(others['bytes_exposed'])} of live objects, which "
                                       "every cycle scans again"))
        return details

    def _describe_pauses(self) -> str:
        if not self.pauses:
            return "none"
        return (f"{self.pauses:,}: median {duration(self.pause_p50_us)}, "
                f"99th percentile {duration(self.pause_p99_us)}, "
                f"longest {duration(self.pause_max_us)}")


def read_stats(path: Path) -> Stats:
    text = decode(read_bytes(path))
    if not text.strip():
        raise InputError(f"{path} is empty; stats are written when the program exits normally")
    return parse_json(path, text, "stats", lambda fields: _stats(path, fields))


def _stats(path: Path, fields: Any) -> Stats:
    if isinstance(fields, list):
        raise ValueError("it is a list; give a trace with --trace")
    minor, major, pauses = (count(fields, k) for k in ("cycles_minor", "cycles_major", "pauses"))
    median, p99, longest = (amount(fields, f"pause_{k}_us") for k in ("p50", "p99", "max"))
    program = string(fields, "program") if "program" in fields else ""
    return Stats(path, program, minor, major, pauses, median, p99, longest,
                 {key: amount(fields, key) for key in _OPTIONAL if key in fields},
                 [_counter(site) for site in items(fields, "sites")],
                 [_exposure(call, program) for call in items(fields, "exposures")])


def _counter(site: Any) -> Counter:
    file, function, kind = (string(site, key) for key in ("file", "function", "kind"))
    position = Position(file, count(site, "line"), count(site, "column"))
    return Counter(position, function, kind, count(site, "count"))


def _exposure(call: Any, program: str) -> Exposure:
    return Exposure(string(call, "callee"), string(call, "module") or program,
                    *(count(call, key) for key in ("offset", "objects", "bytes")))
