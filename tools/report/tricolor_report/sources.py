"""Finds and reads the source files that remarks name."""
import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path

from .text import InputError, decode, read_bytes

_LINE_DIRECTIVE = re.compile(r'\s*#\s*(?:line\s+)?(\d{1,7})(?:\s+"([^"]*)"|\s*$)')


def _lines_of(data: bytes) -> list[str]:
    """Not splitlines(), which unlike clang also ends a line at a form feed."""
    return decode(data).removesuffix("\n").split("\n")


def _split_amalgamation(path: Path) -> dict[str, list[str]]:
    """The files that `path` was joined from, as its #line directives name and number them."""
    files: dict[str, list[str]] = {}
    lines: list[str] = []
    index = 0
    for line in _lines_of(read_bytes(path)):
        if directive := _LINE_DIRECTIVE.match(line):
            lines = files.setdefault(directive[2], []) if directive[2] else lines
            index = max(0, int(directive[1]) - 1)
            continue
        lines.extend([""] * (index + 1 - len(lines)))
        lines[index] = line
        index += 1
    if not files:
        raise InputError(f"--amalgamation {path} has no #line directive that names a file")
    return files


class Source:
    """One file. If it cannot be shown it has no lines, and `problem` says why."""

    def __init__(self, name: str, lines: list[str], problem: str = "", mark_size: int = 0) -> None:
        self.name = name
        self.lines = lines
        self.problem = problem
        self._mark_size = mark_size

    def has_line(self, number: int) -> bool:
        return 1 <= number <= len(self.lines)

    def line(self, number: int) -> str:
        return self.lines[number - 1] if self.has_line(number) else ""

    def text_before(self, line: int, column: int) -> str:
        """Clang's columns count bytes, those of a byte-order mark included."""
        size = max(0, column - 1 - (self._mark_size if line == 1 else 0))
        data = self.line(line).encode(errors="surrogateescape")
        return data[:size].decode(errors="surrogateescape")


class Sources:
    """A record names files relative to the compiler's working folder, and does not name that."""

    def __init__(self, folders: list[Path], amalgamations: list[Path]) -> None:
        self._folders = folders
        self._joined = {name: Source(name, lines) for path in amalgamations
                        for name, lines in _split_amalgamation(path).items()}
        self._by_mention: dict[tuple[str, Path], Source] = {}
        self._by_identity: dict[str, Source] = {}

    def find(self, name: str, record: Path) -> Source:
        if name in self._joined:
            return self._joined[name]
        mention = (name, record.parent)
        if mention not in self._by_mention:
            self._by_mention[mention] = self._open(name, record)
        return self._by_mention[mention]

    def _open(self, name: str, record: Path) -> Source:
        path = next(filter(os.path.isfile, self._candidates(name, record)), None)
        identity = os.path.realpath(path) if path else name
        if identity not in self._by_identity:
            self._by_identity[identity] = _read(path) if path else _missing(name)
        return self._by_identity[identity]

    def _candidates(self, name: str, record: Path) -> Iterator[Path]:
        beside, *above = record.absolute().parents
        for folder in (*self._folders, beside, Path(), *above):
            yield folder / name
        # The tree has moved since it was compiled: drop leading folders, as few as possible.
        parts = Path(name).parts
        for dropped in range(1, len(parts)):
            for folder in self._folders:
                yield folder.joinpath(*parts[dropped:])


def _missing(name: str) -> Source:
    if not name:
        return Source("(no location)", [], "the IR has no line information")
    return Source(name, [], "not found; give its folder with --source-dir, or with --amalgamation "
                            "the file whose #line names it")


def _read(path: Path) -> Source:
    try:
        data = path.read_bytes()
    except OSError as error:
        return Source(_shown_name(path), [], f"cannot be read: {error.strerror}")
    mark_size = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    return Source(_shown_name(path), _lines_of(data), mark_size=mark_size)


def _shown_name(path: Path) -> str:
    """The path from here if the file is below here, which tells apart two files of one name."""
    relative = os.path.relpath(path)
    return os.path.abspath(path) if relative.startswith(os.pardir + os.sep) else relative
