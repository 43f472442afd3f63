"""The report as lines for a terminal. Text from any input goes through visible()."""
import math
import re
from collections.abc import Iterator
from itertools import islice

from .model import EMITTED, Listing, Report, Site, share
from .records import Outcome
from .text import clip, counted, visible, width

_BOLD, _DIM = "1", "2"
_COLOURS = {Outcome.KEPT: "31", Outcome.MERGED: "33", Outcome.REMOVED: "32"}
_CONTEXT = 1
_GUTTER = 7
_BRIEF_COLUMNS, _BRIEF_SOURCE_LINES, _BRIEF_LEAST_CODE = 80, 12, 30
_LEAST_TOP = 3
_PAINT = re.compile(r"\x1b\[\d+m")
_HINT = "For the rest, add --all or pipe this to a pager. --html FILE writes a page."


class Terminal:
    def __init__(self, report: Report, colour: bool) -> None:
        self._report = report
        self._colour = colour

    def _paint(self, style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour else text

    def _paint_for(self, site: Site, text: str) -> str:
        return self._paint(_COLOURS[site.decision.outcome], text)

    def summary(self, top: int, by_rule: bool = True) -> Iterator[str]:
        totals = [list(self._totals(kind)) for kind in self._report.kinds()]
        sections = [*(list(self._hottest(outcome, top)) for outcome in EMITTED),
                    *(totals if by_rule else [[lines[0] for lines in totals]]),
                    list(self._exposures(top)), list(self._pauses())]
        if stats := self._report.stats:
            sections.append([self._paint(_BOLD, "The run"),
                             *_facts("  ", stats.facts() + stats.details())])
        for index, section in enumerate(filter(None, sections)):
            yield from [""] + section if index else section

    def everything(self, top: int) -> Iterator[str]:
        yield from self.summary(top)
        yield from self._annotated()

    def first_screen(self, top: int, columns: int, rows: int) -> list[str]:
        """Everything, if it fits. Otherwise the fullest summary that does, and a hint."""
        def fits(lines: list[str]) -> bool:
            cells = (width(_PAINT.sub("", line)) for line in lines)
            return sum(max(1, math.ceil(each / columns)) for each in cells) < rows

        whole = list(islice(self.everything(top), rows))
        if fits(whole):
            return whole
        few = min(top, _LEAST_TOP)
        forms = [*((each, True) for each in range(min(top, rows), few - 1, -1)),
                 *((each, False) for each in range(few, 0, -1))]
        for form in forms:
            screen = [*self.summary(*form), "", self._paint(_DIM, _HINT)]
            if fits(screen):
                break
        return screen

    def _exposures(self, top: int) -> Iterator[str]:
        calls = self._report.exposing_calls(top)
        if calls:
            yield self._paint(_BOLD, "Calls that exposed most")
        for call in calls:
            yield f"  {call.amount}, to {visible(call.callee)} from {visible(call.place)}"
            if call.code:
                yield f"    {clip(visible(call.code), 100)}"

    def _pauses(self) -> Iterator[str]:
        rows = self._report.pause_rows()
        if self._report.trace:
            yield self._paint(_BOLD, "Pauses by kind") + ("" if rows else ": none")
        for name, number, total, part, longest in rows:
            yield f"  {visible(name):<14}{number:>9}{total:>13} {part:>4}  longest {longest}"

    def _hottest(self, outcome: Outcome, top: int) -> Iterator[str]:
        sites = self._report.hottest(outcome, top)
        if sites:
            yield self._paint(_BOLD, f"Hottest {outcome.value} barriers")
        for site in sites:
            heat = f"{site.executed:>15,} {share(site.executed or 0, self._report.executed):>4}"
            yield f"{heat}  {visible(site.place)} in {visible(site.name_functions())}"
            indent = " " * (len(heat) + 4)
            if site.source.has_line(site.line):
                yield indent + clip(visible(site.source.line(site.line).strip()), 100)
            yield indent + self._paint_for(site, _explain(site))

    def _totals(self, kind: str) -> Iterator[str]:
        totals = self._report.totals(kind)
        whole = sum(total.barriers for total in totals)
        widest = max(len(visible(total.rule)) for total in totals)
        yield self._paint(_BOLD, visible(self._report.headline(kind)))
        for total in totals:
            outcome = self._paint(_COLOURS[total.outcome], f"{total.outcome.value:<8}")
            ran = "" if total.executed is None else f"  ran {counted(total.executed, 'time')}"
            yield (f"  {outcome} {visible(total.rule):<{widest}} {total.barriers:>7,} "
                   f"{share(total.barriers, whole):>4}{ran}")

    def _annotated(self) -> Iterator[str]:
        for listing in self._report.listings():
            problem = f": {listing.problem()}" if listing.problem() else ""
            yield ""
            yield self._paint(_BOLD, visible(listing.source.name)) + problem
            for index, excerpt in enumerate(listing.excerpts(_CONTEXT)):
                if index:
                    yield self._paint(_DIM, f"{'...':>{_GUTTER}}")
                for line in excerpt:
                    yield from self._annotated_line(listing, line)
            for site in listing.unplaced():
                yield self._gutter(site.line or "?") + self._note(site)

    def _annotated_line(self, listing: Listing, line: int) -> Iterator[str]:
        yield self._gutter(line) + visible(listing.source.line(line))
        for site in listing.sites.get(line, []):
            indent = " " * width(visible(listing.source.text_before(line, site.column)))
            yield f"{self._gutter('')}{indent}{self._paint_for(site, '^')} {self._note(site)}"

    def _gutter(self, label: int | str) -> str:
        return self._paint(_DIM, f"{label:>{_GUTTER}} |") + " "

    def _note(self, site: Site) -> str:
        remarks = f" [{visible(', '.join(site.remarks()))}]" if site.remarks() else ""
        return self._paint_for(site, _explain(site)) + remarks

    def brief(self) -> Iterator[str]:
        """One row for each of the lines that matter most, then the totals and the pauses."""
        lines = (row for listing in self._report.listings() for sites in listing.sites.values()
                 for row in _rows_of(sites))
        barriers = ([site for site in sites if site.decision.is_barrier] for sites in lines)
        if rows := list(filter(None, barriers)):
            yield from self._brief_rows(rows)
        for kind in self._report.kinds():
            yield self._paint(_BOLD, visible(self._report.headline(kind)))
        if self._report.stats:
            yield from _facts("", self._report.stats.facts())
        else:
            yield from self._pauses()
        for call in self._report.exposing_calls(1):
            yield clip(visible(f"exposed   {call.amount}, to {call.callee}"), _BRIEF_COLUMNS)

    def _brief_rows(self, rows: list[list[Site]]) -> Iterator[str]:
        shown = _choose_rows(rows)
        code_width = _BRIEF_COLUMNS - _GUTTER - 1 - max(width(_verdict(sites)) for sites in shown)
        code_width = max(_BRIEF_LEAST_CODE, code_width)
        code_width = min(code_width, max(width(_code(sites[0])) for sites in shown))
        for index, sites in enumerate(shown):
            if not index or sites[0].source is not shown[index - 1][0].source:
                yield self._paint(_BOLD, clip(visible(sites[0].source.name), _BRIEF_COLUMNS))
            yield self._brief_row(sites, code_width)
        if len(rows) > len(shown):
            yield self._paint(_DIM, f"  ... and {counted(len(rows) - len(shown), 'more line')}")

    def _brief_row(self, sites: list[Site], code_width: int) -> str:
        code = clip(_code(sites[0]), code_width)
        number = f"{sites[0].line or '?':>{_GUTTER - 3}}"
        row = f"{number}  {code}{' ' * (code_width - width(code))}  "
        verdict = clip(_verdict(sites), _BRIEF_COLUMNS - width(row))
        return row + self._paint_for(_leading(sites), verdict)


def _rows_of(sites: list[Site]) -> list[list[Site]]:
    """The sites of one line share a row. Those without a line share it only within a function."""
    rows: dict[str, list[Site]] = {}
    for site in sites:
        rows.setdefault("" if site.line else site.name_functions(), []).append(site)
    return list(rows.values())


def _facts(indent: str, facts: list[tuple[str, str]]) -> list[str]:
    return [f"{indent}{label:<9} {fact}" for label, fact in facts]


def _explain(site: Site) -> str:
    return visible(f"{site.label} ({site.decision.rule}): {site.decision.reason}")


def _code(site: Site) -> str:
    return visible(site.source.line(site.line).strip() or f"in {site.name_functions()}")


def _leading(sites: list[Site]) -> Site:
    """The site that speaks for its line: the hottest, and a kept one before a removed one."""
    order = list(Outcome)
    return min(sites, key=lambda site: (-(site.executed or 0), order.index(site.decision.outcome)))


def _verdict(sites: list[Site]) -> str:
    site = _leading(sites)
    outcome = site.decision.outcome
    copies = sum(each.copies for each in sites)
    alike = sum(each.copies for each in sites if each.decision.outcome is outcome)
    part = f" {alike} of {copies}" if alike < copies else ""
    if site.executed:
        ran = sum(each.executed or 0 for each in sites)
        return f"{outcome.value}{part}, ran {counted(ran, 'time')}"
    return visible(f"{outcome.value}{part}: {site.decision.rule}")


def _choose_rows(rows: list[list[Site]]) -> list[list[Site]]:
    """As many as fit beside their files' names, hottest first; then back in source order."""
    chosen: list[int] = []
    for index in sorted(range(len(rows)), key=lambda i: -sum(s.executed or 0 for s in rows[i])):
        files = {rows[each][0].source for each in (*chosen, index)}
        if len(chosen) + len(files) > _BRIEF_SOURCE_LINES:
            break
        chosen.append(index)
    return [rows[index] for index in sorted(chosen)]
