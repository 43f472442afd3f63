"""Asks the system's tools about the program that a stats file names. Any of them may be missing."""
import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

from .records import Position

_SYMBOLIZERS = ("llvm-symbolizer", "llvm-symbolizer-22", "llvm-symbolizer-19")
_PATIENCE_S = 60
_PLACE = re.compile(r"(.+):([1-9]\d*)( \(discriminator \d+\))?")


def _ask(command: list[str]) -> list[str]:
    # With this variable set, the tools would fetch debug information from the network.
    environment = {name: value for name, value in os.environ.items() if name != "DEBUGINFOD_URLS"}
    try:
        done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, text=True,
                              errors="replace", capture_output=True, timeout=_PATIENCE_S)
    except (OSError, subprocess.TimeoutExpired):
        return []
    return done.stdout.splitlines()


@cache
def caller(module: str, offset: int) -> tuple[str, Position]:
    """The function and source line of the call that returns to `offset`, as far as known."""
    symbolizer = next((name for name in _SYMBOLIZERS if shutil.which(name)), "")
    command = ([symbolizer, "--output-style=GNU", "--no-inlines", f"--obj={module}"] if symbolizer
               else ["addr2line", "--functions", "--demangle", f"--exe={module}"])
    answer = _ask([*command, hex(offset - 1)]) if offset and os.path.isfile(module) else []
    function, place = (answer + ["", ""])[:2]
    match = _PLACE.fullmatch(place)
    return (function.replace("??", ""),
            Position(match[1], int(match[2]), 0) if match else Position("", 0, 0))


def lacks(program: str, functions: set[str], files: set[str]) -> bool:
    """True only if the program can be read, and holds no trace of these functions or files."""
    if not os.path.isfile(program) or not os.access(program, os.R_OK):
        return False
    listing = _ask(["nm", "--defined-only", "--format=just-symbols", "--", program])
    if listing and functions - {"main"}:
        return not (functions - {"main"}).intersection(listing)
    # Even a stripped program names its modules to the runtime; LTO makes them into one.
    data = Path(program).read_bytes()
    names = [os.fsencode(os.path.basename(file)) for file in files if file]
    return bool(names) and not any(name + b"\0" in data for name in [*names, b"ld-temp.o"])
