"""Reads the file that TRICOLOR_OPTIONS=trace=FILE writes. Times are in microseconds."""
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .fields import amount, count, items, parse_json, string
from .text import InputError, decode, read_bytes

_CYCLES_THREAD = 0
_MARKER_TASKS = {"mark", "relocate"}  # these run beside the program
_STOPS = {"pause", "forced pause"}  # one thread records these, and all wait
_WINDOW, _SHORT_WINDOW, _MOST_WINDOWS = 10_000, 1000, 100_000


@dataclass(frozen=True, order=True)
class Span:
    start: float
    length: float
    name: str
    thread: int

    @property
    def end(self) -> float:
        return self.start + self.length


@dataclass(frozen=True, order=True)
class HeapSize:
    time: float
    used: float
    marked: float


@dataclass
class Trace:
    pauses: list[Span] = field(default_factory=list)
    cycles: list[Span] = field(default_factory=list)
    heap: list[HeapSize] = field(default_factory=list)
    end: float = 0

    def pauses_by_kind(self) -> list[tuple[str, list[float]]]:
        """The lengths of each kind. The kind that took longest comes first."""
        lengths = defaultdict(list)
        for pause in self.pauses:
            lengths[pause.name].append(pause.length)
        return sorted(lengths.items(), key=lambda item: -sum(item[1]))

    @property
    def window(self) -> float:
        """The stretch of time over which a share is taken."""
        usual = _WINDOW if self.end >= 10 * _WINDOW else _SHORT_WINDOW
        return max(usual, self.end / _MOST_WINDOWS)

    def shares(self) -> list[float]:
        """For each window in turn, the fraction of it that was left to the worst-off thread."""
        window, threads = self.window, defaultdict(list)
        shares = [1.0] * max(1, math.ceil(self.end / window))
        for pause in self.pauses:
            threads[pause.thread].append(pause)
        stops = [pause for pause in self.pauses if pause.name in _STOPS]
        for pauses in threads.values():
            for index, lost in _by_window(_united(pauses + stops), window).items():
                shares[index] = max(0, min(shares[index], 1 - lost / window))
        return shares


def _united(spans: list[Span]) -> Iterator[tuple[float, float]]:
    reached = 0.0
    for span in sorted(spans):
        if span.end > max(reached, span.start):
            yield max(reached, span.start), span.end
            reached = span.end


def _by_window(stretches: Iterable[tuple[float, float]], window: float) -> dict[int, float]:
    lost: dict[int, float] = defaultdict(float)
    for start, end in stretches:
        for index in range(int(start // window), math.ceil(end / window)):
            lost[index] += min(end, (index + 1) * window) - max(start, index * window)
    return lost


def read_trace(path: Path) -> Trace:
    text = decode(read_bytes(path)).strip()
    if not text:
        raise InputError(f"{path} is empty")
    # A program that crashed or is still running has not closed the list.
    is_open = text.startswith("[") and text.endswith("}")
    return parse_json(path, text + "]" * is_open, "trace", _trace)


def _trace(events: Any) -> Trace:
    if isinstance(events, dict) and "traceEvents" in events:
        events = items(events, "traceEvents")
    if not isinstance(events, list):
        raise ValueError("it is not a list of events")
    trace = Trace()
    for event in events:
        if string(event, "ph") == "X":
            _add_span(trace, event)
        elif event["ph"] == "C" and event.get("name") == "heap":
            sizes = (amount(event.get("args"), key) for key in ("used", "marked"))
            trace.heap.append(HeapSize(amount(event, "ts"), *sizes))
            trace.end = max(trace.end, trace.heap[-1].time)
    trace.heap.sort()
    return trace


def _add_span(trace: Trace, event: dict[str, Any]) -> None:
    span = Span(amount(event, "ts"), amount(event, "dur"), string(event, "name"),
                count(event, "tid"))
    trace.end = max(trace.end, span.end)
    if span.thread == _CYCLES_THREAD:
        trace.cycles.append(span)
    elif span.name not in _MARKER_TASKS and event.get("cat") != "marker":
        trace.pauses.append(span)
