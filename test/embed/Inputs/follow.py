"""Follows a page of the manual in the current folder, as a reader would.

A block that comes after "Save this as `NAME`:" is written to NAME. The `sh` blocks run in order in
one shell, and must succeed. A `text` block shows what the block before it prints; "..." in it
stands for anything.
"""
import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"(?:Save\s+this\s+as\s+`([^`]+)`:\n\n)?^```(\w*)\n(.*?)^```$", re.M | re.S)
SEPARATOR = "---- next block ----\n"


def shows(shown, printed):
    pattern = ".*".join(map(re.escape, " ".join(shown.split()).split("...")))
    return re.fullmatch(pattern, " ".join(printed.split()))


commands, shown = [], {}
for name, language, body in BLOCK.findall(Path(sys.argv[1]).read_text(encoding="utf-8")):
    if name:
        Path(name).write_text(body, encoding="utf-8")
    elif language == "sh":
        commands.append(body)
    elif language == "text":
        shown[len(commands) - 1] = body
assert commands and shown, "the page has nothing to run, or nothing to compare"

script = f"printf -- '{SEPARATOR}'\n".join(commands)
run = subprocess.run(["bash", "-eu", "-o", "pipefail", "-c", script], text=True,
                     stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
printed = run.stdout.split(SEPARATOR)
if run.returncode:
    sys.exit(f"These commands failed:\n{commands[len(printed) - 1]}\n{printed[-1]}")
for index, text in shown.items():
    if not shows(text, printed[index]):
        sys.exit(f"The page shows:\n{text}\nbut its commands print:\n{printed[index]}")
