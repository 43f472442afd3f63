"""Finds and reads the source files that remarks name."""
import codecs
import os
from collections.abc import Iterator
from pathlib import Path

from .text import decode


class Source:
    """One file. If it cannot be shown it has no lines, and `problem` says why."""

    def __init__(self, name: str, path: Path | None) -> None:
        self.name = name
        self.lines: list[str] = []
        self.problem = ""
        self._mark_size = 0
        if not name:
            self.name, self.problem = "(no location)", "the IR has no line information"
        elif path is None:
            self.problem = "not found; give the folder it was compiled in with --source-dir"
        else:
            self._read(path)

    def _read(self, path: Path) -> None:
        try:
            data = path.read_bytes()
        except OSError as error:
            self.problem = f"cannot be read: {error.strerror}"
            return
        self._mark_size = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
        # Not splitlines(), which unlike clang also ends a line at a form feed.
        self.lines = decode(data).removesuffix("\n").split("\n")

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

    def __init__(self, folders: list[Path]) -> None:
        self._folders = folders
        self._by_mention: dict[tuple[str, Path], Source] = {}
        self._by_identity: dict[str, Source] = {}

    def find(self, name: str, record: Path) -> Source:
        mention = (name, record.parent)
        if mention not in self._by_mention:
            self._by_mention[mention] = self._open(name, record)
        return self._by_mention[mention]

    def _open(self, name: str, record: Path) -> Source:
        path = next(filter(os.path.isfile, self._candidates(name, record)), None)
        identity = os.path.realpath(path) if path else name
        if identity not in self._by_identity:
            self._by_identity[identity] = Source(_shown_name(name, path), path)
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


def _shown_name(name: str, path: Path | None) -> str:
    """The path from here if the file is below here, which tells apart two files of one name."""
    if path is None:
        return name
    relative = os.path.relpath(path)
    return os.path.abspath(path) if relative.startswith(os.pardir + os.sep) else relative
