"""The report as one HTML file with no script and no outside resource. Text from any input goes
through _text()."""
import html
from collections.abc import Iterable, Iterator

from .model import EMITTED, Listing, Report, Site, noun, share
from .plots import plots
from .records import ALLOCATION, Outcome
from .style import STYLE
from .text import visible

_CONTEXT = 3
_WHOLE_FILE_LINES = 400

_HEAD = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tricolor report</title>
<style>{STYLE}</style>
</head>
<body>
<h1>Tricolor report</h1>"""


def _text(text: str) -> str:
    return html.escape(visible(text))


def _badge(outcome: Outcome, label: str) -> str:
    return f'<span class="badge {outcome.value}">{_text(label)}</span>'


def _table(headings: list[str], rows: Iterable[list[str]], numeric: set[int]) -> Iterator[str]:
    def row(tag: str, cells: list[str]) -> str:
        starts = (f'<{tag} class="n">' if i in numeric else f"<{tag}>" for i in range(len(cells)))
        return f"<tr>{''.join(f'{start}{cell}</{tag}>' for start, cell in zip(starts, cells))}</tr>"

    yield f'<div class="scroll"><table>{row("th", headings)}'
    yield from (row("td", cells) for cells in rows)
    yield "</table></div>"


class Page:
    def __init__(self, report: Report, top: int) -> None:
        self._report = report
        self._top = top
        self._listings = report.listings()
        self._file_ids = {each.source: f"f{index}" for index, each in enumerate(self._listings)}

    def lines(self) -> Iterator[str]:
        yield _HEAD
        yield from (f'<p class="warning">{_text(each)}</p>' for each in self._report.warnings)
        yield from self._overview()
        yield from self._timeline()
        yield from self._exposures()
        for outcome in EMITTED:
            yield from self._hottest(outcome)
        for kind in self._report.kinds():
            yield from self._totals(kind)
        yield from self._files()
        if self._listings:
            yield from self._sources()
        yield "</body>\n</html>"

    def _overview(self) -> Iterator[str]:
        for kind in self._report.kinds():
            yield f'<p>{_text(self._report.headline(kind))}</p><div class="bar">'
            for outcome, barriers in self._report.outcomes(kind).items():
                yield f'<span class="{outcome.value}" style="flex:{barriers}"></span>'
            yield "</div>"
        if self._report.stats:
            yield "<dl>"
            for label, fact in self._report.stats.facts() + self._report.stats.details():
                yield f"<dt>{label}</dt><dd>{fact}</dd>"
            yield "</dl>"

    def _timeline(self) -> Iterator[str]:
        if not self._report.trace:
            return
        yield "<h2>The run over time</h2>"
        yield from plots(self._report.trace)
        if rows := self._report.pause_rows():
            headings = ["Kind of pause", "Number", "Total", "Share of the run", "Longest"]
            yield from _table(headings, ([*map(_text, row)] for row in rows), {1, 2, 3, 4})
        else:
            yield "<p>The trace has no pauses.</p>"

    def _exposures(self) -> Iterator[str]:
        rows = [[call.amount, _text(call.callee),
                 f"{_text(call.place)}<code>{_text(call.code)}</code>"]
                for call in self._report.exposing_calls(self._top)]
        if rows:
            yield "<h2>Calls that exposed most</h2>"
            yield from _table(["Exposed", "To", "From"], rows, {0})

    def _hottest(self, outcome: Outcome) -> Iterator[str]:
        sites = self._report.hottest(outcome, self._top)
        if sites:
            yield f"<h2>Hottest {outcome.value} barriers</h2>"
            why = "Why it stays" if outcome is Outcome.KEPT else "What it shares"
            headings = ["Executed", "Share", "Where", why]
            yield from _table(headings, map(self._hot_row, sites), {0, 1})

    def _hot_row(self, site: Site) -> list[str]:
        anchor = self._file_ids[site.source]
        if site.source.has_line(site.line):
            anchor += f"-{site.line}"
        where = (f'<a href="#{anchor}">{_text(site.place)}</a> in {_text(site.name_functions())}'
                 f"<code>{_text(site.source.line(site.line).strip())}</code>")
        heat = _text(share(site.executed or 0, self._report.executed))
        return [f"{site.executed:,}", heat, where, _explain(site)]

    def _totals(self, kind: str) -> Iterator[str]:
        totals = self._report.totals(kind)
        whole = sum(total.barriers for total in totals)
        headings = ["Outcome", "Rule", "Allocations" if kind == ALLOCATION else "Barriers", "Share"]
        if self._report.executed and kind != ALLOCATION:
            headings.append("Executed")
        rows = ([_badge(total.outcome, total.outcome.value), _text(total.rule),
                 f"{total.barriers:,}", _text(share(total.barriers, whole)),
                 "" if total.executed is None else f"{total.executed:,}"][:len(headings)]
                for total in totals)
        yield f"<h2>{_text(noun(kind).capitalize())}s by rule</h2>"
        yield from _table(headings, rows, {2, 3, 4})

    def _files(self) -> Iterator[str]:
        if len(self._listings) > 1:
            yield "<h2>Barriers by file</h2>"
            headings = ["File", *(outcome.value.capitalize() for outcome in Outcome)]
            yield from _table(headings, map(self._file_row, self._listings), {1, 2, 3})

    def _file_row(self, listing: Listing) -> list[str]:
        barriers = [site for site in listing.all_sites() if site.decision.is_barrier]
        counts = (sum(site.copies for site in barriers if site.decision.outcome is each)
                  for each in Outcome)
        link = f'<a href="#{self._file_ids[listing.source]}">{_text(listing.source.name)}</a>'
        return [link, *(f"{count:,}" for count in counts)]

    def _sources(self) -> Iterator[str]:
        yield "<h2>Source</h2>"
        yield '<input type="checkbox" id="only-kept"><label for="only-kept">Kept only</label>'
        for listing in self._listings:
            yield f'<section id="{self._file_ids[listing.source]}">'
            yield from self._listing(listing)
            yield "</section>"

    def _listing(self, listing: Listing) -> Iterator[str]:
        size = len(listing.source.lines)
        yield f"<h3>{_text(listing.source.name)}</h3>"
        if listing.problem():
            yield f'<p class="warning">{_text(listing.problem())}</p>'
        for excerpt in listing.excerpts(size if size <= _WHOLE_FILE_LINES else _CONTEXT):
            sites = [site for line in excerpt for site in listing.sites.get(line, [])]
            rows = (row for line in excerpt for row in self._source_rows(listing, line))
            yield from _excerpt(sites, rows)
        if unplaced := listing.unplaced():
            yield from _excerpt(unplaced, [_note(site, str(site.line or "?")) for site in unplaced])

    def _source_rows(self, listing: Listing, line: int) -> Iterator[str]:
        sites = listing.sites.get(line, [])
        anchor = f' id="{self._file_ids[listing.source]}-{line}" class="site"' if sites else ""
        yield f"<div{anchor}><i>{line}</i><code>{_text(listing.source.line(line))}</code></div>"
        yield from (_note(site, "") for site in sites)


def _excerpt(sites: list[Site], rows: Iterable[str]) -> Iterator[str]:
    quiet = "" if any(site.decision.outcome is Outcome.KEPT for site in sites) else " gone"
    yield f'<div class="excerpt{quiet}">'
    yield from rows
    yield "</div>"


def _explain(site: Site) -> str:
    decision = site.decision
    return (f"{_badge(decision.outcome, site.label)} <b>{_text(decision.rule)}</b>: "
            f"{_text(decision.reason)}")


def _note(site: Site, gutter: str) -> str:
    gone = "" if site.decision.outcome is Outcome.KEPT else " gone"
    column = [f"column {site.column}"] if site.column else []
    remarks = f" <small>{_text(', '.join(column + site.remarks()))}</small>"
    return f'<div class="note{gone}"><i>{gutter}</i><span>{_explain(site)}{remarks}</span></div>'
