"""A trace as three plots over one time axis, in SVG. No text from an input goes into them."""
import math
from collections.abc import Callable, Iterable, Iterator

from .text import duration, size
from .trace import Trace

_LEFT, _WIDTH, _RIGHT = 70, 1000, 30
_TOP, _HEIGHT, _BOTTOM = 8, 110, 22
_COLUMNS = 500  # however long the trace is, a plot has no more points than this
_MIB = 1 << 20


def _ticks(most: float, wanted: int, unit: float = 1) -> list[float]:
    """Round values from 0 to at least `most`."""
    rough = max(most, 1) / unit / wanted
    power = 10 ** math.floor(math.log10(rough))
    step = unit * power * next(factor for factor in (1, 2, 5, 10) if factor * power >= rough)
    return [step * index for index in range(math.ceil(max(most, 1) / step) + 1)]


def _time(microseconds: float) -> str:
    if not microseconds:
        return "0"
    return f"{microseconds / 1e6:g} s" if microseconds >= 1e6 else f"{microseconds / 1e3:g} ms"


class _Plot:
    def __init__(self, end: float, ticks: list[float], label: Callable[[float], str]) -> None:
        self._end, self._ticks, self._label = max(end, 1), ticks, label

    def _x(self, time: float) -> str:
        return f"{_LEFT + _WIDTH * min(1, time / self._end):.1f}"

    def _y(self, value: float) -> str:
        return f"{_TOP + _HEIGHT * (1 - value / self._ticks[-1]):.1f}"

    def thinned(self, points: Iterable[tuple[float, float]],
                worst: Callable[[float, float], float]) -> list[tuple[float, float]]:
        """One point for each column that has any: the worst, so that no spike is lost."""
        columns: dict[int, float] = {}
        for time, value in points:
            column = int(_COLUMNS * time / self._end)
            columns[column] = worst(value, columns.get(column, value))
        return [(column * self._end / _COLUMNS, columns[column]) for column in sorted(columns)]

    def line(self, style: str, points: list[tuple[float, float]]) -> str:
        path = "".join(f"L{self._x(time)} {self._y(value)}" for time, value in points)
        return f'<path class="line {style}" d="M{path[1:]}l0 0"/>' if points else ""

    def steps(self, style: str, points: list[tuple[float, float]]) -> str:
        path = "".join(f"H{self._x(time)}V{self._y(value)}" for time, value in points)
        start = f"M{self._x(0)} {self._y(points[0][1])}"
        return f'<path class="line {style}" d="{start}{path}H{self._x(self._end)}"/>'

    def spikes(self, style: str, points: list[tuple[float, float]]) -> str:
        path = "".join(f"M{self._x(time)} {self._y(0)}V{self._y(value)}" for time, value in points)
        return f'<path class="line {style}" d="{path}"/>'

    def bands(self, spans: Iterable[tuple[float, float]]) -> str:
        column = self._end / _COLUMNS
        ends = self.thinned(((start, max(end, start + column)) for start, end in spans), max)
        path = "".join(f"M{self._x(start)} {_TOP}H{self._x(end)}v{_HEIGHT}H{self._x(start)}z"
                       for start, end in ends)
        return f'<path class="band" d="{path}"/>'

    def draw(self, caption: str, *shapes: str) -> Iterator[str]:
        yield f'<figure><figcaption>{caption}</figcaption><div class="scroll">'
        yield f'<svg viewBox="0 0 {_LEFT + _WIDTH + _RIGHT} {_TOP + _HEIGHT + _BOTTOM}" role="img">'
        for value in self._ticks:
            yield (f'<path class="grid" d="M{_LEFT} {self._y(value)}h{_WIDTH}"/>'
                   f'<text x="{_LEFT - 6}" y="{self._y(value)}" dy="4" text-anchor="end">'
                   f"{self._label(value)}</text>")
        for time in (time for time in _ticks(self._end, 10) if time <= self._end):
            yield (f'<text x="{self._x(time)}" y="{_TOP + _HEIGHT + 17}" text-anchor="middle">'
                   f"{_time(time)}</text>")
        yield from shapes
        yield "</svg></div></figure>"


def _heap(trace: Trace) -> Iterator[str]:
    most = max(max(each.used, each.marked) for each in trace.heap)
    plot = _Plot(trace.end, _ticks(most, 4, _MIB), lambda value: f"{value / _MIB:,g} MiB")
    yield from plot.draw(
        f'The heap after each cycle: <b class="used">in use</b>, at most {size(most)}, and the '
        'smaller part that is <b class="removed">marked</b>. Major cycles are shaded.',
        plot.bands((each.start, each.end) for each in trace.cycles if "major" in each.name),
        plot.line("used", plot.thinned(((each.time, each.used) for each in trace.heap), max)),
        plot.line("removed", plot.thinned(((each.time, each.marked) for each in trace.heap), max)))


def _pauses(trace: Trace) -> Iterator[str]:
    longest = max(trace.pauses, key=lambda pause: pause.length)
    plot = _Plot(trace.end, _ticks(longest.length, 4), _time)
    yield from plot.draw(
        f"Pauses. The longest took {duration(longest.length)}, at {duration(longest.start)}.",
        plot.spikes("kept", plot.thinned(((p.start, p.length) for p in trace.pauses), max)))


def _shares(trace: Trace) -> Iterator[str]:
    points = [(index * trace.window, 100 * share) for index, share in enumerate(trace.shares())]
    time, least = min(points, key=lambda point: point[1])
    plot = _Plot(trace.end, [0, 25, 50, 75, 100], lambda value: f"{value}%")
    yield from plot.draw(
        f"The program's share of each {_time(trace.window)}, for the thread that got least. "
        f"The lowest is {least:.0f}%, at {duration(time)}.",
        plot.steps("used", plot.thinned(points, min)))


def plots(trace: Trace) -> Iterator[str]:
    if trace.heap:
        yield from _heap(trace)
    if trace.pauses:
        yield from _pauses(trace)
        yield from _shares(trace)
