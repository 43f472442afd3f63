"""The command line."""
import argparse
import io
import os
import shutil
import signal
import sys
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from .model import Report
from .page import Page
from .records import find_records, read_remarks
from .sources import Sources
from .stats import read_stats
from .terminal import Terminal
from .text import InputError, visible
from .trace import read_trace


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return int(text)


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tricolor-report", allow_abbrev=False,
        description="Explain the barriers that the Tricolor pass kept, merged and removed: "
                    "totals by rule, then the annotated source. With a run's stats or trace, "
                    "also explain its pauses.")
    parser.add_argument("records", metavar="RECORD", nargs="*", type=Path,
                        help="a file from -fsave-optimization-record, or a folder to search")
    parser.add_argument("--stats", metavar="FILE", type=Path,
                        help="a run's TRICOLOR_OPTIONS=stats=FILE: adds its pauses, the calls that "
                             "exposed most and, after --tri-count=on, its hottest barriers")
    parser.add_argument("--trace", metavar="FILE", type=Path,
                        help="a run's TRICOLOR_OPTIONS=trace=FILE: adds its pauses by kind and, "
                             "on the page, plots over time")
    parser.add_argument("--source-dir", metavar="DIR", type=Path, action="append", default=[],
                        help="look for sources here first (may be repeated)")
    parser.add_argument("--amalgamation", metavar="FILE", type=Path, action="append", default=[],
                        help="take the files that FILE's #line directives name from FILE itself")
    parser.add_argument("--top", metavar="N", type=_positive, default=10,
                        help="how many of the hottest barriers and calls to list (default: 10)")
    parser.add_argument("--color", choices=("auto", "always", "never"), default="auto",
                        help="auto: on a terminal, unless NO_COLOR is set")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--all", action="store_true",
                      help="print everything on a terminal too, not only the first screen")
    form.add_argument("--summary", action="store_true", help="leave out the source")
    form.add_argument("--brief", action="store_true", help="print the hottest source lines")
    form.add_argument("--html", metavar="FILE", type=Path, help="write a self-contained page")
    arguments = parser.parse_intermixed_args()
    if not (arguments.records or arguments.stats or arguments.trace):
        parser.error("give a RECORD, --stats or --trace")
    return arguments


def _load(arguments: argparse.Namespace) -> Report:
    for folder in arguments.source_dir:
        if not folder.is_dir():
            raise InputError(f"--source-dir {folder} is not a folder")
    stats = read_stats(arguments.stats) if arguments.stats else None
    trace = read_trace(arguments.trace) if arguments.trace else None
    remarks = chain.from_iterable(map(read_remarks, find_records(arguments.records)))
    report = Report(remarks, Sources(arguments.source_dir, arguments.amalgamation), stats, trace)
    if arguments.records and not report.sites:
        raise InputError("the records hold no remark about a barrier; compile with tricolor-cc, "
                         "and under -flto give -fsave-optimization-record when linking")
    return report


def _wants_colour(choice: str) -> bool:
    if choice != "auto":
        return choice == "always"
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.getenv("TERM") != "dumb"


def _terminal_lines(report: Report, arguments: argparse.Namespace) -> Iterable[str]:
    terminal = Terminal(report, _wants_colour(arguments.color))
    if arguments.brief:
        return terminal.brief()
    if arguments.summary:
        return terminal.summary(arguments.top)
    if arguments.all or not sys.stdout.isatty():
        return terminal.everything(arguments.top)
    columns, rows = shutil.get_terminal_size()
    return terminal.first_screen(arguments.top, columns, rows - len(report.warnings))


def _write_page(report: Report, top: int, path: Path) -> None:
    # `--html *.opt.yaml` takes the first record for the page's name.
    if path.suffix in (".yaml", ".json"):
        raise InputError(f"--html {path} would overwrite an input; name the page to write")
    try:
        path.write_text("\n".join(Page(report, top).lines()) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _complain(message: str) -> None:
    print(f"tricolor-report: {visible(message)}", file=sys.stderr)


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly under `head`
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    arguments = _parse_arguments()
    try:
        report = _load(arguments)
        for warning in report.warnings:
            _complain(f"warning: {warning}")
        if arguments.html:
            _write_page(report, arguments.top, arguments.html)
        else:
            sys.stdout.writelines(f"{line}\n" for line in _terminal_lines(report, arguments))
    except (InputError, OSError) as error:
        _complain(f"error: {error}")
        return 1
    return 0
