"""Joins remarks, sources and a run's files into what every form of the report shows."""
import os
from collections import Counter as Tally
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from .binaries import lacks
from .exposures import ExposingCall, exposing_calls
from .records import ALLOCATION, Decision, Outcome, Position, Remark
from .sources import Source, Sources
from .stats import Stats
from .text import counted, duration
from .trace import Trace

EMITTED = (Outcome.KEPT, Outcome.MERGED)


@dataclass(eq=False)
class Site:
    """One decision at one place. Inlining and unrolling make several copies of it."""

    source: Source
    line: int
    column: int
    decision: Decision
    functions: Tally[str] = field(default_factory=Tally)
    runs: Tally[str] = field(default_factory=Tally)  # by function

    @property
    def executed(self) -> int | None:
        return sum(self.runs.values()) if self.runs else None

    @property
    def copies(self) -> int:
        return sum(self.functions.values())

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}" if self.line else self.source.name

    @property
    def label(self) -> str:
        kind = f" {self.decision.kind}" if self.decision.kind in ("read", ALLOCATION) else ""
        return f"{self.decision.outcome.value}{kind}"

    def name_functions(self) -> str:
        first, *others = sorted(self.functions, key=lambda function: -self.runs[function])
        return f"{first} and {counted(len(others), 'other')}" if others else first

    def remarks(self) -> list[str]:
        """What there is to say beyond the decision."""
        remarks = [] if self.source.has_line(self.line) else [f"in {self.name_functions()}"]
        if self.copies > 1:
            remarks.append(f"{self.copies:,} copies")
        if self.executed is not None:
            remarks.append(f"ran {counted(self.executed, 'time')}")
        return remarks


@dataclass
class Total:
    outcome: Outcome
    rule: str
    barriers: int = 0
    executed: int | None = None


@dataclass
class Listing:
    """The sites of one source file, by line."""

    source: Source
    sites: dict[int, list[Site]]

    def all_sites(self) -> Iterator[Site]:
        return (site for sites in self.sites.values() for site in sites)

    def unplaced(self) -> list[Site]:
        return [site for site in self.all_sites() if not self.source.has_line(site.line)]

    def problem(self) -> str:
        if not self.source.problem and max(self.sites) > len(self.source.lines):
            return "it is shorter than when it was compiled"
        return self.source.problem

    def excerpts(self, context: int) -> list[range]:
        """The runs of lines that lie within `context` lines of a site."""
        excerpts: list[range] = []
        for line in filter(self.source.has_line, self.sites):
            start, stop = max(1, line - context), min(len(self.source.lines), line + context) + 1
            if excerpts and start <= excerpts[-1].stop + 1:
                start = excerpts.pop().start
            excerpts.append(range(start, stop))
        return excerpts


class Report:
    def __init__(self, remarks: Iterable[Remark], sources: Sources, stats: Stats | None,
                 trace: Trace | None) -> None:
        self.stats = stats
        self.trace = trace
        self._sources = sources
        self.warnings: list[str] = []
        self._emitting: dict[tuple[Position, str], dict[Site, None]] = defaultdict(dict)
        self.sites = self._group(remarks, sources)
        if stats and self.sites:
            self._check_origin(stats, self._add_counts(stats))
        if stats and stats.exposures and _is_newer(stats.program, stats.path):
            self.warnings.append(f"{stats.program} is newer than {stats.path}, so the lines of "
                                 "the calls that exposed objects may be wrong; run it again")

    def _group(self, remarks: Iterable[Remark], sources: Sources) -> list[Site]:
        sites: dict[tuple[object, ...], Site] = {}
        for remark in remarks:
            at, decision = remark.position, remark.decision
            source = sources.find(at.file, remark.record)
            key = (source, at.line or remark.function, at.column, decision)
            site = sites.setdefault(key, Site(source, at.line, at.column, decision))
            site.functions[remark.function] += 1
            if decision.outcome is not Outcome.REMOVED:
                self._emitting[_counter_key(at, decision.kind)][site] = None
        return sorted(sites.values(), key=lambda site: (site.source.name, site.line, site.column))

    def _add_counts(self, stats: Stats) -> int:
        """A counter goes to one site only, so that the shares add up. Returns what found none."""
        unmatched = 0
        for counter in stats.counters:
            sites = self._emitting.get(_counter_key(counter.position, counter.kind), {})
            fitting = [site for site in sites if counter.function in site.functions]
            if not fitting and counter.position.line:
                fitting = list(sites)
            if not fitting:
                unmatched += counter.count
                continue
            site = min(fitting, key=lambda site: site.decision.outcome is not Outcome.KEPT)
            site.runs[counter.function] += counter.count
        return unmatched

    def _check_origin(self, stats: Stats, unmatched: int) -> None:
        """Counters tell best whether the stats and the records belong together."""
        functions = {function for site in self.sites for function in site.functions}
        if self.executed:
            is_foreign = unmatched == self.executed
        else:
            is_foreign = lacks(stats.program, functions, {site.source.name for site in self.sites})
        if is_foreign:
            program = f", {stats.program}" if stats.program else ""
            self.warnings.append(f"{stats.path} seems to be from another program{program}: it "
                                 "has nothing in common with the records")
        elif unmatched:
            self.warnings.append(
                f"{counted(unmatched, 'executed barrier')} in the stats match no remark; "
                "give every record of the build that ran")

    @property
    def executed(self) -> int:
        return sum(counter.count for counter in self.stats.counters) if self.stats else 0

    def kinds(self) -> list[str]:
        """Writes, reads and allocations, in that order."""
        return sorted({site.decision.kind for site in self.sites}, reverse=True)

    def totals(self, kind: str) -> list[Total]:
        totals: dict[tuple[Outcome, str], Total] = {}
        for site in self.sites:
            if site.decision.kind != kind:
                continue
            key = (site.decision.outcome, site.decision.rule)
            total = totals.setdefault(key, Total(*key))
            total.barriers += site.copies
            if site.executed is not None:
                total.executed = (total.executed or 0) + site.executed
        order = [Outcome.REMOVED, Outcome.MERGED, Outcome.KEPT]
        return sorted(totals.values(), key=lambda t: (order.index(t.outcome), -t.barriers, t.rule))

    def outcomes(self, kind: str) -> Tally[Outcome]:
        outcomes: Tally[Outcome] = Tally()
        for total in self.totals(kind):
            outcomes[total.outcome] += total.barriers
        return outcomes

    def headline(self, kind: str) -> str:
        outcomes = self.outcomes(kind)
        whole = sum(outcomes.values())
        parts = (f"{n:,} {outcome.value} ({share(n, whole)})" for outcome, n in outcomes.items())
        return f"{counted(whole, noun(kind))}: {', '.join(parts)}"

    def hottest(self, outcome: Outcome, limit: int) -> list[Site]:
        ran = (site for site in self.sites if site.executed and site.decision.outcome is outcome)
        return sorted(ran, key=lambda site: -(site.executed or 0))[:limit]

    def exposing_calls(self, limit: int) -> list[ExposingCall]:
        return exposing_calls(self.stats, self._sources, limit) if self.stats else []

    def pause_rows(self) -> list[list[str]]:
        """For each kind of pause in the trace: its name, number, total, share and longest."""
        if not self.trace:
            return []
        return [[name, f"{len(lengths):,}", duration(sum(lengths)),
                 share(sum(lengths), self.trace.end), duration(max(lengths))]
                for name, lengths in self.trace.pauses_by_kind()]

    def listings(self) -> list[Listing]:
        """The file whose barriers ran most comes first, and one that cannot be shown last."""
        listings: dict[Source, Listing] = {}
        for site in self.sites:
            listing = listings.setdefault(site.source, Listing(site.source, {}))
            listing.sites.setdefault(site.line, []).append(site)
        return sorted(listings.values(), key=lambda each: (
            not each.source.lines, -sum(site.executed or 0 for site in each.all_sites())))


def noun(kind: str) -> str:
    return kind if kind == ALLOCATION else f"{kind} barrier"


def _is_newer(program: str, stats: os.PathLike[str]) -> bool:
    return os.path.isfile(program) and os.path.getmtime(program) > os.path.getmtime(stats)


def _counter_key(position: Position, kind: str) -> tuple[Position, str]:
    """Without a line, records and counters do not agree on the file."""
    return (position if position.line else Position("", 0, 0), kind)


def share(part: float, whole: float) -> str:
    """Never rounds to all or nothing."""
    percent = 100 * part / whole if whole else 0
    if 0 < percent < 1:
        return "<1%"
    return ">99%" if 99 < percent < 100 else f"{percent:.0f}%"
