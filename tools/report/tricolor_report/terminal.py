"""The report as lines for a terminal. Text from any input goes through visible()."""
from collections.abc import Iterator

from .model import Listing, Report, Site, share
from .records import Outcome
from .text import clip, counted, visible, width

_BOLD, _DIM = "1", "2"
_COLOURS = {Outcome.KEPT: "31", Outcome.MERGED: "33", Outcome.REMOVED: "32"}
_CONTEXT = 1
_GUTTER = 7
_BRIEF_COLUMNS, _BRIEF_SOURCE_LINES, _BRIEF_LEAST_CODE = 80, 12, 30


class Terminal:
    def __init__(self, report: Report, colour: bool) -> None:
        self._report = report
        self._colour = colour

    def _paint(self, style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour else text

    def _paint_for(self, site: Site, text: str) -> str:
        return self._paint(_COLOURS[site.decision.outcome], text)

    def summary(self, top: int) -> Iterator[str]:
        sections = [list(self._hottest(top))]
        sections += (list(self._totals(kind)) for kind in self._report.kinds())
        if self._report.stats:
            sections.append([self._paint(_BOLD, "The run"), *self._run("  ")])
        for index, section in enumerate(filter(None, sections)):
            yield from [""] + section if index else section

    def _hottest(self, top: int) -> Iterator[str]:
        sites = self._report.hottest(top)
        if sites:
            yield self._paint(_BOLD, "Hottest kept barriers")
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

    def _run(self, indent: str) -> Iterator[str]:
        for label, fact in self._report.stats.facts() if self._report.stats else []:
            yield f"{indent}{label:<9} {fact}"

    def annotated(self) -> Iterator[str]:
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
        rows = [sites for listing in self._report.listings() for sites in listing.sites.values()]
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
        for kind in self._report.kinds():
            yield self._paint(_BOLD, visible(self._report.headline(kind)))
        yield from self._run("")

    def _brief_row(self, sites: list[Site], code_width: int) -> str:
        code = clip(_code(sites[0]), code_width)
        number = f"{sites[0].line or '?':>{_GUTTER - 3}}"
        row = f"{number}  {code}{' ' * (code_width - width(code))}  "
        verdict = clip(_verdict(sites), _BRIEF_COLUMNS - width(row))
        return row + self._paint_for(_leading(sites), verdict)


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
