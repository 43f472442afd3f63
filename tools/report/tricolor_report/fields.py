"""Reads JSON, and takes typed fields from it. A ValueError says what is wrong with one."""
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .text import InputError

Result = TypeVar("Result")


def parse_json(path: Path, text: str, kind: str, build: Callable[[Any], Result]) -> Result:
    try:
        return build(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not a {kind} file: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a {kind} file: {error}") from error


def _field(fields: Any, key: str, kind: type | tuple[type, ...], description: str) -> Any:
    if not isinstance(fields, dict) or key not in fields:
        raise ValueError(f'"{key}" is missing')
    if not isinstance(fields[key], kind) or isinstance(fields[key], bool):
        raise ValueError(f'"{key}" is not {description}')
    return fields[key]


def string(fields: Any, key: str) -> str:
    return str(_field(fields, key, str, "a string"))


def items(fields: Any, key: str) -> list[Any]:
    """A list that may be left out."""
    return list(_field(fields, key, list, "a list")) if key in fields else []


def amount(fields: Any, key: str) -> float:
    value: float = _field(fields, key, (int, float), "a number")
    if not 0 <= value < 2**64:
        raise ValueError(f'"{key}" is out of range')
    return value


def count(fields: Any, key: str) -> int:
    _field(fields, key, int, "a whole number")
    return int(amount(fields, key))
