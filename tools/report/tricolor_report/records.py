"""Reads the pass's remarks from the files that -fsave-optimization-record writes."""
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

from .text import InputError, decode, read_bytes

try:
    import yaml  # type: ignore[import]
except ImportError:
    raise SystemExit("tricolor-report: needs PyYAML (Debian: python3-yaml)") from None

# The base loader builds only strings, lists and dictionaries, whatever tags the file has.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_RECORD_NAMES = "*.opt*.yaml"  # X.opt.yaml from a compile, X.opt.ld.yaml and its kin from LTO
_BITSTREAM_MAGIC = b"RMRK"
_DOCUMENT_START = re.compile(r"^--- !", re.MULTILINE)
_OUR_PASS = re.compile(r"^Pass: +['\"]?tricolor['\"]? *$", re.MULTILINE)
_DECISION_FIELDS = ("Barrier", "Outcome", "Rule", "Reason")
_DOCUMENT_END = re.compile(r"\n\.\.\.\s*\Z")
ALLOCATION = "allocation"  # the kind of a remark about an allocation, which may be removed too


class Outcome(Enum):
    KEPT = "kept"
    MERGED = "merged"
    REMOVED = "removed"


@dataclass(frozen=True)
class Position:
    """Where the compiler saw an access. The line is 0 if it does not know."""

    file: str
    line: int
    column: int


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    kind: str
    rule: str
    reason: str

    @property
    def is_barrier(self) -> bool:
        return self.kind != ALLOCATION


@dataclass(frozen=True)
class Remark:
    record: Path
    function: str
    position: Position
    decision: Decision


def find_records(paths: Iterable[Path]) -> list[Path]:
    """Expands folders, and drops a file that is named twice, which would double the totals."""
    found: dict[Path, Path] = {}
    for path in paths:
        files = sorted(path.rglob(_RECORD_NAMES)) if path.is_dir() else [path]
        if not files:
            raise InputError(f"{path} holds no *.opt.yaml; compile with -fsave-optimization-record")
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def read_remarks(record: Path) -> Iterator[Remark]:
    """Parses only our own documents: other passes write a hundred times as many."""
    text = _record_text(record)
    starts = [match.start() for match in _DOCUMENT_START.finditer(text)]
    for start, end in zip(starts, starts[1:] + [len(text)]):
        if not _OUR_PASS.search(text, start, end):
            continue
        try:
            remark = _parse(record, text[start:end])
        except ValueError as error:
            line = text.count("\n", 0, start) + 1
            raise InputError(f"{record}:{line}: malformed remark: {error}") from error
        yield remark


def _record_text(record: Path) -> str:
    data = read_bytes(record)
    if data.startswith(_BITSTREAM_MAGIC):
        raise InputError(f"{record} is a bitstream; compile with -fsave-optimization-record=yaml")
    text = decode(data)
    if not text or text.isspace():
        return ""
    if not re.match(r"\s*--- !", text):
        hint = "; give a stats file with --stats" if re.match(r"\s*\{", text) else ""
        raise InputError(f"{record} is not a file from -fsave-optimization-record{hint}")
    if not _DOCUMENT_END.search(text):
        raise InputError(f"{record} is cut short; did its compilation finish?")
    return text


def _parse(record: Path, document: str) -> Remark:
    try:
        fields = yaml.load(document, Loader=_LOADER)
    except UnicodeError as error:
        raise ValueError("it is not UTF-8, which is what LLVM writes") from error
    except yaml.YAMLError as error:
        raise ValueError(getattr(error, "problem", None) or "it is not YAML") from error
    arguments = _arguments(fields)
    kind, outcome, rule, reason = (_string(arguments, key) for key in _DECISION_FIELDS)
    decision = Decision(Outcome(outcome), kind, rule, reason)
    return Remark(record, _string(fields, "Function"), _position(fields), decision)


def _arguments(fields: dict[str, Any]) -> dict[str, Any]:
    arguments = fields.get("Args")
    if not isinstance(arguments, list) or not all(isinstance(each, dict) for each in arguments):
        raise ValueError("Args is not a list of named values")
    return {key: value for each in arguments for key, value in each.items()}


def _position(fields: dict[str, Any]) -> Position:
    location = fields.get("DebugLoc")
    if location is None:
        return Position("", 0, 0)
    return Position(_string(location, "File"), _number(location, "Line"),
                    _number(location, "Column"))


def _string(fields: Any, key: str) -> str:
    value = fields.get(key) if isinstance(fields, dict) else None
    if not isinstance(value, str):
        raise ValueError(f"it has no {key}")
    return value


def _number(fields: Any, key: str) -> int:
    value = _string(fields, key)
    if not value.isdecimal():
        raise ValueError(f"{key} is '{value}', not a number")
    return int(value)
