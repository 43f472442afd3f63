"""The one place where bytes become text, and where text is made safe to show."""
import codecs
import unicodedata
from pathlib import Path

# Controls, direction overrides, separators and lone surrogates: all can disguise what follows.
_UNSAFE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_ESCAPED_BYTES = range(0xDC80, 0xDD00)
_TAB_STOP = 4


class InputError(Exception):
    """An input that cannot be used. The message names it and says why."""


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def decode(data: bytes) -> str:
    """The text without its byte-order mark, and with LF for every kind of line end. A byte that is
    not UTF-8 stays as an escape, so that columns and file names remain exact."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        text = data.decode("utf-8-sig", errors="surrogateescape")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _visible_character(character: str) -> str:
    if ord(character) in _ESCAPED_BYTES:
        character = chr(ord(character) & 0xFF)  # as Latin-1
    if unicodedata.category(character) not in _UNSAFE_CATEGORIES:
        return character
    return f"<U+{ord(character):04X}>"


def visible(text: str) -> str:
    """The text with every character that a terminal or browser would obey spelled out."""
    if text.isprintable():
        return text
    return "".join(map(_visible_character, text.expandtabs(_TAB_STOP)))


def width(text: str) -> int:
    """The terminal cells that visible text takes."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


def clip(text: str, cells: int) -> str:
    if width(text) <= cells:
        return text
    text = text[:cells]
    while text and width(text) > cells - 3:
        text = text[:-1]
    return text + "..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(microseconds: float) -> str:
    return f"{microseconds:.0f} us" if microseconds < 1000 else f"{microseconds / 1000:,.1f} ms"


def size(number: float) -> str:
    if number < 1 << 10:
        return counted(int(number), "byte")
    return f"{number / 2**10:.1f} KiB" if number < 1 << 20 else f"{number / 2**20:,.1f} MiB"
