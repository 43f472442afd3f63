"""Reads the file that TRICOLOR_OPTIONS=stats=FILE writes."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .records import Position
from .text import InputError, counted, decode, read_bytes


@dataclass(frozen=True)
class Counter:
    """How often one emitted barrier ran."""

    position: Position
    function: str
    kind: str
    count: int


@dataclass(frozen=True)
class Stats:
    cycles_minor: int
    cycles_major: int
    pauses: int
    pause_p50_us: float
    pause_p99_us: float
    pause_max_us: float
    counters: list[Counter]

    def facts(self) -> list[tuple[str, str]]:
        """The run as labelled phrases."""
        facts = [("cycles", f"{self.cycles_minor:,} minor, {self.cycles_major:,} major"),
                 ("pauses", self._describe_pauses())]
        if self.counters:
            executed = sum(counter.count for counter in self.counters)
            facts.append(("executed", counted(executed, "barrier")))
        return facts

    def _describe_pauses(self) -> str:
        if not self.pauses:
            return "none"
        return (f"{self.pauses:,}: median {_duration(self.pause_p50_us)}, "
                f"99th percentile {_duration(self.pause_p99_us)}, "
                f"longest {_duration(self.pause_max_us)}")


def _duration(microseconds: float) -> str:
    return f"{microseconds:.0f} us" if microseconds < 1000 else f"{microseconds / 1000:,.1f} ms"


def read_stats(path: Path) -> Stats:
    text = decode(read_bytes(path))
    if not text.strip():
        raise InputError(f"{path} is empty; stats are written when the program exits normally")
    try:
        return _stats(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not a stats file: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a stats file: {error}") from error


def _stats(fields: Any) -> Stats:
    minor, major, pauses = (_count(fields, k) for k in ("cycles_minor", "cycles_major", "pauses"))
    median, p99, longest = (_amount(fields, f"pause_{k}_us") for k in ("p50", "p99", "max"))
    sites = _field(fields, "sites", list, "a list") if "sites" in fields else []
    return Stats(minor, major, pauses, median, p99, longest, [_counter(site) for site in sites])


def _counter(site: Any) -> Counter:
    file, function, kind = (_field(site, k, str, "a string") for k in ("file", "function", "kind"))
    position = Position(file, _count(site, "line"), _count(site, "column"))
    return Counter(position, function, kind, _count(site, "count"))


def _field(fields: Any, key: str, kind: type | tuple[type, ...], description: str) -> Any:
    if not isinstance(fields, dict) or key not in fields:
        raise ValueError(f'"{key}" is missing')
    if not isinstance(fields[key], kind) or isinstance(fields[key], bool):
        raise ValueError(f'"{key}" is not {description}')
    return fields[key]


def _amount(fields: Any, key: str) -> float:
    value: float = _field(fields, key, (int, float), "a number")
    if not 0 <= value < 2**64:
        raise ValueError(f'"{key}" is out of range')
    return value


def _count(fields: Any, key: str) -> int:
    _field(fields, key, int, "a whole number")
    return int(_amount(fields, key))
