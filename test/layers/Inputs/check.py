"""usage: check.py SOURCE-FOLDER OBJECT-FOLDER LAYER...

Checks that a folder uses only the layers before it in the list, and that no two modules need each
other, by include or by symbol. A module is a source file and its header. The layer "." is the
source folder itself. Headers in no layer declare an interface, and are open to all."""

import graphlib
import os
import pathlib
import re
import subprocess
import sys

MOST_FILES = 24

sources, objects = pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[2])
layers = sys.argv[3:]
files = [path.relative_to(sources) for path in sources.rglob("*")
         if path.suffix in (".c", ".cpp", ".h")]
faults = []
needs = {}  # a module to those that it needs, each with one reason


def module_of(path):
    return str(path.with_suffix(""))


def layer_of(module):
    return os.path.dirname(module) or "."


def symbols(path, kind):
    command = ["llvm-nm", "--extern-only", "--no-weak", "--format=just-symbols", kind, path]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()


for path in files:
    if str(path.parent) not in layers:
        if path.suffix != ".h":
            faults.append(f"{path} is in no layer")
        continue
    needed = needs.setdefault(module_of(path), {})
    for name in re.findall(r'^#include "(.*)"', (sources / path).read_text(), re.MULTILINE):
        beside = path.parent / name
        header = beside if beside in files else pathlib.Path(name)
        if header in files and str(header.parent) in layers:
            needed[module_of(header)] = name

built = {module_of(path): objects / f"{path}.o" for path in files
         if path.suffix != ".h" and str(path.parent) in layers}
for module, path in built.items():
    if not path.exists():  # it belongs to another target of the same build
        built[module] = next(objects.parent.parent.glob(f"*/{path.relative_to(objects.parent)}"))
owners = {name: module for module, path in built.items()
          for name in symbols(path, "--defined-only")}
for module, path in built.items():
    for name in symbols(path, "--undefined-only"):
        if name in owners:
            needs[module][owners[name]] = name

for module, needed in needs.items():
    needed.pop(module, None)
    faults += [f"{module} uses {other} ({reason}), which is above it"
               for other, reason in needed.items()
               if layers.index(layer_of(other)) > layers.index(layer_of(module))]
try:
    graphlib.TopologicalSorter(needs).prepare()
except graphlib.CycleError as error:
    faults.append("a circle: " + " <- ".join(error.args[1]))
for layer in layers:
    if sum(str(path.parent) == layer for path in files) > MOST_FILES:
        faults.append(f"{layer} has more than {MOST_FILES} files")
sys.exit("\n".join(faults) or None)
